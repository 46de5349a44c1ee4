"""f as cubic B-splines, and the map from their coefficients to the data."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from dtigra.arrays import Vector
from dtigra.measured.smooth.response import Response

_INTERVALS_PER_KNOT = 2.5  # of the even grid on which f is convolved, where they are densest
_INTERVALS = 192, 4096  # their least and their largest number


def _design(points: Vector, knots: Vector, degree: int) -> Any:
    """Each B-spline's values in a column, by de Boor's recursion."""
    count = knots.size - degree - 1
    last = (np.searchsorted(knots, points, "right") - 1).clip(degree, count - 1)[:, None]
    values = np.ones((points.size, 1))
    for k in range(1, degree + 1):
        left, right = knots[last + np.arange(1 - k, 1)], knots[last + np.arange(1, k + 1)]
        rising = values * (points[:, None] - left) / (right - left)
        values = np.pad(values - rising, ((0, 0), (0, 1))) + np.pad(rising, ((0, 0), (1, 0)))
    places = np.arange(points.size).repeat(degree + 1), (last + np.arange(-degree, 1)).ravel()
    return sparse.csr_array((values.ravel(), places), shape=(points.size, count))


class Splines:
    """From f's coefficients to f * f at s = 1/n, 2/n, …, 1, as the instrument sees it.

    In the model's own units y begins at s = 0 and ends at s = 1. For a peak, f lies on [0, 1/2], so
    that y covers all of f * f. After an onset it lies on [0, 1]. `knots` are shares of that length.
    """

    def __init__(self, knots: Vector, is_peak: bool, response: Response | None) -> None:
        self.is_peak, self.length = is_peak, 0.5 if is_peak else 1.0
        steps = np.diff(knots)
        self._knots = np.r_[steps[0] * np.arange(-3, 0), knots, 1 + steps[-1] * np.arange(1, 4)]
        self.centres: Vector = self.length * self._knots[2:-2]  # where each spline peaks
        intervals = int(np.clip(math.ceil(_INTERVALS_PER_KNOT / steps.min()), *_INTERVALS))
        n = round(intervals / self.length)
        self.t = (np.arange(intervals, dtype=np.float64) + 0.5) / n
        self.points, self.evaluations = n, 0
        self._blur = response and response.matrix(n)
        self._fft_size = 128 * math.ceil(intervals / 64)  # quick, and long enough for f * f
        basis = self.values(self.t).T.toarray(order="C")
        self._spectra = np.fft.rfft(basis, self._fft_size) / math.sqrt(n)  # one for each spline

    def _seen(self, spectra: Any) -> Vector:
        square = np.fft.irfft(spectra, self._fft_size).T[: self.points]
        return square if self._blur is None else np.asarray(self._blur @ square)

    def squared(self, c: Vector) -> Vector:
        self.evaluations += 1
        return self._seen((c @ self._spectra) ** 2)

    def slopes(self, c: Vector) -> Vector:
        """The Jacobian of `squared`."""
        self.evaluations += c.size
        return self._seen(2 * (c @ self._spectra) * self._spectra)

    def values(self, t: Vector) -> Any:
        """The matrix from the coefficients to f(t)."""
        return _design(np.clip(t / self.length, 0, 1), self._knots, 3)

    def sampling(self, s: Vector) -> Any:
        """Linear interpolation, which is exact between the signal's values. At s = 0 it is zero."""
        n = self.points
        return _design(s.clip(0, 1), np.arange(-1, n + 2) / n, 1)[:, 1:]
