"""Success, error and evaluations of each method, as a table."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from dtigra.config.cells import shortest
from dtigra.report.rows import Row
from dtigra.report.tables import Table
from dtigra.trials.trial import LARGEST_ERROR

CAPTION = (
    "Solved means converged, with an lp error below 0.5. Medians include the runs that failed."
)
HEADER = ["Converged", "Solved", "Median error", "Median evaluations", "In all", "Median seconds"]
SUITE_CAPTION = (
    " On the suite the error is in l2, and that column counts only the solved runs that are near"
    " the oracle: with at most 1.5 times its error plus 0.02."
)


@dataclass(frozen=True)
class Score:
    """One method on one set of problems."""

    problems: str
    runs: xr.Dataset  # status, error and evaluations over `trial`, and the method's attributes
    accurate: xr.DataArray

    @property
    def tau(self) -> str | None:
        tau = json.loads(self.runs.settings).get("tau")
        return shortest(tau) if isinstance(tau, int | float) else None

    @property
    def label(self) -> str:
        return f"{self.runs.title}, τ = {self.tau}" if self.tau else str(self.runs.title)

    @property
    def solved(self) -> xr.DataArray:
        return self.accurate.where(self.runs.status == "converged", False)

    def row(self) -> Row:
        runs, converged = self.runs, self.runs.status == "converged"
        flagged = np.asarray(runs.get("alternatives", 0)) > 0  # as not unique
        return {
            "problems": self.problems,
            "method": runs.method,
            "tau": self.tau,
            "runs": converged.size,
            "converged": int(converged.sum()),
            "solved": int(self.solved.sum()),
            "success_rate": float(self.solved.mean()),
            "median_error": float(runs.error.median()),
            "median_evaluations": float(runs.evaluations.median()),
            "total_evaluations": int(runs.evaluations.sum()),
            "solved_flagged": int((flagged & self.solved.values).sum()),
            "missed_flagged": int((flagged & ~self.solved.values).sum()),
            "median_seconds": float(runs.seconds.median()) if "seconds" in runs else None,
            "total_seconds": float(runs.seconds.sum()) if "seconds" in runs else None,
        }


def on_grid(problems: str, runs: xr.Dataset) -> Score:
    return Score(problems, runs, runs.error < LARGEST_ERROR)


def is_near_oracle(error: Any, oracles: Any) -> Any:
    return (error < LARGEST_ERROR) & (error <= 1.5 * oracles + 0.02)


def by_method(chunks: Sequence[xr.Dataset]) -> list[xr.Dataset]:
    """Each method's runs over all cells and draws, along `trial`."""
    parts: dict[str, list[xr.Dataset]] = {}
    for chunk in chunks:
        trials = chunk.reset_index("draw").rename_dims(draw="trial")
        parts.setdefault(chunk.method, []).append(
            trials.assign(p=xr.full_like(trials.error, chunk.p))
        )
    return [xr.concat(each, "trial") for each in parts.values()]


def grid_scores(methods: Sequence[xr.Dataset], matched: Sequence[xr.Dataset]) -> list[Score]:
    """On draw 0, which the workflow stores. The cells with p < 2 are those of the paper's tables.

    `matched` holds further runs on that draw.
    """
    first = [*(runs.isel(trial=runs.draw.values == 0) for runs in methods), *matched]
    return [
        on_grid(problems + ", no start" * (runs.attrs.get("starts") == "none"), chosen)
        for problems, limit in (("grid", np.inf), ("grid, p < 2", 2))
        for runs in first
        if (chosen := runs.isel(trial=runs.p.values < limit)).sizes["trial"]
    ]


def suite_scores(trials: Sequence[xr.Dataset]) -> list[Score]:
    """Each method over the whole suite and by kind; the matched runs over the whole only."""
    sets: dict[tuple[str, str, int], dict[str, xr.Dataset]] = {}
    for each in trials:
        key = each.method, each.settings, each.attrs.get("matched", 0)
        sets.setdefault(key, {})[each.kind] = each
    oracles = next((sets.pop(key) for key in list(sets) if key[0] == "oracle"), {})
    groups = [("suite", 0, list(oracles)), ("suite, from one start", 1, list(oracles))]
    groups += [(f"suite: {kind.replace('_', ' ')}", 0, [kind]) for kind in oracles]
    scores = []
    for (problems, matched, kinds), (key, by_kind) in product(groups, sets.items()):
        if key[2] == matched:
            runs, best = (xr.concat([d[k] for k in kinds], "trial") for d in (by_kind, oracles))
            scores.append(Score(problems, runs, is_near_oracle(runs.error, best.error)))
    return scores


def entries(row: Row) -> list[str]:
    """The figures of a score's row, under HEADER."""
    seconds = row["median_seconds"]
    return [
        str(row["converged"]),
        f"{row['solved']} of {row['runs']} ({float(row['success_rate']):.0%})",
        f"{float(row['median_error']):.2g}",
        f"{float(row['median_evaluations']):.0f}",
        str(row["total_evaluations"]),
        f"{float(seconds):.2g}" if seconds else "",
    ]


def table(scores: Sequence[Score]) -> Table:
    lines = [[score.problems, score.label, *entries(score.row())] for score in scores]
    has_suite = any(score.problems == "suite" for score in scores)
    return Table(CAPTION + SUITE_CAPTION * has_suite, ["Problems", "Method", *HEADER], lines)
