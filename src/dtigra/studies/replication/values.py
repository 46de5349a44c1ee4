"""Each published value beside our draws. A listing to look things up in, not the verdict."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from dtigra.arrays import Vector
from dtigra.config.cells import Cell, shortest
from dtigra.report.rows import Row
from dtigra.studies.published import rounded
from dtigra.studies.replication.evidence import Evidence

RULE = (
    "A published number is in range if it lies between our lowest and highest converged draws, "
    "rounded as the paper rounds. A dash is in range if at least one of our draws failed too."
)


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
        ours = self.as_printed
        if np.isnan(self.published):
            return bool(np.isnan(ours).any())
        return bool((ours <= self.published).any() and (ours >= self.published).any())

    @property
    def ratio(self) -> float:
        """The published value over the median of our converged draws, if that is above 0."""
        ours = self.ours[~np.isnan(self.ours)]
        median = float(np.median(ours)) if ours.size else 0
        return self.published / median if median else np.nan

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


def published_values(evidence: Evidence, method: str) -> list[Value]:
    return [
        Value.of(cell, quantity, published, evidence.runs[cell])
        for cell, entries in evidence.tables.items()
        if cell.method == method
        for quantity, published in entries.items()
    ]
