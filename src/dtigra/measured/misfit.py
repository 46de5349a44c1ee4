"""Tell a misfit from noise, by what the rows show. The fit's model of the noise has no say."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtigra.arrays import Vector
from dtigra.measured.estimate import Estimate
from dtigra.measured.scatter import deviation, local_scatter, running_median
from dtigra.noise import has_pattern, rms

# As shares of the signal's height:
_UNDER = 0.1  # a row with more of the signal lies under it, and any other beside it
_LARGE = 0.1  # a miss that spoils f; so does a pattern with this rms, even if it is a drift
_LARGE_LASTING = 0.07  # a miss that spoils f, if it lasts for many rows
_LARGE_PHANTOM = 0.05  # likewise, if the fit has a line there that the data lack
_LARGE_PATTERN = 0.05  # the rms that spoils f, if the pattern shows under the signal alone
_NOTABLE = 0.02  # a miss that is worth a warning
_LEAST = 0.005  # a smaller one is within the model's own accuracy
# As multiples of the noise:
_GLARING = 10  # a miss that is worth a warning, even if it is not notable
_ONLY_UNDER = 3  # a pattern under the signal, against the residual beside it
_HIDDEN_DRIFT = 3  # a drift, against what a line and a step leave of it
_BY_CHANCE = 2  # the standard errors by which an rms may exceed the given noise
# As shares of the fitted signal in a row:
_LACKING = 1 / 3, 2  # what the data lack of a phantom; any more is a dip of their own
# Rows:
_FEWEST_BESIDE = 8  # that can show a drift
_FEWEST_UNDER = 12  # that can outvote a stray row
_CLOSE = 4  # on each side of a row
_STRETCHES = 3, 9, 27  # over which a miss is sought
_LASTING = 9  # at least
_MEDIAN_ERROR = math.sqrt(math.pi / 2)  # against that of a mean


class Miss(NamedTuple):
    """The fit at its worst."""

    place: float  # on the axis
    share: float  # of the signal's height
    ratio: float  # to the noise
    is_large: bool  # it spoils f

    @property
    def is_notable(self) -> bool:
        return self.share > (_LEAST if self.ratio > _GLARING else _NOTABLE)

    def __str__(self) -> str:
        percent, ratio = (float(f"{value:.2g}") for value in (100 * self.share, self.ratio))
        size = f"{percent:g}% of their height, {ratio:g} times the noise"
        return f"near s = {self.place:.6g} by {size}"


def height(found: Estimate) -> float:
    """Of the signal. A fit that lowers the background must not make its misses seem smaller."""
    size = float(np.abs(found.signal).max())
    return min(size, float(np.ptp(found.y))) or size


def _is_under(found: Estimate) -> NDArray[np.bool_]:
    return np.abs(found.signal) > _UNDER * height(found)


def _drift(found: Estimate, rows: int = 1) -> float:
    """The deviation beside the signal, of medians over so many rows.

    A bad fit can leave a residual there too. So it is limited by what the data show themselves,
    about a line and a step.
    """
    is_beside = ~_is_under(found)
    if is_beside.sum() < _FEWEST_BESIDE:
        return 0.0
    slope = (found.s - found.s[0]) / np.ptp(found.s)
    step = np.cumsum(np.abs(found.signal))
    terms = np.c_[np.ones(slope.size), slope, step / step[-1]]
    bare = found.y - terms @ np.linalg.lstsq(terms[is_beside], found.y[is_beside])[0]
    left, shown = (running_median(v, rows // 2)[is_beside] for v in (found.residual, bare))
    return min(deviation(left), _HIDDEN_DRIFT * deviation(shown))


def _scatter(residual: Vector) -> Vector:
    """Many rows give a steady figure, but only a few show the noise on top of a narrow line."""
    return np.maximum(local_scatter(residual), local_scatter(residual, reach=_CLOSE))


def _most_allowed(rows: int, lacking: float) -> float:
    """Two lines in f give a third in y. If the data lack most of that, it is a phantom."""
    if _LACKING[0] < lacking < _LACKING[1]:
        return _LARGE_PHANTOM
    return _LARGE_LASTING if rows >= _LASTING else _LARGE


def _miss_over(rows: int, found: Estimate, is_noise_given: bool) -> Miss | None:
    """The largest median of the residual in so many rows that noise does not explain.

    Noise is what is given, what changes from row to row nearby, or what also shows beside the
    signal. The largest of n Gaussian values is about √(2 ln n) deviations.
    """
    medians = running_median(found.residual, rows // 2)
    per_row = found.noise if is_noise_given else _scatter(found.residual)
    noise = per_row * min(1, _MEDIAN_ERROR / math.sqrt(rows))
    if not is_noise_given:
        noise = np.maximum(noise, _drift(found, rows))
    by_chance = 1 + math.sqrt(2 * math.log(medians.size / rows))
    sizes = np.where(np.abs(medians) > by_chance * noise, np.abs(medians), 0)
    if not sizes[row := sizes.argmax()]:
        return None
    ratio = sizes[row] / max(noise[row], np.spacing(height(found)))
    share, lacking = sizes[row] / height(found), -medians[row] / (found.signal[row] or math.inf)
    return Miss(found.s[row], share, ratio, share > _most_allowed(rows, lacking))


def worst_miss(found: Estimate, is_noise_given: bool) -> Miss | None:
    """One stray row counts only if the signal has too few rows to outvote it."""
    if not (under := _is_under(found).sum()):
        return None
    lengths = [rows for rows in _STRETCHES if rows <= found.s.size / 4]
    if under < _FEWEST_UNDER:
        lengths.append(1)
    misses = (_miss_over(rows, found, is_noise_given) for rows in lengths)
    return max(filter(None, misses), key=lambda miss: (miss.is_large, miss.share), default=None)


def _is_within_noise(found: Estimate) -> bool:
    """Under the signal. The rms of n Gaussian values has a relative error of 1 / √(2n)."""
    scaled = (found.residual / found.noise)[_is_under(found)]
    return rms(scaled) <= 1 + _BY_CHANCE / math.sqrt(2 * scaled.size)


def large_pattern(found: Estimate, is_noise_given: bool) -> float | None:
    """The residual's rms under the signal, as a share of its height, if that spoils f."""
    under = found.residual[_is_under(found)]
    if under.size < 2 or not has_pattern(under):
        return None
    if is_noise_given and _is_within_noise(found):
        return None
    is_only_under = rms(under) > _ONLY_UNDER * _drift(found)
    share = rms(under) / height(found)
    return share if share > (_LARGE_PATTERN if is_only_under else _LARGE) else None
