"""Figures 1 and 2 of the paper, and the course of the runs."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from dtigra.arrays import Vector
from dtigra.config.cells import Cell, percent, shortest
from dtigra.report.style import (
    RECONSTRUCTION_COLOUR,
    colour,
    legend_below,
    make_logarithmic,
    set_panel_title,
    shared_panels,
)
from dtigra.studies.published import CURVE_POINTS, METHOD_NAMES
from dtigra.studies.signal_panel import signal_panel


def reconstructions(truth: xr.Dataset, runs: Sequence[xr.Dataset]) -> Figure:
    """A row for each noise level, from high to low, and a column for each p."""
    ps = sorted({run.p for run in runs})
    deltas = sorted({run.delta for run in runs}, reverse=True)
    method, start_norm = runs[0].method, shortest(runs[0].start_norm)
    title = f"{METHOD_NAMES[method]} on autoconvolution, from a start with ‖x₀‖ = {start_norm}"
    figure, axes = shared_panels(len(deltas), len(ps), title)
    for run in runs:
        axis = axes[deltas.index(run.delta), ps.index(run.p)]
        axis.set_label(Cell(method, run.p, run.delta, run.start_norm).name)
        signal_panel(axis, method, truth.t.values, truth.f.values)
        label = "reconstruction, with the sign nearer the truth (e: its relative ℓᵖ error)"
        axis.plot(run.t, run.sign * run.f, color=RECONSTRUCTION_COLOUR, linewidth=0.6, label=label)
        outcome = f"e = {run.error.values[-1]:.2g}" if run.status == "converged" else run.status
        set_panel_title(axis, f"p = {shortest(run.p)}, {percent(run.delta)} noise: {outcome}")
    legend_below(figure)
    return figure


def add_published(figure: Figure, curves: Mapping[Cell, Vector]) -> None:
    """Put the paper's curves under ours, in a figure of reconstructions."""
    by_name = {cell.name: curve for cell, curve in curves.items()}
    for axis in figure.axes:
        if (curve := by_name.get(str(axis.get_label()))) is not None:
            axis.plot(CURVE_POINTS, curve, c="#f2a444", lw=1.2, zorder=1.5, label="paper’s draw")
    legend_below(figure)


def convergence(runs: Sequence[xr.Dataset]) -> Figure:
    """Residual, α and error against the step, with a column for each start norm."""
    norms = sorted({run.start_norm for run in runs})
    title = (
        f"The course of both methods at p = {shortest(runs[0].p)}, {percent(runs[0].delta)} noise"
    )
    figure, axes = shared_panels(3, len(norms), title)
    labels = {"residual": "residual ‖F(x) − data‖", "alpha": "α", "error": "relative ℓᵖ error"}
    for run in runs:
        column = axes[:, norms.index(run.start_norm)]
        shade, name = colour(run.method), METHOD_NAMES[run.method]
        steps = run.iteration.values + 1
        for axis, (quantity, label) in zip(column, labels.items(), strict=True):
            values = np.where(run[quantity] > 0, run[quantity], np.nan)
            axis.plot(steps, values, color=shade, label=name)
            axis.plot(steps[-1], values[-1], "o" if run.status == "converged" else "x", c=shade)
            axis.set(xlabel="step k + 1", ylabel=label)
            axis.label_outer()
        goal = json.loads(run.settings)["tau"] * run.absolute_delta
        column[0].axhline(goal, color="0.4", linestyle=":", label="stopping level τδ")
        set_panel_title(column[0], f"‖x₀‖ = {shortest(run.start_norm)}")
    make_logarithmic(axes[0, 0].xaxis, *(axis.yaxis for axis in axes[:, 0]))
    axes[-1, -1].plot([], [], "ko", label="converged")
    axes[-1, -1].plot([], [], "kx", label="failed")
    legend_below(figure, columns=5)
    return figure
