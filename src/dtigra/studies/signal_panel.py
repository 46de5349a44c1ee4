"""A panel of the paper's Figures 1 and 2."""

from matplotlib.axes import Axes

from dtigra.arrays import Vector
from dtigra.report.style import TRUTH_COLOUR

_PAPER_RANGES = {"tigra": (-6, 8), "landweber": (-10, 10)}


def signal_panel(axis: Axes, method: str, t: Vector, truth: Vector) -> None:
    """The truth on the paper's axes, which widen only for a truth that does not fit."""
    axis.axhline(0, color="0.8", linewidth=0.5)
    axis.plot(t, truth, color=TRUTH_COLOUR, linewidth=0.9, label="truth")
    low, high = _PAPER_RANGES[method]
    if low <= truth.min() and truth.max() <= high:
        axis.set_yticks([tick for tick in range(-10, 11, 5) if low <= tick <= high])
        axis.set_ylim(low, high)
    axis.set(xlim=(0, 1), xlabel="t", ylabel="f(t)")
    axis.label_outer()
