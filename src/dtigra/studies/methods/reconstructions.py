"""What each method found from one start norm, as figures/reconstructions.*."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dtigra.config.cells import shortest
from dtigra.report.style import as_text, colour, legend_below, set_panel_title, shared_panels
from dtigra.studies.methods.captions import ERROR_NOTE, cell_title, cells_of, outcome
from dtigra.studies.methods.images import images

MOST_OVERLAID = 2  # more curves than this hide one another


def reconstructions(truth: xr.Dataset, runs: Sequence[xr.Dataset]) -> Figure:
    title = f"The methods on {as_text(truth.title)}, from ‖x₀‖ = {shortest(runs[0].start_norm)}"
    if truth.f.ndim > 1:
        return images(truth, runs, title)
    is_few = len({run.method for run in runs}) <= MOST_OVERLAID
    return (_overlaid if is_few else _side_by_side)(_Curves(truth), runs, title)


def _has_only_indices(truth: xr.Dataset) -> bool:
    """Whether the case has neither a basis nor axes, so that its t is merely the default."""
    axes = (truth[name].values for name in truth.coords if str(name).startswith(("t", "s")))
    has_default_axes = all(np.allclose(a, (np.arange(a.size) + 0.5) / a.size) for a in axes)
    return has_default_axes and np.array_equal(truth.x, truth.f)


class _Curves:
    """Draws a function as a line over t, and a plain vector as dots over its indices."""

    def __init__(self, truth: xr.Dataset) -> None:
        self.f, self.is_plain = truth.f.values, _has_only_indices(truth)
        self.places = np.arange(self.f.size) if self.is_plain else truth.t.values

    def draw_truth(self, axis: Axes) -> None:
        """Broad and pale, so that an answer on top of it hides neither."""
        broad: Any = {"ls": "", "marker": "o", "ms": 7} if self.is_plain else {"lw": 4.5}
        axis.plot(self.places, self.f, c="0.78", label="truth", **broad)
        xlabel, ylabel = ("index i", "xᵢ") if self.is_plain else ("t", "f(t)")
        margin = 0.4 * (np.ptp(self.f) or np.abs(self.f).max() or 1)  # wild answers are cut off
        axis.set(xlabel=xlabel, ylabel=ylabel, ylim=(self.f.min() - margin, self.f.max() + margin))
        axis.locator_params("x", nbins=5, integer=self.is_plain, steps=[1, 2, 5, 10])
        axis.locator_params("y", nbins=5)
        axis.label_outer()

    def style(self, has_converged: bool) -> dict[str, Any]:
        if self.is_plain:
            return {"ls": "", "marker": "." if has_converged else "x", "ms": 4, "mew": 0.6}
        return {"ls": "-" if has_converged else ":", "lw": 0.8}

    def draw(self, axis: Axes, run: xr.Dataset) -> None:
        style = self.style(run.status == "converged")
        axis.plot(self.places, run.f_aligned.values, c=colour(run.method), **style)


def _overlaid(curves: _Curves, runs: Sequence[xr.Dataset], title: str) -> Figure:
    """A row for each noise level and a column for each p. The best answer is on top."""
    ps, deltas = sorted({run.p for run in runs}), sorted({run.delta for run in runs}, reverse=True)
    figure, axes = shared_panels(len(deltas), len(ps), title)
    for axis in axes.flat:
        curves.draw_truth(axis)
    for run in sorted(runs, key=lambda run: -np.nan_to_num(run.error.values[-1], nan=np.inf)):
        curves.draw(axis := axes[deltas.index(run.delta), ps.index(run.p)], run)
        set_panel_title(axis, cell_title(run))
    bold = curves.style(True) | {"lw": 2, "ms": 9}
    for method, name in {run.method: run.title for run in runs}.items():
        axis.plot([], [], c=colour(method), label=as_text(name), **bold)
    if any(run.status != "converged" for run in runs):
        axis.plot([], [], c="0.3", label="did not converge", **curves.style(False))
    legend_below(figure)
    return figure


def _side_by_side(curves: _Curves, runs: Sequence[xr.Dataset], title: str) -> Figure:
    """A row for each p and noise level, and a column for each method."""
    cells, methods = cells_of(runs), list(dict.fromkeys(run.method for run in runs))
    figure, axes = shared_panels(len(cells), len(methods), title, width=2.1, height=1.7)
    for run in runs:
        row, column = cells.index((run.p, run.delta)), methods.index(run.method)
        curves.draw_truth(axis := axes[row, column])
        curves.draw(axis, run)
        set_panel_title(axis, f"{as_text(run.title)}: {outcome(run)}")
        if column == 0:
            axis.set_ylabel(f"{cell_title(run)}\n{axis.get_ylabel()}")
    axis.plot([], [], " ", label=ERROR_NOTE)
    legend_below(figure)
    return figure
