"""The cells of the grid, and their file names."""

from decimal import Decimal
from typing import Literal, NamedTuple

Starts = Literal["independent", "shared"]


def shortest(number: float) -> str:
    """The shortest decimal form: 2, 0.005, 10000."""
    return format(Decimal(repr(float(number))).normalize(), "f")


def percent(fraction: float) -> str:
    return f"{100 * fraction:.10g}%"


class Cell(NamedTuple):
    """One method at one p, one noise level and one start norm."""

    method: str
    p: float
    delta: float  # relative to the norm of the exact data
    start_norm: float

    @property
    def name(self) -> str:
        p, delta, start_norm = map(shortest, self[1:])
        return f"{self.method}/p{p}_delta{delta}_norm{start_norm}"
