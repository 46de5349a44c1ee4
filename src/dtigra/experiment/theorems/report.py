"""Pictures and verdicts from the rows of the checks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dtigra.experiment.markup import Columns, Table
from dtigra.experiment.style import legend_below, panels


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
        title = "Theorem 2.7 at α = δ/ϱ"
        bregman, residual = (
            ("bregman", "bound", "D(x_α, x†)"),
            ("residual", "residual_bound", "residual"),
        )
        return _against_bounds(rows, title, "delta", "δ", bregman, residual)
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
    slopes = (
        f"{np.polyfit(np.log(part['delta']), np.log(part['bregman']), 1)[0]:.2f} at p = {p:g}"
        for p, part, _ in _by(rates, "p")
    )
    findings = {
        "rates": (
            "Theorem 2.7",
            f"D reaches {np.max(rates['bregman'] / rates['bound']):.1%} of its bound, the residual "
            f"{np.max(rates['residual'] / rates['residual_bound']):.0%}. "
            f"The rate in δ is {', '.join(slopes)}.",
        ),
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
