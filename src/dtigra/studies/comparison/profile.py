"""The performance profile of Dolan and Moré (Mathematical Programming 91, 2002)."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from dtigra.arrays import Vector
from dtigra.report.style import as_text, colour, legend_below, make_logarithmic, panels
from dtigra.studies.comparison.summary import Score


def ratios(scores: Sequence[Score]) -> Vector:
    """For each method and run: its evaluations over the fewest of any method that solved the run.

    A run that the method did not solve has the ratio infinity.
    """
    costs = np.array([np.where(s.solved, s.runs.evaluations.clip(min=1), np.inf) for s in scores])
    return np.asarray(costs / np.nan_to_num(costs.min(axis=0)))


def profile(scores: Sequence[Score], case: str) -> Figure:
    table = ratios(scores)
    runs = "one run" if table.shape[1] == 1 else f"{table.shape[1]} runs"
    title = f"Performance profile on {as_text(case)}: {runs} of each method"
    figure, [[axis]] = panels(1, 1, title)
    figure.set_size_inches(7, 4.2)
    end = 2 * table[np.isfinite(table)].max(initial=1)
    widths = np.linspace(2.8, 1.2, len(scores))  # so that curves which coincide are all seen
    for score, row, width in zip(scores, table, widths, strict=True):
        factors = np.unique([1, *row[np.isfinite(row)], end])
        shares = 100 * np.searchsorted(np.sort(row), factors, side="right") / row.size
        style = {"color": colour(score.runs.method), "label": as_text(score.label)}
        axis.plot(factors, shares, drawstyle="steps-post", linewidth=width, **style)
    axis.set(xlim=(1, end), ylim=(-2, 102), ylabel="runs solved within that factor, %")
    axis.set_xlabel("evaluations, as a factor of the best method's on the same run")
    make_logarithmic(axis.xaxis, most=12)
    axis.grid(color="0.92")
    legend_below(figure, columns=3)
    return figure
