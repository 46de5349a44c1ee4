"""Where on the axis the signal lies, judged from the rows before any fit."""

import numpy as np
from numpy.typing import NDArray

from dtigra.arrays import Vector
from dtigra.measured.scatter import deviation, jumps, running_median

_FEWEST_ROWS = 64  # on a shorter axis, no line is narrow
_SIGNIFICANT = 4.5  # deviations of the noise
_OUTLYING = 3  # likewise
# As shares of the signal's height:
_PLAIN = 0.02
_FAINT = 0.003  # a wide pedestal so low can still hold much of f's area
# On each side of the signal:
_FOOT_ROWS = 8  # at least
_NEAR_ROWS = 120  # at least
_NEAR_WIDTHS = 2  # of the plain signal
_FAINT_WIDTHS = 1  # of the faint signal: a weak line of f lies twice as far out as its trace in y
_FAINT_ROWS = 1000  # at most, beyond the plain signal; with more, the fit could not resolve a line


def rim_rows(values: Vector) -> int:
    """How many rows show the level of an end."""
    return max(2, values.size // 20)


def end_levels(values: Vector) -> Vector:
    count = rim_rows(values)
    return np.array([np.median(values[:count]), np.median(values[-count:])])


def _mean_without_outliers(values: Vector) -> float:
    offsets = values - np.median(values)
    return float(values[np.abs(offsets) <= _OUTLYING * deviation(offsets)].mean())


def _beyond_a_step(values: Vector) -> Vector:
    """How far each value lies outside the range between the levels of the two ends."""
    return np.asarray(np.abs(values - values.clip(*np.sort(end_levels(values)))))


def _rows_under_humps(flat: Vector, least: float) -> NDArray[np.bool_]:
    """A low hump shows only in the medians of many rows."""
    blocks = np.array_split(np.arange(flat.size), _FEWEST_ROWS)
    medians = np.array([np.median(flat[rows]) for rows in blocks])
    least = max(least, _SIGNIFICANT * float(np.median(jumps(medians))))
    return np.repeat(_beyond_a_step(medians) > least, [rows.size for rows in blocks])


def _signal_rows(s: Vector, y: Vector, share: float) -> tuple[int, int]:
    """The first row that no slope or step explains, and the one after the last. Or else all rows.

    A row must lie off by `share` of the height. The noise is read from rows that lie well apart,
    so that it includes a drift.
    """
    lag = y.size // 16
    if y.size < _FEWEST_ROWS or not (runs := s[lag:] - s[:-lag]).all():
        return 0, y.size
    slope = _mean_without_outliers((y[lag:] - y[:-lag]) / runs)
    flat = running_median(y - slope * (s - s[0]), 1)
    beyond, noise = _beyond_a_step(flat), np.median(jumps(y, lag=1 + y.size // 100))
    if (height := beyond.max()) <= 2 * _SIGNIFICANT * noise:
        return 0, y.size
    stands_out = beyond > max(share * height, _SIGNIFICANT * noise)
    rows = np.flatnonzero(stands_out | _rows_under_humps(flat, share * height))
    return int(rows[0]), int(rows[-1]) + 1


def _around_signal(s: Vector, y: Vector, share: float, widths: float, least: int) -> slice:
    start, stop = _signal_rows(s, y, share)
    margin = max(least, round(widths * (stop - start)))
    return slice(max(0, start - margin), min(y.size, stop + margin))


def between_feet(s: Vector, y: Vector) -> slice:
    """The signal, and as far again on both sides, where y is back on its background."""
    return _around_signal(s, y, _PLAIN, 1, _FOOT_ROWS)


def near_rows(s: Vector, y: Vector) -> slice:
    """The signal with its tails and faint parts, and enough background to show the noise."""
    plain = _around_signal(s, y, _PLAIN, _NEAR_WIDTHS, _NEAR_ROWS)
    faint = _around_signal(s, y, _FAINT, _FAINT_WIDTHS, _NEAR_ROWS)
    start = np.clip(faint.start, plain.start - _FAINT_ROWS, plain.start)
    stop = np.clip(faint.stop, plain.stop, plain.stop + _FAINT_ROWS)
    return slice(int(start), int(stop))
