"""Estimate the noise of data that are smooth but for a few kinks, and tell it from a pattern."""

import math
from statistics import NormalDist

import numpy as np

from dtigra.arrays import Vector
from dtigra.spaces import norm

_ORDER = 4
_KEPT = 0.95


def rms(values: Vector) -> float:
    return norm(values, 2) / math.sqrt(values.size)


def correlation(values: Vector, lag: int = 1) -> float:
    """Of values `lag` apart: 0 for white noise, and near 1 for a smooth curve."""
    return float(values[lag:] @ values[:-lag]) / max(1e-300, float(values @ values))


def smoothness(values: Vector) -> float:
    """The correlation of neighbours, with outliers clipped, as one would hide a pattern."""
    usual = np.median(np.abs(values)) or np.abs(values).max() or 1
    return correlation((values / usual).clip(-3, 3))


def has_pattern(residual: Vector) -> bool:
    """Neighbours are more alike than in white noise."""
    return smoothness(residual) > max(0.3, 1.5 / math.sqrt(residual.size))


def estimate_noise(y: Vector, lag: int = 1) -> float:
    """The standard deviation of white noise, from fourth differences without their largest 5%."""
    differences = np.concatenate([np.diff(y[k::lag], _ORDER) for k in range(lag)])
    sizes = np.sort(np.abs(differences)) / math.sqrt(math.comb(2 * _ORDER, _ORDER))
    cut = NormalDist().inv_cdf((1 + _KEPT) / 2)
    kept_variance = 1 - 2 * cut * NormalDist().pdf(cut) / _KEPT  # of a Gaussian so trimmed
    return rms(sizes[: round(_KEPT * sizes.size)]) / math.sqrt(kept_variance)
