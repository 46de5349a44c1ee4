"""Where on the axis the signal lies, judged from the rows before any fit."""

import numpy as np
from numpy.typing import NDArray

from dtigra.arrays import Vector
from dtigra.measured.scatter import jumps, running_median

_FEWEST_ROWS = 64  # on a shorter axis, no line is narrow
_VISIBLE = 0.02  # of the signal's height
_VISIBLE_HUMP = 0.05  # likewise; a slight bend of the background is none
_SIGNIFICANT = 4.5  # deviations of the noise
_NEAR_ROWS = 120  # on each side of the signal, at least
_NEAR_WIDTHS = 2  # likewise, in widths of the signal


def end_levels(values: Vector) -> Vector:
    """The medians of the first and of the last twentieth."""
    count = max(2, values.size // 20)
    return np.array([np.median(values[:count]), np.median(values[-count:])])


def _beyond_a_step(values: Vector) -> Vector:
    """How far each value lies outside the range between the levels of the two ends."""
    return np.asarray(np.abs(values - values.clip(*np.sort(end_levels(values)))))


def _rows_under_humps(flat: Vector, height: float) -> NDArray[np.bool_]:
    """A low hump shows only in the medians of many rows."""
    blocks = np.array_split(np.arange(flat.size), _FEWEST_ROWS)
    medians = np.array([np.median(flat[rows]) for rows in blocks])
    least = max(_VISIBLE_HUMP * height, _SIGNIFICANT * float(np.median(jumps(medians))))
    return np.repeat(_beyond_a_step(medians) > least, [rows.size for rows in blocks])


def _signal_rows(s: Vector, y: Vector) -> tuple[int, int]:
    """The first row that no slope or step explains, and the one after the last. Or else all rows.

    The noise is read from rows that lie well apart, so that it includes a drift.
    """
    lag = y.size // 16
    if y.size < _FEWEST_ROWS or not (runs := s[lag:] - s[:-lag]).all():
        return 0, y.size
    slope = np.median((y[lag:] - y[:-lag]) / runs)
    flat = running_median(y - slope * (s - s[0]), 1)
    beyond, noise = _beyond_a_step(flat), np.median(jumps(y, lag=1 + y.size // 100))
    if (height := beyond.max()) <= 2 * _SIGNIFICANT * noise:
        return 0, y.size
    stands_out = beyond > max(_VISIBLE * height, _SIGNIFICANT * noise)
    rows = np.flatnonzero(stands_out | _rows_under_humps(flat, height))
    return int(rows[0]), int(rows[-1]) + 1


def _around_signal(s: Vector, y: Vector, widths: int, least: int) -> slice:
    start, stop = _signal_rows(s, y)
    margin = max(least, widths * (stop - start))
    return slice(max(0, start - margin), min(y.size, stop + margin))


def between_feet(s: Vector, y: Vector) -> slice:
    """The signal, and as far again on both sides, where y is back on its background."""
    return _around_signal(s, y, 1, 8)


def near_rows(s: Vector, y: Vector) -> slice:
    """The signal with its tails, and enough of the background to show the noise."""
    return _around_signal(s, y, _NEAR_WIDTHS, _NEAR_ROWS)
