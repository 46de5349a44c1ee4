"""A pointwise 95% band for f, and its position, width and area with their intervals."""

import numpy as np
from numpy.typing import NDArray

from dtigra.arrays import Vector

_LEVELS = 0.025, 0.975
FEATURES = {
    "position": "centre of the part of f above half its maximum",
    "width": "distance between the outermost points where f is half its maximum",
    "area": "integral of f",
}
_WIDTH, _AREA = 1, 2


def features(t: Vector, f: Vector) -> Vector:
    """Position, width and area, of f or of each of its rows. f is zero beyond t, which is even."""
    step = t[1] - t[0]
    t = np.r_[t[0] - step, t, t[-1] + step]
    size = np.pad(np.abs(np.atleast_2d(f)), ((0, 0), (1, 1)))
    excess, rows = size - size.max(axis=1, keepdims=True) / 2, np.arange(len(size))

    def crossing(inner: NDArray[np.intp], way: int) -> Vector:
        inside, outside = excess[rows, inner], excess[rows, inner + way]
        return np.asarray(t[inner] + way * step * inside / (inside - outside))

    left = crossing(np.argmax(excess >= 0, axis=1), -1)
    right = crossing(t.size - 1 - np.argmax(excess[:, ::-1] >= 0, axis=1), 1)
    top = excess.clip(min=0)
    found = np.c_[top @ t / top.sum(axis=1), right - left, step * f.sum(axis=-1)]
    return np.asarray(found.reshape(*f.shape[:-1], len(FEATURES)))


class Band:
    def __init__(self, t: Vector, f: Vector, samples: Vector, places: Vector, is_positive: bool):
        """`samples` holds functions that the data allow, at the even `places`, one a column."""
        low, high = (np.interp(t, places, edge) for edge in np.quantile(samples, _LEVELS, axis=1))
        self.low = np.minimum(f, low.clip(min=0) if is_positive else low)
        self.high, self.features = np.maximum(f, high), features(t, f)
        lows, highs = np.quantile(features(places, samples.T), _LEVELS, axis=0)
        # A rough sample has a higher maximum, and so a smaller width. So each interval reaches
        # equally far to both sides. That of the width does so by a factor, and so stays above 0.
        reach = np.maximum(highs - self.features, self.features - lows)
        self.lows, self.highs = self.features - reach, self.features + reach
        width = self.features[_WIDTH]
        factor = max(highs[_WIDTH] / width, width / lows[_WIDTH])
        self.lows[_WIDTH], self.highs[_WIDTH] = width / factor, width * factor
        if is_positive:
            self.lows[_AREA] = max(0.0, self.lows[_AREA])
