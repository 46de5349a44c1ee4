"""What the figures share."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

TRUTH_COLOUR = "#009900"  # the paper's green!60!black
RECONSTRUCTION_COLOUR = "#0000ff"
_WILD_ERROR = 4  # four times that of x = 0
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


def as_text(title: str) -> str:
    """A user's words, which Matplotlib must not read as a formula."""
    return title.replace("$", r"\$")


def panels(rows: int, columns: int, title: str, **sharing: Any) -> tuple[Figure, Any]:
    """A figure that lays itself out, and its axes as an array of rows."""
    figure = Figure((max(3.3 * columns + 0.5, 8), 2.3 * rows + 1.1), layout="constrained")
    figure.suptitle(title, wrap=True)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def shared_panels(
    rows: int,
    columns: int,
    title: str,
    *,
    width: float = 3.3,
    height: float = 2.3,
    legend_rows: int = 1,
    is_shared: bool = True,
) -> tuple[Figure, Any]:
    """Panels whose labels stand only at the left and below. Each row shares its y axis.

    Without `is_shared`, each panel has its own axes, and room for their labels.
    The margins are fixed, in inches, because laying out costs more than drawing.
    """
    left, top, bottom = 0.95, 0.65, 0.65 + 0.25 * legend_rows
    wide, high = max(width * columns + 0.5, 9), height * rows + top + bottom
    figure = Figure((wide, high))
    figure.suptitle(title, y=1 - 0.1 / high)
    margins = {"left": left / wide, "right": 1 - 0.2 / wide, "top": 1 - top / high}
    margins |= {
        "bottom": bottom / high,
        "wspace": 0.1 if is_shared else 0.25,
        "hspace": 0.39 / height,
    }
    sharing: Any = {"sharex": True, "sharey": "row"} if is_shared else {}
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins, **sharing)


def set_panel_title(axis: Axes, title: str) -> None:
    axis.set_title(title, size=10, y=1)  # without y, Matplotlib measures every label to place it


def _ladders(low: float, high: float) -> Iterator[Iterable[float]]:
    """Sets of round numbers that might mark this range of a logarithmic axis."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leads in ((1,), (1, 2, 5), (1, 3)):
        yield [float(f"{lead}e{power}") for power in powers for lead in leads]
    for step in range(2, len(powers)):
        yield [10.0**power for power in powers if power % step == 0]
    if high < 10 * low:
        for steps in range(2, 9):
            yield MaxNLocator(steps, steps=[1, 2, 5, 10]).tick_values(low, high)
    yield [float(f"{low * (high / low) ** share:.2g}") for share in (0.2, 0.8)]  # if all else fails


def log_ticks(low: float, high: float, most: int) -> list[float]:
    """As many round numbers as fit, if each label takes one part in `most` of the axis."""
    room = math.log(high / low) / most
    inside = ([float(t) for t in ladder if low <= t <= high] for ladder in _ladders(low, high))
    return max((each for each in inside if (np.diff(np.log(each)) >= room).all()), key=len)


def _tick_labels(ticks: list[float]) -> list[str]:
    """All as decimals, or all with a power of ten."""
    if all(1e-3 <= tick < 1e5 for tick in ticks):
        return [f"{tick:,.10g}" for tick in ticks]
    parts = (f"{tick:.9e}".split("e") for tick in ticks)
    return [
        f"{float(lead):.10g}·" * (float(lead) != 1) + "10" + str(int(power)).translate(_RAISED)
        for lead, power in parts
    ]


def make_logarithmic(*axes: Axis, most: int = 8) -> None:
    """Call it after plotting. Matplotlib's own labels overprint, and would take a second."""
    for axis in axes:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
        low, high = sorted(axis.get_view_interval())
        ticks = log_ticks(low, high, most)
        axis.set_major_locator(FixedLocator(ticks))
        axis.set_major_formatter(FixedFormatter(_tick_labels(ticks)))
        axis.set_minor_locator(NullLocator())


def log_range(values: ArrayLike) -> tuple[float, float]:
    """Limits, with a margin, for those of the values that a logarithmic axis can show."""
    shown = [value for value in np.ravel(values).tolist() if 1e-100 < value < 1e100] or [1]
    low, high = min(shown), max(shown)
    margin = max((high / low) ** 0.07, 1.1)
    return low / margin, high * margin


def error_range(errors: ArrayLike) -> tuple[float, float]:
    """Limits for relative errors. Wild ones count only if there are no others."""
    usual = [error for error in np.ravel(errors) if error < _WILD_ERROR]
    return log_range(usual or errors)


def plot_within(axis: Axes, x: ArrayLike, y: ArrayLike, marker: str, **style: Any) -> None:
    """Points on axes whose limits are set. One beyond them becomes an arrowhead on the edge.

    NaN counts as too large.
    """
    points = np.nan_to_num(np.array([x, y], dtype=float), nan=np.inf)
    low, high = np.sort([axis.get_xlim(), axis.get_ylim()]).T[:, :, None]
    beyond = [points[1] > high[1], points[1] < low[1], points[0] > high[0], points[0] < low[0]]
    markers = np.select(beyond, ["^", "v", ">", "<"], marker)
    for each in dict.fromkeys(markers.tolist()):
        shown = points.clip(low, high)[:, markers == each]
        axis.plot(*shown, marker=each, linestyle="", clip_on=False, **style)


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One entry for each label used in any panel."""
    entries: dict[str, Any] = {}
    for axis in figure.axes:
        handles, labels = axis.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    figure.legends.clear()
    figure.legend(entries.values(), entries.keys(), loc=place, ncols=columns, frameon=False)
