"""Where data that rise from an onset lie, counted in intervals of f."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.options import MAX_ROWS, MIN_ROWS, InputError

_JITTER = 0.02  # of the spacing
_NEAR_ZERO = 0.02  # of y's height
_HEAD_ROWS = 12
_FLAT = 0.75  # of their mean: how little those rows differ if y starts flat


class Samples(NamedTuple):
    """The rows `used` lie at s = onset + spacing · positions. All positions are above 0."""

    used: slice
    positions: Vector
    onset: float
    spacing: float
    notes: list[str]


def starts_at_zero(s: Vector) -> bool:
    return bool(0 <= s[0] <= 1.1 * (s[1] - s[0]))


def starts_from_zero(y: Vector, noise: float) -> bool:
    """A self-convolution is zero at its onset, so its first value is about one step's change."""
    if abs(y[0]) <= _NEAR_ZERO * np.ptp(y):
        return True
    head = y[:_HEAD_ROWS]
    is_flat = np.ptp(head) < _FLAT * abs(head.mean())
    if is_flat and np.abs(head).min() > 2 * noise:  # a noisy background
        return False
    return bool(abs(y[0]) <= 3 * np.abs(np.diff(y[:4])).max() + 4 * noise)


def _resolution(s: Vector) -> Vector:
    """The last digit of each value, if all were rounded to the same decimals or the same digits."""
    shortest = [Decimal(f"{value:.14g}").normalize() for value in s if value]
    exponent = min(int(number.as_tuple().exponent) for number in shortest)
    digits = max(len(number.as_tuple().digits) for number in shortest)
    leading = np.floor(np.log10(np.abs(s).clip(min=1e-300)))
    last_digit: Vector = 10.0 ** np.maximum(exponent, leading - digits + 1)
    is_single = np.abs(s).max() < 1e38 and np.array_equal(s, s.astype(np.float32))
    return last_digit + 2.4e-7 * np.abs(s) * is_single


def _steps(s: Vector) -> tuple[float, float, Vector]:
    """The first value, a spacing, and each value's distance from the first in such steps.

    An axis that is even up to its rounding is made exactly so.
    """
    steps = np.diff(s)
    usual = float(np.median(steps)) or float(np.mean(steps))
    index, resolution = np.arange(s.size), _resolution(s)
    allowed = 0.7 * resolution + _JITTER * abs(usual)
    spacing, first = np.polyfit(index, s - s[0], 1, w=allowed.min() / allowed)
    is_even = np.all(np.abs(s - s[0] - first - spacing * index) <= allowed)
    # Rounding disturbs many steps. A few steps that are far off are lost or repeated rows.
    far_off = np.abs(steps - usual) >= 0.75 * abs(usual)
    if is_even and not 0 < far_off.sum() <= max(2, 0.1 * s.size):
        return float(s[0] + first), float(spacing), index.astype(np.float64)
    usual = max(usual, float(np.ptp(s)) / min(4 * s.size, MAX_ROWS))
    return float(s[0]), usual, (s - s[0]) / usual


def _onset(first: float, spacing: float, y: Vector, noise: float) -> float:
    if -0.1 <= first / spacing <= 1.1:
        return 0.0
    if not starts_from_zero(y, noise):
        raise InputError(
            f"y is {y[0]:.4g} at the lowest s, {first:.6g}, but a self-convolution starts from "
            "zero; say where it starts with --onset, or fit a --background"
        )
    has_begun = bool(abs(y[0]) > max(3 * noise, abs(y[1]) / 4))
    return first - spacing * has_begun


def place(s: Vector, y: Vector, onset: float | None, noise: float) -> Samples:
    (first, spacing, steps), notes = _steps(s), []
    onset = _onset(first, spacing, y, noise) if onset is None else onset
    offset = (first - onset) / spacing
    if not -steps[-1] - 1 < offset <= min(y.size, MAX_ROWS):
        raise InputError(f"the onset {onset:g} is too far from the data, which start at {first:g}")
    if abs(offset - round(2 * offset) / 2) < 0.1:  # on the grid or midway, but for rounding
        offset = round(2 * offset) / 2
    if offset <= 1 and not starts_from_zero(y, noise):
        notes.append("y does not start from zero, as a self-convolution does. Is there a baseline?")
    if offset > 1:
        notes.append("The data begin after the onset, so they may not determine f.")
    used = slice(int(np.sum(offset + steps <= 0)), None)
    if y[used].size < MIN_ROWS - 1 or not y[used].any():
        raise InputError(f"too few values of y that are not zero lie after the onset {onset:g}")
    return Samples(used, offset + steps[used], onset, spacing, notes)
