"""Success, error and evaluations against each swept setting of one method on one case."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dtigra.report.rows import Row, grouped, median
from dtigra.report.style import as_text, colour, legend_below, make_logarithmic, panels
from dtigra.studies.sweep.table import column, is_solved

_RANGE = {"error": (1e-16, 1e3), "evaluations": (1, np.inf)}  # that is drawn


def _by_value(runs: Sequence[Row], key: str) -> dict[str, list[Row]]:
    """Numbers in rising order. Other values keep the config's."""
    groups = {value: group for (value,), group in grouped(runs, column(key)).items()}
    try:
        return {value: groups[value] for value in sorted(groups, key=float)}
    except ValueError:
        return groups


def _draw_runs(axis: Axes, groups: Sequence[list[Row]], name: str, tint: str) -> None:
    """Within a value the runs stand side by side, in the order of sweep.csv."""
    runs, (low, high) = [run for group in groups for run in group], _RANGE[name]
    x = np.concatenate([k + np.linspace(-0.3, 0.3, len(g) + 2)[1:-1] for k, g in enumerate(groups)])
    y = np.nan_to_num([run[name] for run in runs], nan=high).clip(low, high)
    solved = np.array([is_solved(run) for run in runs])
    axis.plot(x[solved], y[solved], "o", c=tint, ms=3, alpha=0.5, label="solved")
    axis.plot(x[~solved], y[~solved], "x", c="0.55", ms=3.5, label="not solved")
    medians = np.clip([median(group, name) for group in groups], low, high)
    axis.plot(medians, "kD-", ms=4, linewidth=1, label="median of all")


def picture(runs: Sequence[Row], keys: Sequence[str], method: str, case: str) -> Figure:
    """A column for each key. A value's runs are all cells, with all values of the other keys."""
    title = f"{as_text(method)} on {as_text(case)}: {len(runs)} runs"
    figure, axes = panels(3, len(keys), title, sharex="col", sharey="row")
    tint = colour(runs[0]["method"])
    for key, (success, errors, costs) in zip(keys, axes.T, strict=True):
        by_value = _by_value(runs, key)
        groups, places = list(by_value.values()), range(len(by_value))
        counts = [(sum(map(is_solved, group)), len(group)) for group in groups]
        bars = success.bar(places, [100 * k / n for k, n in counts], 0.6, color=tint)
        if len(groups) <= 8:  # or the labels would overprint
            success.bar_label(bars, [f"{k}/{n}" for k, n in counts], size=8, padding=2)
        _draw_runs(errors, groups, "error", tint)
        _draw_runs(costs, groups, "evaluations", tint)
        labels = [as_text(textwrap.fill(value, 24)) for value in by_value]
        is_crowded = len(labels) * max(map(len, labels)) > 28
        costs.set_xticks(places, labels, rotation=90 * is_crowded)
        costs.set_xlabel(as_text(key))
    success, errors, costs = axes[:, 0]
    success.set(ylabel="solved, %", ylim=(0, 112))
    errors.set_ylabel("relative ℓᵖ error")
    costs.set_ylabel("evaluations")
    make_logarithmic(errors.yaxis, costs.yaxis)
    legend_below(figure)
    return figure
