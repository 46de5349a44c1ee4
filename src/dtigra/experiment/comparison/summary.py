"""Success, error and evaluations of each method, as a table and a figure."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from dtigra.experiment.cells import METHOD_NAMES, shortest
from dtigra.experiment.markup import Row, Table
from dtigra.experiment.style import METHOD_COLOURS, legend_below, panels

CAPTION = (
    "Solved means converged, with an lp error below 0.5 on the grid, and on the suite with an l2 "
    "error of at most 1.5 times the oracle's plus 0.02. Medians include the runs that failed."
)


@dataclass(frozen=True)
class Score:
    """One method on one set of problems."""

    problems: str
    method: str
    tau: float
    runs: xr.Dataset  # status, error and evaluations
    accurate: xr.DataArray

    @property
    def label(self) -> str:
        return f"{METHOD_NAMES[self.method]}, τ = {shortest(self.tau)}"

    def row(self) -> Row:
        runs, converged = self.runs, self.runs.status == "converged"
        return {
            "problems": self.problems,
            "method": self.method,
            "tau": shortest(self.tau),
            "runs": converged.size,
            "converged": int(converged.sum()),
            "solved": int((converged & self.accurate).sum()),
            "success_rate": float((converged & self.accurate).mean()),
            "median_error": float(runs.error.median()),
            "median_evaluations": float(runs.evaluations.median()),
            "total_evaluations": int(runs.evaluations.sum()),
        }


def _tau(settings: str) -> float:
    return float(json.loads(settings)["tau"])


def grid_scores(grid: xr.Dataset, matched: xr.Dataset) -> list[Score]:
    """`matched` is `solve` at d-TIGRA's τ. The cells with p < 2 are those of the paper's tables."""
    trials = [("solve", _tau(matched.settings), matched)]
    for method in METHOD_NAMES:
        runs = grid.sel({"method": method}).stack(trial=("p", "delta", "start_norm"))
        trials.insert(-1, (method, _tau(runs.settings.values[0]), runs))
    return [
        Score(problems, method, tau, chosen, chosen.error < 0.5)
        for problems, limit in (("grid", np.inf), ("grid, p < 2", 2))
        for method, tau, runs in trials
        if (chosen := runs.isel(trial=runs.p.values < limit)).sizes["trial"]
    ]


def suite_scores(trials: Sequence[xr.Dataset]) -> list[Score]:
    by_name = {(each.method, each.kind): each for each in trials}
    kinds = list(dict.fromkeys(each.kind for each in trials))
    groups = {"suite": kinds} | {f"suite: {kind.replace('_', ' ')}": [kind] for kind in kinds}
    scores = []
    for problems, group in groups.items():
        best = xr.concat([by_name["oracle", kind].error for kind in group], "trial")
        for method in METHOD_NAMES:
            runs = xr.concat([by_name[method, kind] for kind in group], "trial")
            accurate = runs.error <= 1.5 * best + 0.02
            scores.append(Score(problems, method, _tau(runs.settings), runs, accurate))
    return scores


def table(scores: Sequence[Score]) -> Table:
    header = [
        "Problems",
        "Method",
        "Converged",
        "Solved",
        "Median error",
        "Median evaluations",
        "In all",
    ]
    lines = [
        [
            score.problems,
            score.label,
            str(row["converged"]),
            f"{row['solved']} of {row['runs']} ({row['success_rate']:.0%})",
            f"{row['median_error']:.2g}",
            f"{row['median_evaluations']:.0f}",
            str(row["total_evaluations"]),
        ]
        for score in scores
        if (row := score.row())
    ]
    return Table(CAPTION, header, lines)


def figure(scores: Sequence[Score]) -> Figure:
    groups = list(dict.fromkeys(score.problems for score in scores))
    picture, [axes] = panels(1, 3, "The three methods on autoconvolution", sharey=True)
    picture.set_size_inches(11, 1.6 + 0.6 * len(groups))
    for line, group in enumerate(groups):
        members = [score for score in scores if score.problems == group]
        for place, score in enumerate(members):
            y, row = line + 0.2 * (place - (len(members) - 1) / 2), score.row()
            colour = METHOD_COLOURS[score.method] if place < len(METHOD_NAMES) else "0.35"
            bar = axes[0].barh(y, 100 * row["success_rate"], 0.18, color=colour, label=score.label)
            axes[0].bar_label(bar, [f"{row['solved']}/{row['runs']}"], size=7, padding=2)
            for axis, name in ((axes[1], "error"), (axes[2], "evaluations")):
                values = score.runs[name].values
                axis.semilogx(values, np.full(values.size, y), ".", c=colour, alpha=0.35, ms=4)
                axis.plot(row[f"median_{name}"], y, "D", c=colour, ms=5)
    axes[0].set(xlabel="solved, %", xlim=(0, 112), ylim=(len(groups) - 0.5, -0.5))
    axes[0].set_yticks(range(len(groups)), groups)
    axes[1].set_xlabel("relative error of each run, and median")
    axes[2].set_xlabel("operator evaluations")
    legend_below(picture)
    return picture
