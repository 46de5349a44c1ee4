"""The two sides of the comparison: our draws, and the published numbers."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import xarray as xr

from dtigra.arrays import Vector
from dtigra.experiment.cells import Cell, percent, shortest
from dtigra.experiment.markup import read_columns
from dtigra.files.netcdf import read_dataset


def label(cell: Cell) -> str:
    return f"p = {shortest(cell.p)}, {percent(cell.delta)}, ‖x₀‖ = {shortest(cell.start_norm)}"


@dataclass(frozen=True)
class Evidence:
    """Cells are named by their study, and only those that were run appear."""

    runs: dict[Cell, xr.Dataset]
    tables: dict[Cell, dict[str, float]]
    curves: dict[Cell, Vector]

    @classmethod
    def load(cls, chunks: Iterable[Path], published: Path, draws: int) -> Self:
        parts = defaultdict(list)
        for chunk in map(read_dataset, chunks):
            parts[Cell(chunk.study, chunk.p, chunk.delta, chunk.start_norm)].append(chunk)
        runs = {}
        for cell, found in parts.items():
            run = xr.concat(found, "draw").sel(draw=range(draws))
            runs[cell] = run.assign(converged=run.status == "converged")

        tables = {}
        for method, name in (("tigra", "table1.csv"), ("landweber", "table2.csv")):
            columns = read_columns(published / name)
            for row in np.transpose(list(columns.values())).tolist():
                if (cell := Cell(method, *row[:3])) in runs:
                    tables[cell] = dict(zip(list(columns)[3:], row[3:], strict=True))

        plotted = read_columns(published / "curves.csv")
        names = {c: f"{c.method}_p{shortest(c.p)}_delta{shortest(c.delta)}" for c in runs}
        curves = {c: plotted[n] for c, n in names.items() if n in plotted and c.start_norm == 1}
        return cls(runs, tables, curves)

    @property
    def draws(self) -> int:
        return next(iter(self.runs.values())).sizes["draw"]

    def study(self, name: str) -> dict[Cell, xr.Dataset]:
        """The study's cells at the two p of the paper's tables."""
        return {cell: run for cell, run in self.runs.items() if cell.method == name and cell.p < 2}
