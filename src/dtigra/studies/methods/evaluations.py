"""The error against the evaluations, as figures/evaluations.*."""

from collections.abc import Sequence
from statistics import median_low

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dtigra.config.cells import shortest
from dtigra.report.style import (
    as_text,
    colour,
    error_range,
    legend_below,
    log_range,
    make_logarithmic,
    plot_within,
    set_panel_title,
    shared_panels,
)
from dtigra.studies.methods.captions import cell_title


def _useful(runs: Sequence[xr.Dataset]) -> Sequence[xr.Dataset]:
    """The runs that set the axes: those that converged to something better than x = 0.

    If fewer than a third did, failure is the story, and all runs count.
    """
    good = [run for run in runs if run.status == "converged" and run.error.values[-1] < 1]
    return good if 3 * len(good) >= len(runs) else runs


def _ends(runs: Sequence[xr.Dataset]) -> tuple[list[int], list[float]]:
    return [max(1, run.evaluations) for run in runs], [run.error.values[-1] for run in runs]


def _mark_ends(axis: Axes, runs: Sequence[xr.Dataset]) -> None:
    groups: dict[tuple[str, bool], list[xr.Dataset]] = {}
    for run in runs:
        groups.setdefault((run.method, run.status == "converged"), []).append(run)
    for (method, has_converged), group in groups.items():
        fill = colour(method) if has_converged else "none"
        plot_within(axis, *_ends(group), "o", c=colour(method), mfc=fill, ms=5, alpha=0.85)


def _draw_ends(axis: Axes, runs: Sequence[xr.Dataset]) -> None:
    spent, errors = _ends(_useful(runs))
    axis.set(xlim=log_range(spent), ylim=error_range(errors))
    _mark_ends(axis, runs)


def _draw_courses(axis: Axes, runs: Sequence[xr.Dataset]) -> None:
    """The axes leave out the start, which cost nothing, and any wild detour."""
    spent = np.concatenate([run.evaluations_so_far.values[1:] for run in _useful(runs)])
    errors = np.concatenate([run.error.values for run in runs])
    axis.set(xlim=log_range(spent), ylim=error_range(errors))
    for run in runs:
        course = run.evaluations_so_far.values.clip(1), run.error.values.clip(1e-100, 1e100)
        axis.plot(*course, c=colour(run.method), linewidth=1.2, label=as_text(run.title))
    _mark_ends(axis, runs)


def evaluations(truth: xr.Dataset, runs: Sequence[xr.Dataset]) -> Figure:
    """At the end of every cell, and in the course of one. Each panel has its own axes."""
    p, delta = (median_low({run.attrs[key] for run in runs}) for key in ("p", "delta"))
    start_norm = min(run.start_norm for run in runs)
    shown = [run for run in runs if (run.p, run.delta, run.start_norm) == (p, delta, start_norm)]
    title = f"Error against evaluations on {as_text(truth.title)}"
    figure, [[ends, course]] = shared_panels(
        1, 2, title, height=3.3, legend_rows=(len(shown) + 7) // 5, is_shared=False
    )
    _draw_ends(ends, runs)
    _draw_courses(course, shown)
    set_panel_title(ends, "The end of every cell")
    cell = f"{cell_title(shown[0])}, ‖x₀‖ = {shortest(start_norm)}"
    set_panel_title(course, f"The course at {cell}")
    for axis in (ends, course):
        axis.set(xlabel="evaluations", ylabel="relative ℓᵖ error")
        make_logarithmic(axis.xaxis, most=6)
        make_logarithmic(axis.yaxis)
    course.plot([], [], "o", c="0.3", label="converged")
    course.plot([], [], "o", c="0.3", mfc="none", label="did not converge")
    course.plot([], [], "^", c="0.3", label="beyond the axis")
    legend_below(figure, columns=5)
    return figure
