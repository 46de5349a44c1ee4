"""A pointwise 95% band for f, and its position, width and area with their intervals."""

import numpy as np

from dtigra.arrays import Vector

_LEVELS = 0.025, 0.975
FEATURES = {
    "position": "centre of the part of f above half its maximum",
    "width": "distance between the outermost points where f is half its maximum",
    "area": "integral of f",
}


def features(t: Vector, f: Vector) -> Vector:
    """Position, width and area. f is taken to be zero beyond its axis, which is even."""
    step = t[1] - t[0]
    t, size = np.r_[t[0] - step, t, t[-1] + step], np.pad(np.abs(f), 1)
    excess = size - size.max() / 2
    first, last = np.flatnonzero(excess >= 0)[[0, -1]]
    left = t[first] - step * excess[first] / (excess[first] - excess[first - 1])
    right = t[last] + step * excess[last] / (excess[last] - excess[last + 1])
    return np.array([np.average(t, weights=excess.clip(min=0)), right - left, step * f.sum()])


class Band:
    def __init__(self, t: Vector, f: Vector, samples: Vector, places: Vector, is_positive: bool):
        """`samples` holds functions that the data allow, at the even `places`, one a column."""
        low, high = (np.interp(t, places, edge) for edge in np.quantile(samples, _LEVELS, axis=1))
        self.low = np.minimum(f, low.clip(min=0) if is_positive else low)
        self.high, self.features = np.maximum(f, high), features(t, f)
        lows, highs = np.quantile([features(places, each) for each in samples.T], _LEVELS, axis=0)
        # A rough sample has a higher maximum, and so a smaller width. Allow for that on both sides.
        self.reach = np.maximum(highs - self.features, self.features - lows)  # half of an interval
