"""Find rows that are no measurement of y. A real line, however narrow, shows in its neighbours."""

import numpy as np
from numpy.typing import NDArray

from dtigra.arrays import Vector
from dtigra.measured.scatter import local_scatter, running_median
from dtigra.noise import estimate_noise

FAR = 7  # deviations of the noise
SATURATED = "saturated"
_SIDE = 4  # neighbours on each side
# Rows are tested in groups too, as one hides another. Each must miss by so many times the scatter
# of the neighbours: by more for three in a row, which the top of a narrow line resembles.
_GROUPS = {(0,): FAR, (0, 1): FAR, (0, 2): FAR, (0, 3): FAR, (0, 4): FAR, (0, 1, 2): 25}


def _stuck(y: Vector, scale: Vector) -> NDArray[np.str_]:
    """Rows that repeat one value: a sentinel, a dropout, or the detector's limit."""
    values, counts = np.unique(y, return_counts=True)
    for k, rest in ((0, values[1:]), (-1, values[:-1])):
        if 1 < counts[k] < y.size / 2 and np.abs(rest - values[k]).min() > np.ptp(rest) > 0:
            return np.where(y == values[k], "sentinel", "")
    edges, steps = np.flatnonzero(np.r_[1, np.diff(y), 1]), np.pad(np.diff(y), 2)
    first, end, sizes = edges[:-1], edges[1:], np.diff(edges)  # of each run of equal values
    # Rounding makes a top flat too, but then the next values repeat as well.
    if sizes[y[first] == values[-1]].max() > 2 * counts[-6:-1].max():
        return np.where(y == values[-1], SATURATED, "")
    rises = np.array([steps[first + 1], -steps[end + 1]])  # into the run, from either side
    usual = np.maximum(3 * np.abs([steps[first], steps[end + 2]]).max(axis=0), FAR * scale[first])
    is_sunk = (sizes > 1) & ((rises < -usual) | (rises == 0)).all(axis=0)  # 0 at the axis's ends
    return np.where(is_sunk.repeat(sizes), "dropout", "")


def _stray(s: Vector, y: Vector, scale: Vector) -> NDArray[np.str_]:
    """Rows far from the cubic through their neighbours, while those lie close to it."""
    kinds = np.full(y.size, "", "U9")
    is_rough = np.abs(np.pad(np.diff(y, 2), 1, "edge")) > FAR / 2 * scale
    for group, factor in _GROUPS.items():
        size = 2 * _SIDE + group[-1] + 1
        rows = np.flatnonzero(is_rough[: y.size - group[-1]])[:, None] + group
        window = (rows[:, :1] - _SIDE).clip(0, y.size - size) + np.arange(size)
        is_tested = (window[:, :, None] == rows[:, None]).any(axis=2)
        near = window[~is_tested].reshape(-1, size - len(group))
        span = np.ptp(s[window], axis=1, keepdims=True).clip(min=1e-300)
        known, asked = (
            ((s[k] - s[rows[:, :1]]) / span)[..., None] ** np.arange(4) for k in (near, rows)
        )
        inverse, values = np.linalg.pinv(known), y[near][..., None]
        weights, freedom = asked @ inverse, near.shape[1] - 4
        scatter = np.linalg.norm(known @ inverse @ values - values, axis=1) / np.sqrt(freedom)
        miss, gain = y[rows] - (weights @ values)[..., 0], np.sqrt(1 + (weights**2).sum(axis=2))
        doubt = np.maximum(factor * scatter, FAR * scale[rows]) * gain
        if (is_bad := (np.abs(miss) > doubt).all(axis=1)).any():
            kinds[rows[is_bad]] = np.where(miss[is_bad] > 0, "spike", "dropout")
            break
    return kinds


def bad_rows(s: Vector, y: Vector, sigma: Vector | None) -> NDArray[np.str_]:
    """What is wrong with each row, or "" for a good one."""
    kinds = np.full(y.size, "", "U9")
    while (good := np.flatnonzero(kinds == "")).size >= 4 * _SIDE and np.ptp(rest := y[good]):
        # The noise may grow with the signal. Below the last digit, or too small to matter, is none.
        local = local_scatter(rest)
        last_digit, height = np.diff(np.unique(rest)).min(), np.ptp(running_median(rest, 3))
        least = max(min(estimate_noise(rest), 2 * np.median(local)), last_digit, 0.003 * height)
        scale = np.maximum(local.clip(min=least), 0 if sigma is None else sigma[good])
        found = _stuck(rest, scale)
        kinds[good] = found if (found != "").any() else _stray(s[good], rest, scale)
        if (kinds[good] == "").all():
            break
    return kinds
