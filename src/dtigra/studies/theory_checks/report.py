"""Pictures and verdicts from the rows of the checks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dtigra.report.rows import Columns
from dtigra.report.style import legend_below, panels
from dtigra.report.tables import Table


def _by(rows: Columns, key: str) -> Iterator[tuple[Any, Columns, str]]:
    """The rows of each value of a column, with a colour."""
    for number, value in enumerate(dict.fromkeys(rows[key].tolist())):
        yield (
            value,
            {name: column[rows[key] == value] for name, column in rows.items()},
            f"C{number}",
        )


def _against_bounds(
    rows: Columns, title: str, x: str, label: str, *curves: tuple[str, str, str]
) -> Figure:
    """A panel for each (measured column, bounding column, label)."""
    figure, [axes] = panels(1, len(curves), title)
    figure.set_size_inches(9, 4.4)
    for axis, (measured, bound, name) in zip(axes, curves, strict=True):
        for p, part, colour in _by(rows, "p"):
            axis.loglog(
                part[x], np.abs(part[measured]), "o", c=colour, ms=3, label=f"p = {p:g}, measured"
            )
            if bound:
                axis.loglog(part[x], part[bound], "--", c=colour, label=f"p = {p:g}, proved")
        axis.set(xlabel=label, ylabel=name)
    legend_below(figure, columns=3)
    return figure


def _slopes(rows: Columns) -> list[float]:
    """The slope of log D against log δ for each draw of the noise, from the rows of one p."""
    return [
        float(np.polyfit(np.log(draw["delta"]), np.log(draw["bregman"]), 1)[0])
        for _, draw, _ in _by(rows, "noise_seed")
    ]


def _rates(rows: Columns) -> Figure:
    draws = np.unique(rows["noise_seed"]).size
    title = f"Theorem 2.7 at α = δ/ϱ, for {draws} draws of the noise"
    per_delta = {
        name: rows[name] / rows["delta"]
        for name in ("bregman", "bound", "residual", "residual_bound")
    }
    figure, [axes] = panels(1, 3, title)
    figure.set_size_inches(12, 4.4)
    for place, (p, part, colour) in enumerate(_by(rows | per_delta, "p")):
        beside = part["delta"] * 1.25 ** (place - 1)  # or one p would hide the others
        for axis, name, bound in zip(
            axes[:2], ("bregman", "residual"), ("bound", "residual_bound"), strict=True
        ):
            axis.plot(beside, part[name], "o", c=colour, ms=2, label=f"p = {p:g}, measured")
            axis.axhline(part[bound].max(), ls="--", c=colour, label=f"p = {p:g}, proved")
    for p, part, colour in _by(rows, "p"):
        axes[2].plot([f"{p:g}"] * draws, _slopes(part), "o", c=colour, ms=4, alpha=0.6)
    axes[2].axhline(1, ls="--", c="k", label="slope of the bound")
    axes[0].set(xscale="log", yscale="log", xlabel="δ", ylabel="D(x_α, x†) / δ")
    axes[1].set(xscale="log", xlabel="δ", ylabel="residual / δ", ylim=0)
    axes[2].set(xlabel="p", ylabel="slope of log D against log δ", xmargin=0.25)
    legend_below(figure)
    return figure


def _rates_found(rows: Columns) -> str:
    """The theorem bounds D/δ. It does not bound the slope, so that comes with its spread."""
    largest, slopes = [], []
    for p, part, _ in _by(rows, "p"):
        ratio, bound = (np.max(part[name] / part["delta"]) for name in ("bregman", "bound"))
        largest.append(f"{ratio:.2g} (bound {bound:.3g}) at p = {p:g}")
        low, median, high = np.quantile(_slopes(part), [0, 0.5, 1])
        slopes.append(f"{median:.2f} ({low:.2f} to {high:.2f}) at p = {p:g}")
    return (
        f"The largest D/δ is {', '.join(largest)}. "
        f"The residual reaches {np.max(rows['residual'] / rows['residual_bound']):.0%} of its "
        f"bound. Over {np.unique(rows['noise_seed']).size} draws of the noise, the median slope "
        f"of log D against log δ is {', '.join(slopes)}."
    )


def _convexity(rows: Columns) -> Figure:
    curve = ("measured", "proved", "radius of convexity")
    title = "Theorem 3.2: the measured radius must lie above the proved one"
    figure = _against_bounds(rows, title, "alpha", "α", curve)
    for place, (_, part, colour) in enumerate(_by(rows, "p"), 1):
        everywhere = part["alpha"][np.isinf(part["measured"])]
        figure.axes[0].plot(everywhere, np.full(everywhere.size, 4.0**place), "^", c=colour, ms=4)
    figure.axes[0].set_title("▲ convex as far as was scanned, to a distance of 10⁶", size=10)
    return figure


def _certified_run(rows: Columns) -> Figure:
    title = f"Proposition 4.2: a certified run through {rows['levels'][0]:.0f} levels"
    figure, [axes] = panels(1, 3, title)
    curves = (
        ("residual", "goal", "residual", "τδ"),
        ("alpha", "alpha_star", "α", "α*"),
        ("bregman", "d_alpha", "D(x_α, x)", "d_α"),
    )
    for axis, (measured, limit, name, limit_name) in zip(axes, curves, strict=True):
        axis.plot(rows["iteration"], rows[measured], label=name)
        axis.plot(rows["iteration"], rows[limit], "k--", label=limit_name)
        axis.set(xlabel="step", yscale="log" if measured == "bregman" else "linear")
        axis.legend()
    return figure


def _landscape(rows: Columns) -> Figure:
    figure, [axes] = panels(
        1, 3, "Autoconvolution, p = 1.2 and 1% noise: Φ along lines through the minimiser x"
    )
    figure.set_size_inches(12, 4.2)
    for alpha, part, colour in _by(rows, "alpha"):
        for line, cut, _ in _by(part, "line"):
            t, value = cut["t"], cut["functional"]
            if line == "zero":
                axes[0].plot(t, value, c=colour, label=f"α = {alpha:g}")
                axes[1].plot(t[t > 0], value[t > 0] - value[t == 0], c=colour)
            else:
                axes[2].semilogy(t[t > -0.3], value[t > -0.3], c=colour)
    axes[0].set(title="Zero lies between x and −x", xlabel="t", ylabel="Φ(t x)")
    axes[1].set_yscale("symlog", linthresh=1e-6)
    axes[1].set(
        title="Φ rises before it falls: zero is a trap", xscale="log", xlabel="t", xlim=(1e-5, 1)
    )
    axes[1].set_ylabel("Φ(t x) − Φ(0)")
    axes[1].set_yticks([-1, -1e-3, 0, 1e-3, 1])
    axes[2].set(title="A false minimiser z at the lowest α", xlabel="t", ylabel="Φ(z + t (x − z))")
    legend_below(figure)
    return figure


def picture(name: str, rows: Columns) -> Figure:
    if name == "rates":
        return _rates(rows)
    if name == "path":
        speed, size = (
            ("speed", "sigma", "‖x_α − x_ᾱ‖ / (α − ᾱ), and σ"),
            ("size", "A", "‖x_ᾱ‖, and A"),
        )
        return _against_bounds(rows, "Proposition 2.9 and Lemma 2.8", "alpha", "ᾱ", speed, size)
    if name == "descent":
        title = "Theorem 3.7 and Proposition 3.8: the effect of one certified step"
        distance = ("bregman_change", "", "size of the relative change in D(x_α, x)")
        functional = ("functional_change", "", "size of the relative change in Φ")
        return _against_bounds(rows, title, "alpha", "α", distance, functional)
    return {"convexity": _convexity, "certified_run": _certified_run, "landscape": _landscape}[
        name
    ](rows)


def verdicts(checks: dict[str, Columns]) -> Table:
    rates, path, convexity = checks["rates"], checks["path"], checks["convexity"]
    descent, run = checks["descent"], checks["certified_run"]
    findings = {
        "rates": ("Theorem 2.7", _rates_found(rates)),
        "path": (
            "Proposition 2.9, Lemma 2.8",
            f"The minimiser moves at up to {np.max(path['speed'] / path['sigma']):.0e} of σ.",
        ),
        "convexity": (
            "Theorem 3.2",
            "The proved radius is at most "
            f"{np.max(convexity['proved'] / convexity['measured']):.0e} "
            "of the measured one, where that is finite.",
        ),
        "descent": (
            "Theorem 3.7, Proposition 3.8",
            f"Steps range from {descent['step'].min():.0e} to {descent['step'].max():.0e}. "
            f"The longer printed step raises D in "
            f"{np.sum(descent['bregman_change_printed'] > 0)} cases.",
        ),
        "certified_run": (
            "Proposition 4.2",
            f"{run['status'][-1]} after {run['levels'][-1]:.0f} levels and "
            f"{run['iteration'][-1]:.0f} steps, "
            f"at α = {run['alpha'][-1]:.2g} with α* = {run['alpha_star'][-1]:.2g}.",
        ),
    }
    lines = []
    for name, (statement, finding) in findings.items():
        holds = checks[name]["holds"] == "True"
        verdict = "holds" if holds.all() else f"FAILS in line {holds.argmin() + 2} of {name}.csv"
        lines.append([statement, verdict, f"{holds.sum()} of {holds.size}", finding])
    return Table("The theorems on the example.", ["Statement", "Verdict", "Cases", "Found"], lines)


def cost_table(rows: Columns) -> Table:
    def text(value: Any) -> str:
        return str(value) if isinstance(value, str) else f"{value:.3g}"

    lines = [[name.replace("_", " "), *map(text, column)] for name, column in rows.items()]
    return Table(
        "What the proof asks for, and what the practical settings need.", lines[0], lines[1:]
    )
