"""The published values and curves, drawn over our draws."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from dtigra.config.cells import percent, shortest
from dtigra.operators.wavelets import Haar
from dtigra.report.style import (
    RECONSTRUCTION_COLOUR,
    legend_below,
    log_range,
    make_logarithmic,
    panels,
)
from dtigra.studies.published import CURVE_POINTS, METHOD_NAMES
from dtigra.studies.replication.agreement import Agreement
from dtigra.studies.replication.evidence import Evidence, label
from dtigra.studies.replication.values import Value
from dtigra.studies.signal_panel import signal_panel

_TITLES = {"alpha": "last α", "levels": "levels j*", "iterations": "steps k*", "error": "error e"}
_AGREES = {"color": "#0072b2", "marker": "D", "label": "paper, within our range"}
_DISAGREES = {
    "color": "#d55e00",
    "marker": "X",
    "markersize": 9,
    "label": "paper, outside our range",
}


def ratios_figure(judged: Sequence[Agreement]) -> Figure:
    """A strip for each quantity of each table, and in it a line for each cell."""
    figure, [[axis]] = panels(1, 1, "The paper’s values beside our draws")
    figure.set_size_inches(
        8, 1.4 + len(judged) * (0.5 + 0.012 * max(len(v.values) for v in judged))
    )
    labels, shown = [], [1.0]
    for strip, verdict in enumerate(judged):
        method = METHOD_NAMES[verdict.values[0].cell.method]
        labels.append(f"{method}, {_TITLES[verdict.quantity]}\n{verdict.word}")
        axis.axhline(strip + 0.5, color="0.85", linewidth=0.6)
        known = [value for value in verdict.values if not np.isnan(value.ratio)]
        for value, y in zip(known, np.linspace(-0.45, 0.45, len(known) + 2)[1:], strict=False):
            ours = value.ours / np.nanmedian(value.ours)
            ends = [np.nanmin(ours), np.nanmax(ours)]
            axis.plot(ends, 2 * [strip + y], c="0.75", linewidth=1, label="range of our draws")
            style = _AGREES if value.agrees else _DISAGREES
            axis.plot(value.ratio, strip + y, **{**style, "ls": "", "markersize": 4, "zorder": 3})
            shown += [*ends, value.ratio]
    axis.axvline(1, color="0.3", linewidth=0.8)
    axis.set(xlabel="value over our median", xlim=log_range(shown), ylim=(len(judged) - 0.5, -0.5))
    axis.set_yticks(range(len(judged)), labels)
    make_logarithmic(axis.xaxis, most=12)
    if len(shown) > 1:
        legend_below(figure)
    return figure


def values_figure(values: Sequence[Value]) -> Figure:
    """One table: a line for each cell, and a panel for each quantity."""
    cells = sorted({value.cell for value in values}, key=lambda c: (c.p, -c.delta, c.start_norm))
    quantities = list(dict.fromkeys(value.quantity for value in values))
    title = f"{METHOD_NAMES[cells[0].method]}: the published values over our draws"
    figure, [axes] = panels(1, len(quantities) + 1, title, sharey=True)
    figure.set_size_inches(11, 1.6 + 0.24 * len(cells))
    for value in values:
        axis, line = axes[quantities.index(value.quantity)], cells.index(value.cell)
        axis.plot(
            value.ours, np.full(value.ours.size, line), "|", c="0.45", label="one of our draws"
        )
        style = _AGREES if value.agrees else _DISAGREES
        axis.plot(value.published, line, **{"linestyle": "", "markersize": 5, **style})
        if value.quantity == "error":
            axes[-1].barh(line, 100 * np.mean(~np.isnan(value.ours)), 0.6, color="0.8")
            if np.isnan(value.published):
                axes[-1].text(50, line, "paper: dash", ha="center", va="center", c=style["color"])
    for axis, quantity in zip(axes, quantities, strict=False):
        axis.set_xlabel(_TITLES[quantity])
        axis.grid(axis="y", color="0.93")
        if quantity != "levels" and np.isfinite(axis.dataLim.x1):
            axis.set_xscale("log")
            axis.xaxis.set_minor_formatter(NullFormatter())
        if quantity == "error":
            axis.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axis.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes[-1].set(xlabel="draws that converged, %", xlim=(0, 100), ylim=(len(cells) - 0.4, -0.6))
    axes[0].set_yticks(range(len(cells)), map(label, cells), size=9)
    legend_below(figure)
    return figure


def curves_figure(method: str, evidence: Evidence, truth: xr.Dataset) -> Figure:
    """The paper's figure, over the band between our lowest and highest reconstructions."""
    curves = {cell: curve for cell, curve in evidence.curves.items() if cell.method == method}
    ps, deltas = sorted({c.p for c in curves}), sorted({c.delta for c in curves}, reverse=True)
    title = f"{METHOD_NAMES[method]} from ‖x₀‖ = 1: the published curves over our draws"
    figure, axes = panels(len(deltas), len(ps), title, sharex=True, sharey=True)
    basis = Haar(truth.sizes["t"])
    for cell, curve in curves.items():
        axis, t = axes[deltas.index(cell.delta), ps.index(cell.p)], CURVE_POINTS
        ours = np.array(
            [basis(x)[(t * basis.domain.size).astype(int)] for x in evidence.runs[cell].x]
        )
        low, high = ours.min(axis=0), ours.max(axis=0)
        axis.fill_between(t, low, high, color="0.78", linewidth=0, label="range of our draws")
        signal_panel(axis, method, truth.t.values, truth.f.values)
        axis.plot(t, curve, color=RECONSTRUCTION_COLOUR, linewidth=0.5, label="paper")
        cut_low, cut_high = np.trunc(100 * low), np.trunc(100 * high)  # as the paper cuts
        inside = np.mean((cut_low <= np.round(100 * curve)) & (np.round(100 * curve) <= cut_high))
        name = f"p = {shortest(cell.p)}, {percent(cell.delta)} noise"
        axis.set_title(f"{name}: {inside:.0%} inside", size=10)
    legend_below(figure)
    return figure
