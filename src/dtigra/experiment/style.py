"""What the figures share."""

import math
from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

TRUTH_COLOUR = "#009900"  # the paper's green!60!black
RECONSTRUCTION_COLOUR = "#0000ff"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Okabe and Ito's colours, which the colour-blind can tell apart.
_OUR_COLOURS = {
    "tigra": "#0072b2",
    "landweber": "#d55e00",
    "solve": "#009e73",
    "irgnm": "#cc79a7",
    "nesterov": "#e69f00",
}
_OTHER_COLOURS = (
    *("#7b3294", "#56b4e9", "#8c510a", "#e6194b", "#808000", "#000080", "#f032e6", "#00ced1"),
    *("#800000", "#7fc900", "#708090", "#9370ff", "#005a32", "#fa8072", "#2f2fff", "#c2a878"),
    "#b0006d",
)


def colour(method: str) -> str:
    """It depends on the method's name alone, so it is the same in every picture and every run.

    A user's method never gets the colour of one of ours. Two of theirs share a colour one time in
    17. As that number is prime, names that differ in one digit never do.
    """
    number = int.from_bytes(method.encode())
    return _OUR_COLOURS.get(method, _OTHER_COLOURS[number % len(_OTHER_COLOURS)])


def colours(methods: Iterable[str]) -> dict[str, str]:
    """The colour of each method, by its name and not by its title."""
    return {method: colour(method) for method in methods}


def as_text(title: str) -> str:
    """A user's words, which Matplotlib must not read as a formula."""
    return title.replace("$", r"\$")


def panels(rows: int, columns: int, title: str, **sharing: Any) -> tuple[Figure, Any]:
    """A figure that lays itself out, and its axes as an array of rows."""
    figure = Figure((max(3.3 * columns + 0.5, 8), 2.3 * rows + 1.1), layout="constrained")
    figure.suptitle(title, wrap=True)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def shared_panels(
    rows: int, columns: int, title: str, *, height: float = 2.3, legend_rows: int = 1
) -> tuple[Figure, Any]:
    """Panels whose labels stand only at the left and below. Each row shares its y axis.

    The margins are fixed, in inches, because laying out costs more than drawing.
    """
    left, top, bottom = 0.95, 0.65, 0.65 + 0.25 * legend_rows
    wide, high = max(3.3 * columns + 0.5, 9), height * rows + top + bottom
    figure = Figure((wide, high))
    figure.suptitle(title, y=1 - 0.1 / high)
    margins = {"left": left / wide, "right": 1 - 0.2 / wide, "top": 1 - top / high}
    margins |= {"bottom": bottom / high, "wspace": 0.1, "hspace": 0.17}
    axes = figure.subplots(
        rows, columns, squeeze=False, sharex=True, sharey="row", gridspec_kw=margins
    )
    return figure, axes


def set_panel_title(axis: Axes, title: str) -> None:
    axis.set_title(title, size=10, y=1)  # without y, Matplotlib measures every label to place it


def _decimal(value: float, _place: float) -> str:
    power = math.floor(math.log10(value) + 1e-9)
    if -3 <= power <= 2:
        return f"{value:g}"
    lead = round(value / 10.0**power)
    return f"{lead}·" * (lead > 1) + "10" + str(power).translate(_RAISED)


def make_logarithmic(*axes: Axis) -> None:
    """Call it after plotting. Matplotlib's own labels and minor ticks would take a second."""
    for axis in axes:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,), numticks=7))
        axis.set_major_formatter(_decimal)
        axis.set_minor_locator(NullLocator())


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One entry for each label used in any panel."""
    entries: dict[str, Any] = {}
    for axis in figure.axes:
        handles, labels = axis.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    figure.legends.clear()
    figure.legend(entries.values(), entries.keys(), loc=place, ncols=columns, frameon=False)
