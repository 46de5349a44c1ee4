"""The reconstructions of a case whose unknown is an image."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from dtigra.arrays import Vector
from dtigra.report.style import as_text, colour
from dtigra.studies.methods.captions import ERROR_NOTE, cell_title, cells_of, outcome

_WIDTH = 1.35  # of an image, in inches


def _plane(values: Vector) -> Vector:
    """An image itself, or the middle slice of a volume."""
    return np.asarray(values[tuple(size // 2 for size in values.shape[:-2])])


def images(truth: xr.Dataset, runs: Sequence[xr.Dataset], title: str) -> Figure:
    """A row for each method and a column for each p and noise level, on the truth's grey scale."""
    cells = cells_of(runs)
    names, f = {run.method: run.title for run in runs}, truth.f.values
    rows, columns = _plane(f).shape
    shape = float(np.clip(rows / columns, 0.5, 2))
    wide = max((_WIDTH + 0.1) * (len(cells) + 1) + 1.4, 6.5)
    figure = Figure((wide, (_WIDTH * shape + 0.27) * len(names) + 0.9), layout="constrained")
    figure.suptitle(title + ": the middle slice" * (f.ndim > 2), wrap=True)
    grid = figure.add_gridspec(len(names), len(cells) + 1)
    margin = 0.1 * (np.ptp(f) or np.abs(f).max() or 1)

    def show(axis: Axes, values: Vector, caption: str) -> AxesImage:
        axis.set(xticks=[], yticks=[], box_aspect=shape)
        axis.set_xlabel(caption, size=9, labelpad=2)
        limits = f.min() - margin, f.max() + margin
        return axis.imshow(_plane(values), "gray", clim=limits, aspect="auto", interpolation="none")

    scale = show(figure.add_subplot(grid[0, 0]), f, "")
    figure.axes[0].set_title("truth", size=10)
    for run in runs:
        row, column = list(names).index(run.method), cells.index((run.p, run.delta))
        axis = figure.add_subplot(grid[row, column + 1])
        show(axis, run.f_aligned.values, outcome(run))
        axis.spines[:].set(color=colour(run.method), linewidth=1.5)
        if row == 0:
            axis.set_title(cell_title(run), size=9)
        if column == 0:
            axis.set_ylabel(as_text(run.title), color=colour(run.method), weight="bold")
    figure.colorbar(scale, ax=figure.axes, label="f", extend="both", aspect=12 * len(names))
    figure.supxlabel(ERROR_NOTE, size=9)
    return figure
