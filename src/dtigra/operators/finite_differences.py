"""Finite differences, whatever the units of each unknown and the precision of F."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.bounds import Bounds

_SINGLE_SHARE, _DOUBLE_SHARE = 3e-4, 1e-7  # a step over its unknown: the root of the precision
_MOST_PRINTED = 9  # digits of a value that was rounded to decimals, as when it is read from text
_FAR_OFF = 30  # a step that is wrong by this factor is taken again
_ROUNDS = 4  # of taking steps again
_FIRST_SHARE, _GOOD_ENOUGH = 1e-6, 1e-7  # a central slope's usual step, and an error that will do
_OTHER_SHARES = np.geomspace(3e-2, 1e-13, 24).tolist()

_quietly = np.errstate(all="ignore")


class Slope(NamedTuple):
    values: Vector
    error: float  # relative, as estimated; infinite if the values are zero or not finite


def _is_single(v: Vector) -> bool:
    """Whether v fits single precision and fills it, which round numbers do not."""
    single = v.astype(np.float32)
    return bool((single == v).all() and (single.view(np.uint32) & 0xFF).any())


def _printed_digits(v: Vector) -> int:
    """The decimal digits of the largest values, if they are few; else 0."""
    if not 0 < (largest := float(np.abs(v).max())) < math.inf:
        return 0
    if float(f"{largest:.{_MOST_PRINTED}g}") != largest:
        return 0
    values = np.unique(np.abs(v))[-8:].tolist()  # several, as one may happen to end in zeros
    counts = range(1, _MOST_PRINTED + 1)
    return next((k for k in counts if all(float(f"{u:.{k}g}") == u for u in values)), 0)


class FiniteDifferences:
    """Slopes of `function` at x, where it has this value. All are made of F(x + move) - F(x)."""

    def __init__(
        self,
        function: Callable[[Vector], Vector],
        x: Vector,
        value: Vector,
        bounds: Bounds | None = None,
    ) -> None:
        """No move leaves the bounds."""
        self._function, self._x, self._value, self._bounds = function, x, value, bounds

    def _moved(self, move: Vector) -> Vector:
        x = self._x + move
        return self._bounds.clip(x) if self._bounds else x

    def _rise(self, move: Vector) -> Vector:
        return self._function(self._moved(move)) - self._value

    def _within_reach(self, steps: Vector) -> Vector:
        """Cut, so that each fits between x and one of its bounds."""
        if not self._bounds:
            return steps
        low, high = self._bounds.around(self._x)
        return np.minimum(steps, np.maximum(-low, high))

    def _blocked(self, move: Vector) -> Vector:
        """The part of the move that would leave the bounds."""
        if not self._bounds:
            return np.zeros(move.size)
        low, high = self._bounds.around(self._x)
        ahead, behind = np.where(move > 0, (high, -low), (-low, high))
        return np.where(ahead < np.minimum(np.abs(move), behind), move, 0.0)

    @cached_property
    def _decimal_share(self) -> float:
        """Few digits may only mean that x is round, so an x that is not must confirm them."""
        if not _printed_digits(self._value):
            return 0.0
        nudge = math.pi * 1e-4 * np.where(self._x != 0, -self._x, 1e-3)
        nearby = self._function(self._moved(nudge))
        digits = _printed_digits(nearby) if (nearby != self._value).any() else 0
        return digits and math.sqrt(3 * 10.0**-digits)

    def _share(self, *computed: Vector) -> float:
        binary = _SINGLE_SHARE if any(map(_is_single, computed)) else _DOUBLE_SHARE
        return max(binary, self._decimal_share)

    def _finite_rise(self, move: Vector) -> tuple[Vector, int]:
        """The rise, and the sign of its move. At a bound, or where F ends, it turns back."""
        if not self._blocked(move).any() and np.isfinite(rise := self._rise(move)).all():
            return rise, 1
        return self._rise(-move), -1

    @_quietly
    def steps(self, pull: Vector) -> Vector:
        """How far a forward difference may move each unknown. `pull` is F'(x)ᵀ r for a normal r.

        A small x_i may be in small units, or just near zero. x cannot tell which, but `pull` can:
        in the first case F is very sensitive to x_i.
        """
        x, value = self._x, self._value
        size = np.abs(value).max() + np.abs(pull * x).max()  # of the terms that F rounds
        reach = np.nan_to_num(size / np.abs(pull), nan=math.inf)  # the move that changes F so much
        most = max(np.abs(x).max(), min(1, reach.min())) or 1  # F may be flat only close to x
        scale = np.maximum(np.abs(x), np.minimum(reach / 10, most))
        return self._within_reach(self._share(value, pull) * np.where(scale > 0, scale, most))

    def forward(self, h: Vector, steps: Vector) -> Vector:
        """F'(x) h, by the longest move along h that keeps within the steps."""
        h = np.where(steps == 0, 0.0, h)  # for an unknown whose bounds are equal
        if not h.any():
            return np.zeros_like(self._value)
        length = float((np.abs(h) / np.where(steps, steps, 1)).max())
        back = self._blocked(h / length)
        if back.any() and (forth := h / length - back).any():  # no one way is open to all unknowns
            return (self._rise(forth) - self._rise(-back)) * length
        rise, sign = self._finite_rise(h / length)
        return rise * (sign * length)

    @_quietly
    def jacobian(self) -> Vector:
        """F'(x), by a move along each unknown.

        No `pull` is known at first, so the first steps suit the sizes of x. The columns then show
        which steps were far off.
        """
        x = self._x
        slopes, used = np.zeros((x.size, self._value.size)), np.zeros(x.size)
        steps = self._share(self._value) * np.where(x != 0, np.abs(x), np.abs(x).max() or 1)
        steps = self._within_reach(steps)
        for _ in range(_ROUNDS):
            for i in np.flatnonzero((steps > _FAR_OFF * used) | (steps < used / _FAR_OFF)):
                rise, sign = self._finite_rise(np.where(np.arange(x.size) == i, steps[i], 0))
                slopes[i] = rise / ((x[i] + sign * steps[i]) - x[i])  # the move, as it was rounded
                used[i] = steps[i]
            steps = self.steps(np.abs(slopes).max(axis=1))
        return slopes.T

    @_quietly
    def central(self, h: Vector) -> Slope:
        """F'(x) h from moves both ways, with the step at which two such slopes agree best.

        It costs too much for a solver, and is the yardstick of `check_operator`.
        """
        unit = float(np.abs(self._x).max() or 1) / float(np.abs(h).max())

        def at(share: float) -> Slope:
            fine, coarse = (
                (self._rise(step * h) - self._rise(-step * h)) / (2 * step)
                for step in (share * unit, math.sqrt(3) * share * unit)
            )
            error = float(np.linalg.norm(coarse - fine) / np.linalg.norm(fine))
            return Slope(fine, min(math.inf, error))  # never NaN

        best, least = at(_FIRST_SHARE), math.inf
        if best.error < _GOOD_ENOUGH:
            return best
        for slope in map(at, _OTHER_SHARES):
            is_rounding = least < 1e-2 and slope.error > _FAR_OFF * least
            if is_rounding:
                break
            least = min(least, slope.error)
            best = slope if slope.error < best.error else best
        return best
