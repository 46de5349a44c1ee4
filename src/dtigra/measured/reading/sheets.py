"""What every format is read into: a sheet of columns for each block of numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.options import InputError
from dtigra.measured.reading.numbers import parse_column

Window = tuple[int, int]  # the first and the last row, from 1


@dataclass(frozen=True)
class Column:
    name: str  # may be empty
    read: Callable[[slice], Vector]  # late, so that a fault in what is not used does no harm
    has_numbers: bool = True
    aliases: Sequence[str] = ()  # from the header's other rows

    @classmethod
    def of(cls, name: str, values: Vector) -> "Column":
        return cls(name, lambda part: values[part])

    @classmethod
    def listed(cls, name: str, texts: list[str], rows: list[int], factor: float = 1) -> "Column":
        """In a format that has no thousands separators."""
        texts = [text.strip().replace(",", ".") for text in texts]
        return cls(name, lambda part: factor * parse_column(texts[part], rows[part], ".", ""))


@dataclass(frozen=True)
class Sheet:
    columns: list[Column]
    rows: Sequence[int]  # where each row stands in the file, from 1
    axis: Column | None = None  # s, if the format says what it is
    signal: Column | None = None  # y, likewise
    notes: Sequence[str] = ()
    name: str = ""
    is_minor: bool = False  # a small table, or a list of settings
    doubt: str = ""  # a reason to refuse it, unless the user has picked its rows

    @classmethod
    def of(cls, rows: Sequence[int], *columns: Column) -> "Sheet":
        """With s and y first."""
        return cls(list(columns), rows, columns[0], columns[1] if columns[1:] else None)

    @classmethod
    def even(cls, name: str, start: float, step: float, rows: Sequence[int], *y: Column) -> "Sheet":
        """On the axis that a header describes."""
        if not (np.isfinite([start, step]).all() and step):
            raise InputError("the header gives no start and step of the axis; export s and y")
        axis = Column.of(name, start + step * np.arange(len(rows), dtype=np.float64))
        note = f"The axis is from the header: it starts at {start:g}, in steps of {step:g}."
        return cls.of(rows, axis, *y).noted(note)

    def noted(self, *notes: str) -> "Sheet":
        return replace(self, notes=[*self.notes, *notes])

    def named(self, name: str) -> "Sheet":
        return replace(self, name=name)

    def __str__(self) -> str:
        name = f"{self.name[:40]!r} " if self.name else ""
        return f"{name}(rows {self.rows[0]} to {self.rows[-1]})"
