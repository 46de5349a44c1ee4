"""Whether each published value agrees with our draws, and how many would miss by chance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from dtigra.arrays import Vector
from dtigra.experiment.cells import Cell, shortest
from dtigra.experiment.markup import Row
from dtigra.experiment.replication.evidence import Evidence
from dtigra.experiment.tables import rounded

RULE = (
    "A published number agrees if it lies within the range of our converged draws, once those are "
    "rounded as the paper rounds. A dash agrees if at least one of our draws failed too."
)
SIGNIFICANCE = 0.05


def agrees(value: float, others: Vector) -> bool:
    """The rule, for values that are rounded already. NaN stands for a failed run."""
    if np.isnan(value):
        return bool(np.isnan(others).any())
    return bool((others <= value).any() and (others >= value).any())


@dataclass(frozen=True)
class Value:
    """One entry of a published table, with ours from each draw. NaN stands for a failed run."""

    cell: Cell
    quantity: str
    published: float
    ours: Vector

    @classmethod
    def of(cls, cell: Cell, quantity: str, published: float, run: xr.Dataset) -> "Value":
        return cls(cell, quantity, published, run[quantity].where(run.converged).values)

    @property
    def as_printed(self) -> Vector:
        return np.array([v if np.isnan(v) else float(rounded(self.quantity, v)) for v in self.ours])

    @property
    def agrees(self) -> bool:
        return agrees(self.published, self.as_printed)

    @property
    def rank(self) -> float | None:
        """The share of converged draws below the published value; a tie counts half."""
        ours = self.as_printed[~np.isnan(self.ours)]
        if np.isnan(self.published) or not ours.size:
            return None
        return float(np.mean(1 + np.sign(self.published - ours)) / 2)

    def row(self) -> Row:
        ours = self.ours[~np.isnan(self.ours)]
        spread = np.quantile(ours, [0, 0.5, 1]).tolist() if ours.size else [None] * 3
        return {
            "method": self.cell.method,
            **{key: shortest(getattr(self.cell, key)) for key in Cell._fields[1:]},
            "quantity": self.quantity,
            "published": None if np.isnan(self.published) else shortest(self.published),
            **dict(zip(("min", "median", "max"), spread, strict=True)),
            "rank": self.rank,
            "converged_share": ours.size / self.ours.size,
            "draws": self.ours.size,
            "verdict": "agrees" if self.agrees else "disagrees",
        }


def published_values(evidence: Evidence) -> list[Value]:
    return [
        Value.of(cell, quantity, published, evidence.runs[cell])
        for cell, entries in evidence.tables.items()
        for quantity, published in entries.items()
    ]


@dataclass(frozen=True)
class Tally:
    """The paper's misses in one table, against those that chance gives.

    Values of one table share their draws, so misses come in clusters. To allow for that, the
    paper's table joins ours, and each in turn is judged against all the others.
    """

    entries: int
    misses: int
    misses_of_draws: list[int]

    @classmethod
    def of(cls, values: Sequence[Value]) -> "Tally":
        pools = [np.append(value.published, value.as_printed) for value in values]
        paper, *draws = (
            sum(not agrees(pool[i], np.delete(pool, i)) for pool in pools)
            for i in range(pools[0].size)
        )
        return cls(len(values), paper, draws)

    @property
    def p_value(self) -> float:
        """The share of all tables, the paper's included, that miss at least as often as it."""
        as_bad = sum(misses >= self.misses for misses in self.misses_of_draws)
        return (1 + as_bad) / (1 + len(self.misses_of_draws))

    @property
    def verdict(self) -> str:
        if 1 / (1 + len(self.misses_of_draws)) > SIGNIFICANCE:
            return "too few draws to judge"
        return "misses more than chance" if self.p_value <= SIGNIFICANCE else "within chance"
