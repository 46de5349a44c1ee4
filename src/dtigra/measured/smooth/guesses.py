"""First guesses at the f behind a peak. The fit has false minima, so several are tried."""

import math
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dtigra.arrays import Vector
from dtigra.measured.outline import between_feet, end_levels
from dtigra.noise import estimate_noise

_FEWEST_POINTS = 512
_MOST_FLIPS = 6


def windows(values: Vector, reach: int) -> Vector:
    """A row for each value and its neighbours. The ends are mirrored."""
    return sliding_window_view(np.pad(values, reach, "symmetric"), 2 * reach + 1)


def blurred(values: Vector, deviation: float) -> Vector:
    reach = round(4 * deviation)
    bell = np.exp(-((np.arange(-reach, reach + 1) / deviation) ** 2) / 2)
    return np.asarray(windows(values, reach) @ bell / bell.sum())


def above_baseline(s: Vector, y: Vector) -> Vector:
    """The smoothed data less a rough background, which runs from one foot to the other."""
    rows, rise = between_feet(s, y), np.zeros(y.size)
    s, y = s[rows], y[rows]
    smooth = windows(np.median(windows(y, 1), axis=1), y.size // 300).mean(axis=1)
    rise[rows] = smooth - np.interp(s, end_levels(s), end_levels(y))
    return rise


def extent(s: Vector, y: Vector) -> tuple[float, float]:
    """Where the peak is above 15% of its height, and above the noise."""
    rise = above_baseline(s, y)
    noise = 4 * estimate_noise(y) / math.sqrt(1 + y.size / 150)
    high = s[rise >= np.clip(noise, 0.15 * rise.max(), rise.max() / 2)]
    return float(high[0]), float(high[-1])


def _square_roots(y: Vector) -> list[Vector]:
    """The transform of f is a root of y's, and may change its sign wherever that is near zero.

    These are the two choices of signs that leave the least of f below zero.
    """
    centre = int(np.arange(y.size) @ y / y.sum()) // 2 * 2
    spectrum = np.fft.rfft(np.roll(np.pad(y, (0, 3 * y.size)), -centre))
    size, turns = np.abs(spectrum), np.unwrap(np.angle(spectrum))
    dips = 1 + np.flatnonzero((size[1:-1] < size[:-2]) & (size[1:-1] < size[2:]))[: _MOST_FLIPS + 1]
    end, k = dips[-1] if dips.size > _MOST_FLIPS else size.size, np.arange(size.size)
    root = np.sqrt(size) * np.exp(0.5j * turns) * np.cos(np.pi / 2 * (k / end).clip(max=1))
    roots = []
    for flips in product((1, -1), repeat=dips[:_MOST_FLIPS].size):
        signs = np.cumprod([1, *flips])[np.searchsorted(dips[:_MOST_FLIPS], k)]
        roots.append(np.roll(np.fft.irfft(signs * root), centre // 2))
    roots.sort(key=lambda f: float(np.sum(f.clip(max=0) ** 2)))
    return [f[: y.size // 2].clip(min=0) for f in roots[:2]]


def guesses(s: Vector, y: Vector, points: int) -> list[Vector]:
    """Each on at least so many even intervals of f's axis, and of any size. s runs from 0 to 1."""
    points = max(points, _FEWEST_POINTS)
    grid = (np.arange(points) + 0.5) / points
    rise, (low, high) = np.interp(grid, s, above_baseline(s, y).clip(min=0), 0, 0), extent(s, y)
    box = (np.abs(grid - (low + high) / 2) <= 0.58 * (high - low) + 1 / points).astype(float)
    near = np.exp(-(((grid - (low + high) / 2) / (high - low + 0.01)) ** 6))
    found = [rise, blurred(box, 0.03 * box.sum())]
    found += _square_roots(rise * near) if rise @ near else []
    return [f if f.any() else box for f in found]
