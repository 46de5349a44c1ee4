"""Steps for finite differences, whatever the units of each unknown and the precision of F."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector


def _is_single(v: Vector) -> bool:
    """Whether v fits single precision and fills it, which round numbers do not."""
    single = v.astype(np.float32)
    return bool((single == v).all() and (single.view(np.uint32) & 0xFF).any())


def _share(*computed: Vector) -> float:
    """A step over the size of its unknown: about the root of the precision."""
    return 3e-4 if any(map(_is_single, computed)) else 1e-7


@np.errstate(all="ignore")
def forward_steps(x: Vector, value: Vector, pull: Vector) -> Vector:
    """How far a forward difference may move each unknown. `pull` is F'(x)ᵀ r for a normal r.

    A small x_i may be in small units, or just near zero. x cannot tell which, but `pull` can: in
    the first case F is very sensitive to x_i.
    """
    size = np.abs(value).max() + np.abs(pull * x).max()  # of the terms that F rounds
    reach = np.nan_to_num(size / np.abs(pull), nan=math.inf)  # the move that changes F by that much
    most = max(np.abs(x).max(), min(1, reach.min())) or 1  # F may be flat only close to x
    scale = np.maximum(np.abs(x), np.minimum(reach / 10, most))
    return _share(value, pull) * np.where(scale > 0, scale, most)


@np.errstate(all="ignore")
def jacobian(function: Callable[[Vector], Vector], x: Vector, value: Vector) -> Vector:
    """F'(x) by forward differences, given `value` = F(x). Row i is the slope along unknown i.

    The first steps suit the sizes of x. A row is taken again if it shows that its step was far off.
    """

    def slope(i: int, step: float) -> Vector:
        for signed in (step, -step):  # x may lie at the edge of F's domain
            moved = x.copy()
            moved[i] += signed
            row: Vector = (function(moved) - value) / (moved[i] - x[i])
            if np.isfinite(row).all():
                break
        return row

    rows, used = np.zeros((x.size, value.size)), np.zeros(x.size)
    steps = _share(value) * np.where(x != 0, np.abs(x), np.abs(x).max() or 1)
    for _ in range(4):
        if not (far_off := np.flatnonzero((steps > 30 * used) | (steps < used / 30)).tolist()):
            break
        for i in far_off:
            rows[i], used[i] = slope(i, steps[i]), steps[i]
        steps = forward_steps(x, value, np.abs(rows).max(axis=1))
    return rows


class Slope(NamedTuple):
    values: Vector
    error: float  # relative, as estimated; infinite if the values are zero or not finite


@np.errstate(all="ignore")
def central_slope(function: Callable[[Vector], Vector], x: Vector, h: Vector) -> Slope:
    """F'(x) h by central differences, with the step at which two of them agree best."""
    unit = float(np.abs(x).max() or 1) / float(np.abs(h).max())

    def at(step: float) -> Slope:
        fine, coarse = (
            (function(x + s * h) - function(x - s * h)) / (2 * s)
            for s in (step * unit, math.sqrt(3) * step * unit)
        )
        error = float(np.linalg.norm(coarse - fine) / np.linalg.norm(fine))
        return Slope(fine, min(math.inf, error))  # never NaN

    best = at(1e-6)
    if best.error < 1e-7:
        return best
    least = math.inf
    for step in np.geomspace(3e-2, 1e-13, 24).tolist():
        slope = at(step)
        if least < 1e-2 and slope.error > 30 * least:  # rounding has taken over
            break
        least, best = min(least, slope.error), slope if slope.error < best.error else best
    return best
