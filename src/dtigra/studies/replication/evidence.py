"""The two sides of the comparison: our draws, and the published numbers."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import xarray as xr

from dtigra.arrays import Vector
from dtigra.config.cells import Cell, percent, shortest
from dtigra.files.netcdf import read_dataset
from dtigra.studies.published import Published
from dtigra.studies.replication.plan import Convention


def label(cell: Cell) -> str:
    return f"p = {shortest(cell.p)}, {percent(cell.delta)}, ‖x₀‖ = {shortest(cell.start_norm)}"


@dataclass(frozen=True)
class Evidence:
    """Cells are named by their study, and only those that were run appear."""

    runs: dict[Cell, xr.Dataset]
    tables: dict[Cell, dict[str, float]]
    curves: dict[Cell, Vector]

    @classmethod
    def load(cls, chunks: Iterable[Path], published: Published, draws: Mapping[str, int]) -> Self:
        """`draws` gives the count for each study."""
        parts = defaultdict(list)
        for chunk in map(read_dataset, chunks):
            parts[Cell(chunk.study, chunk.p, chunk.delta, chunk.start_norm)].append(chunk)
        runs = {}
        for cell, found in parts.items():
            run = xr.concat(found, "draw").sel(draw=range(draws[cell.method]))
            runs[cell] = run.assign(converged=run.status == "converged")
        tables = {cell: entries for cell, entries in published.tables.items() if cell in runs}
        curves = {cell: curve for cell, curve in published.curves.items() if cell in runs}
        return cls(runs, tables, curves)

    def under(self, convention: Convention) -> Self:
        """The same evidence, with d-TIGRA's runs made under another convention."""
        runs = dict(self.runs)
        for cell, run in self.runs.items():
            if cell.method == "tigra":
                usual = Convention(json.loads(run.settings)["stop"], run.starts)
                runs[cell] = self.runs[convention.source(cell, usual)]
        return replace(self, runs=runs)

    def study(self, name: str) -> dict[Cell, xr.Dataset]:
        """The study's cells at the two p of the paper's tables."""
        return {cell: run for cell, run in self.runs.items() if cell.method == name and cell.p < 2}
