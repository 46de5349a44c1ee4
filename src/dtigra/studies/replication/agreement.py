"""Whether a published table could be one more of our draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dtigra.arrays import Vector
from dtigra.report.rows import Row
from dtigra.studies.published import SYMBOLS, TABLE_NUMBERS
from dtigra.studies.replication.values import Value

SIGNIFICANCE = 0.05
RULE = (
    "The ratio is the median, over the cells, of the paper’s value divided by our median. For the "
    "p-value, the paper’s table is pooled with ours, rounded as the paper rounds. Each cell ranks "
    "the tables that converged in it, and each table gets its mean rank. The p-value is the share "
    "of tables whose mean rank lies at least as far from the middle as the paper’s, on either "
    f"side. Up to {SIGNIFICANCE}, the verdict is “differs”. α is not judged, as it follows from j* "
    "or k*. Dashes are judged apart, once for each cell."
)


def _pooled(values: Sequence[Value]) -> Vector:
    """A row for each cell, and a column for each table. The paper's is the first."""
    return np.array([np.append(value.published, value.as_printed) for value in values])


def _share_as_extreme(statistics: Vector) -> float:
    """The permutation p-value. Tables are the units, since the cells of one share their draws."""
    statistics = statistics.round(10)  # so that ties are not broken by the order of a sum
    return float(np.mean(statistics >= statistics[0]))


def _centred_ranks(row: Vector) -> Vector:
    """The share of the row below each value, less the share above it. A failed run gets 0."""
    converged = np.sort(row[~np.isnan(row)])
    below, up_to = (np.searchsorted(converged, row, side) for side in ("left", "right"))
    return np.where(np.isnan(row), 0, (below + up_to - converged.size) / max(1, converged.size))


def rank_p_value(values: Sequence[Value]) -> float:
    """Two-sided, on the mean rank."""
    return _share_as_extreme(np.abs(np.mean([*map(_centred_ranks, _pooled(values))], axis=0)))


def dash_p_value(values: Sequence[Value]) -> float:
    """On how far a table's failures lie from each cell's rate of failure. One value a cell."""
    failed = np.isnan(_pooled(values))
    return _share_as_extreme(np.abs(failed - failed.mean(axis=1, keepdims=True)).sum(axis=0))


def in_words(p_value: float, draws: int) -> str:
    if 1 / (1 + draws) > SIGNIFICANCE:  # no table could differ
        return "too few draws"
    return "differs" if p_value <= SIGNIFICANCE else "agrees"


@dataclass(frozen=True)
class Agreement:
    """On one quantity of one table."""

    values: Sequence[Value]

    @property
    def quantity(self) -> str:
        return self.values[0].quantity

    @property
    def name(self) -> str:
        return f"Table {TABLE_NUMBERS[self.values[0].cell.method]}, {SYMBOLS[self.quantity]}"

    @property
    def draws(self) -> int:
        return self.values[0].ours.size

    @property
    def ratio(self) -> float:
        ratios = [value.ratio for value in self.values if not np.isnan(value.ratio)]
        return float(np.median(ratios)) if ratios else np.nan

    @property
    def p_value(self) -> float:
        return rank_p_value(self.values)

    @property
    def word(self) -> str:
        if np.isnan(self.ratio):  # in no cell did both converge; the dashes tell more
            return "differs" if any(v.published > 0 for v in self.values) else "not tested"
        return in_words(self.p_value, self.draws)

    def scaled(self, factor: float) -> "Agreement":
        """The verdict on a made-up paper, whose values are the published ones times a factor."""
        return Agreement([replace(v, published=factor * v.published) for v in self.values])

    def row(self) -> Row:
        return {
            "table": TABLE_NUMBERS[self.values[0].cell.method],
            "quantity": self.quantity,
            "ratio": None if np.isnan(self.ratio) else self.ratio,
            "p_value": self.p_value,
            "verdict": self.word,
        }


def verdicts(values: Sequence[Value]) -> list[Agreement]:
    """One for each quantity of a table, but for α."""
    quantities = dict.fromkeys(value.quantity for value in values if value.quantity != "alpha")
    return [Agreement([value for value in values if value.quantity == name]) for name in quantities]
