"""What the rows show of their noise from one to the next. A smooth misfit does not count."""

import math
from statistics import NormalDist

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dtigra.arrays import Vector

_ORDER = 4  # of the differences
_GAIN = math.sqrt(math.comb(2 * _ORDER, _ORDER))  # of white noise in such a difference
_MEDIAN_SIZE = NormalDist().inv_cdf(0.75)  # of a standard Gaussian
_NEARBY = 12  # rows on each side


def running_median(values: Vector, reach: int) -> Vector:
    return np.median(sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1), axis=1)


def jumps(y: Vector, lag: int = 1) -> Vector:
    """The size of each row's fourth difference. Their median is the deviation of white noise."""
    differences = y
    for _ in range(_ORDER):
        differences = differences[lag:] - differences[:-lag]
    return np.pad(np.abs(differences), _ORDER * lag // 2, "reflect") / (_GAIN * _MEDIAN_SIZE)


def local_scatter(y: Vector, reach: int = _NEARBY) -> Vector:
    """The deviation of white noise near each row."""
    return running_median(jumps(y), reach)


def deviation(values: Vector) -> float:
    """Of noise about zero, whatever a few outliers do."""
    return float(np.median(np.abs(values))) / _MEDIAN_SIZE


def weighted_median(values: Vector, weights: Vector) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(total, total[-1] / 2)])
