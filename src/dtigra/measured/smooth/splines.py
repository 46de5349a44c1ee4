"""f as cubic B-splines, and the operator from their coefficients to the data."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dtigra.arrays import Vector
from dtigra.measured.smooth.response import Response
from dtigra.operators.base import Adjoint, Operator
from dtigra.operators.counted import Counted
from dtigra.spaces import Space

CORE_KNOTS = 56
_GROWTH = 1.25  # of the knots' spacing, outside the core


def knots_around(low: float, high: float, least_spacing: float) -> Vector:
    """On [0, 1]: even between `low` and `high`, and ever wider apart outside."""
    count = int(np.clip((high - low) / least_spacing, 8, CORE_KNOTS))
    sides = []
    for room in (low, 1 - high):
        steps = (high - low) / count * _GROWTH ** np.arange(1, 80)
        reach = np.cumsum(steps[: np.searchsorted(np.cumsum(steps), room) + 1])
        sides.append(reach * room / reach[-1] if room > steps[0] / 2 else reach[:0])
    knots = np.r_[low - sides[0][::-1], np.linspace(low, high, count + 1), high + sides[1]]
    return np.asarray((knots - knots[0]) / (knots[-1] - knots[0]))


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


class _Signal(Operator):
    """c -> blur · (f * f) for f = basis · c on intervals of width 1/n. Each spline has one FFT."""

    def __init__(self, basis: Any, n: int, response: Response | None) -> None:
        self.domain, self.codomain = Space(basis.shape[1]), Space(n)
        self._blur = response and response.matrix(n)
        self._length = 128 * math.ceil(basis.shape[0] / 64)  # quick, and long enough for f * f
        self._spectra = np.fft.rfft(basis.T.toarray(order="C"), self._length) / math.sqrt(n)

    def _seen(self, spectra: Any) -> Vector:
        square = np.fft.irfft(spectra, self._length).T[: self.codomain.size]
        return square if self._blur is None else np.asarray(self._blur @ square)

    def _slopes(self, c: Vector) -> Vector:
        return self._seen(2 * (c @ self._spectra) * self._spectra)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        return self._seen((x @ self._spectra) ** 2), lambda r: r @ self._slopes(x)

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        return self._slopes(x) @ directions


@dataclass(frozen=True)
class Splines:
    """The model in its own units, where y begins at s = 0 and ends at s = 1.

    For a peak, f lies on [0, 1/2], so that y covers all of f * f. After an onset it lies on [0, 1].
    """

    knots: Vector  # as shares of f's interval
    is_peak: bool
    response: Response | None

    @cached_property
    def _intervals(self) -> int:
        return int(np.clip(math.ceil(2.5 / np.diff(self.knots).min()), 192, 4096))

    @cached_property
    def t(self) -> Vector:
        shares = (np.arange(self._intervals, dtype=np.float64) + 0.5) / self._intervals
        return shares / 2 if self.is_peak else shares

    @cached_property
    def _padded_knots(self) -> Vector:
        first, last = np.diff(self.knots)[[0, -1]]
        return np.asarray(np.r_[first * np.arange(-3, 0), self.knots, 1 + last * np.arange(1, 4)])

    @property
    def centres(self) -> Vector:
        """Where each spline peaks."""
        return self._padded_knots[2:-2] / (2 if self.is_peak else 1)

    def values(self, t: Vector) -> Any:
        """The matrix from the coefficients to f(t)."""
        shares = np.clip(t * (2 if self.is_peak else 1), 0, 1)
        return _design(shares, self._padded_knots, 3)

    @cached_property
    def signal(self) -> Counted:
        """From the coefficients to f * f at s = 1/n, 2/n, …, 1, as the instrument sees it."""
        n = self._intervals * (2 if self.is_peak else 1)
        return Counted(_Signal(self.values(self.t), n, self.response))

    def sampling(self, s: Vector) -> Any:
        """Linear interpolation, which is exact between the signal's values. At s = 0 it is zero."""
        n = self.signal.codomain.size
        return _design(s.clip(0, 1), np.arange(-1, n + 2) / n, 1)[:, 1:]
