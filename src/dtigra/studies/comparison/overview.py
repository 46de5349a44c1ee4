"""Success, error and cost of each method, as comparison.png."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dtigra.report.style import (
    as_text,
    colour,
    error_range,
    legend_below,
    log_range,
    make_logarithmic,
    panels,
    plot_within,
)
from dtigra.studies.comparison.summary import Score

_QUANTITIES = {"error": "relative error", "evaluations": "evaluations", "seconds": "seconds"}


def _outcome(score: Score) -> tuple[str, bytes, bytes]:
    return score.label, score.runs.error.values.tobytes(), score.runs.evaluations.values.tobytes()


def _distinct(scores: Sequence[Score]) -> dict[str, list[Score]]:
    """By set of problems, without the sets and lines that only repeat earlier ones."""
    groups: dict[str, list[Score]] = {}
    seen: set[tuple[str, bytes, bytes]] = set()
    for problems in dict.fromkeys(score.problems for score in scores):
        lines = {_outcome(score): score for score in scores if score.problems == problems}
        if not lines.keys() <= seen:
            groups[problems] = list(lines.values())
        seen |= lines.keys()
    return groups


def _bars(axis: Axes, lines: dict[float, Score]) -> None:
    solved = [score.solved.values for score in lines.values()]
    shades = [colour(score.runs.method) for score in lines.values()]
    bars = axis.barh(list(lines), [100 * each.mean() for each in solved], 0.75, color=shades)
    axis.bar_label(bars, [f"{each.sum()}/{each.size}" for each in solved], size=8, padding=2)
    axis.set(xlabel="solved, %", xlim=(0, 135), xticks=[0, 50, 100])


def _spread(axis: Axes, lines: dict[float, Score], name: str) -> None:
    """Each run and the median."""
    known = {y: score for y, score in lines.items() if name in score.runs}
    values = np.concatenate([score.runs[name].values for score in known.values()])
    axis.set(xlabel=_QUANTITIES[name], xlim=(error_range if name == "error" else log_range)(values))
    make_logarithmic(axis.xaxis, most=4)
    axis.grid(axis="x", color="0.9")
    for y, score in known.items():
        runs, shade = score.runs[name], colour(score.runs.method)
        plot_within(axis, runs, np.full(runs.size, y), "o", c=shade, alpha=0.35, ms=3.5, mew=0)
        plot_within(axis, [runs.median()], [y], "D", c=shade, ms=6, mec="k", mew=0.6)


def overview(scores: Sequence[Score], case: str) -> Figure:
    """A heading for each set of problems, and under it a line for each method."""
    headings: dict[float, str] = {}
    lines: dict[float, Score] = {}
    for problems, members in _distinct(scores).items():
        top = len(lines) + 1.4 * len(headings)
        headings[top] = problems
        lines |= {top + place: score for place, score in enumerate(members, 1)}
    names = [name for name in _QUANTITIES if any(name in score.runs for score in scores)]
    figure, [axes] = panels(1, 1 + len(names), f"The methods on {as_text(case)}")
    figure.set_size_inches(10, 1.5 + 0.18 * max(lines))
    for axis in axes:
        axis.set(ylim=(max(lines) + 0.8, -0.7), yticks=[])
        for top in list(headings)[1:]:
            axis.axhline(top - 0.7, color="0.8", linewidth=0.6)
    labels = [*headings.values(), *(as_text(score.label) for score in lines.values())]
    axes[0].set_yticks([*headings, *lines], labels, size=9)
    axes[0].tick_params(axis="y", length=0)
    for label in axes[0].get_yticklabels()[: len(headings)]:
        label.set_fontweight("bold")
    _bars(axes[0], lines)
    for axis, name in zip(axes[1:], names, strict=True):
        _spread(axis, lines, name)
    for marker, meaning in (("o", "one run"), ("D", "median"), (">", "beyond the axis")):
        axes[0].plot([], [], marker, c="0.4", ms=5, label=meaning)
    legend_below(figure)
    return figure
