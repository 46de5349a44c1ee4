"""A solved measurement as a picture."""

import textwrap
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from dtigra.files.pictures import save_figure

_BLUE, _RED, _PINK = "#0072b2", "#d55e00", "#cc79a7"
_MOST_ALTERNATIVES = 3


def picture(run: xr.Dataset) -> Figure:
    figure = Figure((11, 5.6), layout="constrained")
    figure.suptitle(f"{run.source}: {run.status}", parse_math=False)
    figure.supxlabel(textwrap.fill(run.verdict, 130), size=10)
    axes = figure.subplot_mosaic([["data", "f"], ["residual", "f"]], height_ratios=[5, 2])
    data, residual, answer = axes["data"], axes["residual"], axes["f"]
    data.plot(run.s, run["data"], ".", color="0.6", markersize=3, label="data")
    gaps = np.searchsorted(run.s, run.get("bad_s", []))  # no line is drawn across bad rows
    s, y, fit = (np.insert(run[name].values, gaps, np.nan) for name in ("s", "data", "fit"))
    data.plot(s, fit, color=_BLUE, label="fit")
    if run.background_kind != "none":
        data.plot(run.s, run.background, "--", c=_RED, label=f"{run.background_kind} background")
    if "bad_row" in run:  # at the edge, if they lie beyond the good rows' range
        heights = run.bad_y.clip(*data.set_ylim(data.get_ylim()))
        data.plot(run.bad_s, heights, "x", color=_PINK, clip_on=False, label="left out")
    data.set_ylabel(run.y_name, parse_math=False)
    data.tick_params(labelbottom=False)
    data.legend()
    residual.sharex(data)
    residual.fill_between(run.s, -2 * run.noise, 2 * run.noise, color="0.88", label="± 2 noise")
    residual.plot(s, y - fit, color="0.25", linewidth=0.7)
    residual.set_xlabel(run.s_name, parse_math=False)
    residual.set_ylabel("data − fit")
    residual.legend(fontsize=8)
    answer.axhline(0, color="0.8", linewidth=0.5)
    answer.fill_between(run.t, run.f_low, run.f_high, fc=_BLUE, alpha=0.25, lw=0, label="95% band")
    steps = "steps-mid" if run.basis.startswith("haar") else "default"
    answer.plot(run.t, run.f, color=_BLUE, drawstyle=steps, label="f")
    for k, other in enumerate(run.get("alternatives", [])[:_MOST_ALTERNATIVES]):
        label = None if k else "not unique: these fit too"
        answer.plot(run.t, other, color=_RED, drawstyle=steps, lw=0.6, zorder=1, label=label)
    answer.set(xlabel="t", ylabel="f(t)")
    answer.legend()
    return figure


def write_plot(run: xr.Dataset, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        save_figure(picture(run), [path])
