"""Where the splines' knots lie. They are given on y's axis s, as shares of it: f's t is s/2."""

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.scatter import jumps, local_scatter
from dtigra.measured.smooth.guesses import above_baseline, extent

_CORE_KNOTS = 8, 56  # the least and the largest number; between them, one for each row
_MOST_KNOTS = 256
_MARGIN = 0.3  # of the peak's extent: the core reaches so far beyond it
_GROWTH = 1.25  # of the knots' spacing, outside the core
_SHARP = 0.02  # of y's height: the `jumps` of a bell that is five lags wide
_SHARPER_THAN_THE_ROWS = 0.05  # likewise; f may then have detail between the rows
_SIGNIFICANT = 5  # deviations of the noise
_ABOUT = 0.75  # of a lag: a step that counts as one
_LAGS_ON_THE_AXIS = 16  # at least


def _around(low: float, high: float, count: int) -> Vector:
    """`count` even steps between `low` and `high`, and ever wider ones outside."""
    sides = []
    for room in (low, 1 - high):
        steps = (high - low) / count * _GROWTH ** np.arange(1, 80)
        reach = np.cumsum(steps[: np.searchsorted(np.cumsum(steps), room) + 1])
        sides.append(reach * room / reach[-1] if room > steps[0] / 2 else reach[:0])
    knots = np.r_[low - sides[0][::-1], np.linspace(low, high, count + 1), high + sides[1]]
    return np.asarray((knots - knots[0]) / (knots[-1] - knots[0]))


def _is_sharp(y: Vector, lag: int) -> Vector:
    """At each row, whether y has detail above its noise that knots `lag` rows apart would miss."""
    sizes = jumps(y, lag)
    noise = np.maximum(local_scatter(y), np.median(sizes))
    least = _SHARP if lag > 1 else _SHARPER_THAN_THE_ROWS
    return np.asarray(sizes > np.maximum(least * np.ptp(y), _SIGNIFICANT * noise))


def _refined(knots: Vector, s: Vector, y: Vector) -> Vector:
    """With the steps halved wherever y shows detail that they would miss.

    A detail of y is the square of one in f, or else the product of one with f's main line.
    """
    row, top = np.ptp(s) / (s.size - 1), s[above_baseline(s, y).argmax()]
    for power in reversed(range((s.size // _LAGS_ON_THE_AXIS).bit_length())):
        sharp = s[_is_sharp(y, lag := 2**power)]
        counts, _ = np.histogram(np.r_[sharp, 2 * sharp - top], knots)
        is_halved = (counts > 0) & (np.diff(knots) > _ABOUT * lag * row)
        if knots.size + is_halved.sum() > _MOST_KNOTS:
            break
        knots = np.sort(np.r_[knots, (knots[1:] + knots[:-1])[is_halved] / 2])
    return knots


def peak_knots(s: Vector, y: Vector) -> Vector:
    """Densest in a core under the peak."""
    low, high = extent(s, y)
    margin = _MARGIN * (high - low) + 2 / y.size
    low, high = max(0.0, low - margin), min(1.0, high + margin)
    rows = np.sum((low <= s) & (s <= high))
    return _refined(_around(low, high, int(np.clip(rows, *_CORE_KNOTS))), s, y)


def onset_knots(rows: int) -> Vector:
    return np.linspace(0, 1, np.clip(rows, *_CORE_KNOTS) + 1, dtype=np.float64)
