"""The paper's own numbers, which serve for comparison only, and how it prints them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Self

import numpy as np

from dtigra.arrays import Vector
from dtigra.config.cells import Cell
from dtigra.report.rows import read_columns

TABLE_NUMBERS = {"tigra": 1, "landweber": 2}
CURVE_POINTS = (np.arange(512) + 0.5) / 512
METHOD_NAMES = {"tigra": "d-TIGRA", "landweber": "Landweber"}
SYMBOLS = {"alpha": "α", "levels": "j*", "iterations": "k*", "error": "e"}
DASH = "–"


def rounded(quantity: str, value: float | None) -> str:
    """As the paper prints it: counts in full, the rest to two significant digits."""
    if value is None or math.isnan(value):
        return DASH
    if quantity == "alpha":
        return f"{Decimal(value):.1e}".replace("e+", "e") if value else "0"
    return f"{value:.2g}" if quantity == "error" else f"{value:.0f}"


@dataclass(frozen=True)
class Published:
    tables: dict[Cell, dict[str, float]]  # NaN stands for a dash
    curves: dict[Cell, Vector]
    truth: Vector

    @classmethod
    def load(cls, files: Iterable[Path]) -> Self:
        """From table1.csv, table2.csv and curves.csv."""
        named, tables = {file.stem: file for file in files}, {}
        for method, number in TABLE_NUMBERS.items():
            columns = read_columns(named[f"table{number}"])
            for row in np.transpose(list(columns.values())).tolist():
                tables[Cell(method, *row[:3])] = dict(zip(list(columns)[3:], row[3:], strict=True))
        plotted, curves = read_columns(named["curves"]), {}
        for name in list(plotted)[2:]:  # such as tigra_p1.2_delta0.05
            method, p, delta = name.split("_")
            cell = Cell(method, float(p.removeprefix("p")), float(delta.removeprefix("delta")), 1)
            curves[cell] = plotted[name]
        return cls(tables, curves, plotted["truth"])
