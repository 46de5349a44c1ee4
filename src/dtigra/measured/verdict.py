"""What the fit says about how far to trust f, in words."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured import misfit
from dtigra.measured.bad_rows import SATURATED
from dtigra.measured.band import features
from dtigra.measured.data import Data
from dtigra.measured.estimate import Estimate
from dtigra.measured.misfit import Miss
from dtigra.measured.outline import between_feet, rim_rows
from dtigra.noise import correlation, has_pattern, rms
from dtigra.solvers.result import Status

SHAPES = {"peak": "a peak", "dip": "a dip", "onset": "a rise from an onset"}
_UNFIT = "The data cannot be a self-convolution of this kind"
_CHECK = "Check the background, the range and the sign of f."
_DISTRUST = "Distrust the finer details of f."

_FAINT = 6  # the signal's norm, in units of the noise
_ABOVE_NOISE = 1.5  # the residual's rms, likewise
_NEGLIGIBLE = 3e-4  # of the signal's height: the residual's rms
_CUT = 0.2  # of the fitted signal's maximum: its value at an end of the axis
_SUNK = 0.25  # likewise: its value where y has come down
_AT_REST = 0.03  # likewise: the change of y over the outer tenth of the axis
_OVERHANG = 0.25  # of f's maximum
_TOO_NARROW = 1.25  # rows: the width of f
_VAGUE = 0.3  # the band's half-width, as a share of f
_SENSITIVE = 0.15  # the relative change of f for a tenfold α
_UNRELATED = 0.2  # the correlation of two rows


class Verdict(NamedTuple):
    status: Status
    message: str  # on the status
    text: str


def _is_cut_off(end: int, found: Estimate) -> bool:
    """At the first or last row, the signal is high, and y has not come to rest."""
    size = np.abs(found.signal)
    if size[end] <= _CUT * size.max():
        return False
    above = (found.y - found.background)[between_feet(found.s, found.y)]
    inwards = above if end == 0 else np.flip(above)
    count = rim_rows(above)
    outer, inner = inwards[:count].mean(), inwards[count : 2 * count].mean()
    doubt = 2 * found.noise[end] / np.sqrt(count)
    is_flat = abs(inner - outer) < _AT_REST * size.max() + doubt
    is_low = outer < (above.min() + above.max()) / 2
    return not (is_flat and is_low)


def _has_sunk_the_background(found: Estimate) -> bool:
    """Where y is back on its baseline, the fit still has much signal. Almost any y fits so."""
    size, feet = np.abs(found.signal), between_feet(found.s, found.y)
    at_ends, at_feet = size[[0, -1]].max(), size[feet][[0, -1]].max()
    return bool(at_ends > _CUT * size.max() or at_feet > _SUNK * size.max())


def _faults_of_shape(found: Estimate) -> Iterator[str]:
    shape, size = found.choices.shape, np.abs(found.signal)
    if np.linalg.norm(size / found.noise) < _FAINT:
        yield "No signal stands out from the noise, so f means nothing."
    if found.rival:
        both = " from ".join(SHAPES[name] for name in (shape, found.rival))
        yield f"The data cannot tell {both}, and f differs. Widen the range, or give --shape."
    if shape == "dip":
        yield "y is a dip, which no self-convolution is. If -y is one, change the sign of y."
    if shape == "peak" and (_is_cut_off(0, found) or _is_cut_off(-1, found)):
        yield "The peak is cut off: the data are cropped too closely. Widen the range."
    if shape == "peak" and _has_sunk_the_background(found):
        yield f"{_UNFIT}: the fit needs a background far below their baseline. {_CHECK}"


def _faults_of_fit(found: Estimate, data: Data, miss: Miss | None) -> Iterator[str]:
    size = np.abs(found.signal)
    if miss and miss.is_large:
        yield f"{_UNFIT}: the fit misses them {miss}. {_CHECK}"
    if share := misfit.large_pattern(found, is_noise_given=data.sigma is not None):
        yield f"{_UNFIT}: the fit misses them by {share:.0%} of their height. {_CHECK}"
    if (found.overhang or 0) > _OVERHANG:
        yield f"{_UNFIT}, or are cropped too closely: much of f would lie beyond half their axis."
    saturated = sum(bad.kind == SATURATED for bad in data.left_out)
    if saturated > np.sum(size > size.max() / 2) / 2:
        yield "The top is flat: too much of the signal is saturated. Measure with less exposure."
    step = np.interp(found.s[size.argmax()], found.s, np.gradient(found.s))
    if found.choices.shape == "peak" and features(found.t, found.f)[1] < _TOO_NARROW * step:
        yield "f is only about one row wide. It follows a spike, or needs a finer axis."


def _faults_of_accuracy(found: Estimate, data: Data) -> Iterator[str]:
    if found.search and found.search.status == Status.CONVERGED:  # by the method's own rule
        return
    ratio = rms(found.residual / found.noise)
    if data.sigma is not None and ratio > _ABOVE_NOISE:
        yield f"The residual is {ratio:.3g} times the given noise, which seems too small."
    if found.search:
        yield "The fit did not reach the noise level."
    if found.band and (doubt := rms(found.band.high - found.band.low) / 2 / rms(found.f)) > _VAGUE:
        yield f"The data hardly determine f: its band is ± {doubt:.0%} of its size."


def _faults(found: Estimate, data: Data, miss: Miss | None) -> Iterator[str]:
    """Why f cannot be used, the most basic reason first."""
    yield from _faults_of_shape(found)
    yield from _faults_of_fit(found, data, miss)
    yield from _faults_of_accuracy(found, data)


def _reach(scaled: Vector) -> int:
    """Over how many rows the residual keeps its sign."""
    lags = range(2, scaled.size // 3)
    return next((lag for lag in lags if correlation(scaled, lag) < _UNRELATED), lags[-1])


def _described_residual(found: Estimate, miss: Miss | None) -> str:
    scaled, size = found.residual / found.noise, rms(found.residual) / misfit.height(found)
    if found.search and rms(scaled) > _ABOVE_NOISE:
        return f"The method's own rule stopped it at {rms(scaled):.2g} times the noise."
    words = []
    if size >= _NEGLIGIBLE and has_pattern(scaled):
        words.append(
            f"The residual has structure over about {_reach(scaled)} rows, at {100 * size:.2g}% of "
            "the signal's height. It may be correlated noise, or something that the model lacks."
        )
    if miss and miss.is_notable:
        words.append(f"The fit misses the data {miss}.")
    return " ".join([*words, _DISTRUST]) if words else "The residual looks like noise."


def judge(found: Estimate, data: Data) -> Verdict:
    """The status is `converged` only if f can be used."""
    ending = found.search or Status.CONVERGED
    miss = misfit.worst_miss(found, is_noise_given=data.sigma is not None)
    if fault := next(_faults(found, data, miss), None):
        if found.search and found.search.status != Status.CONVERGED:
            return Verdict(found.search.status, found.search.message, fault)
        return Verdict(Status.STALLED, "Do not use this f.", fault)
    words = [_described_residual(found, miss)]
    if found.alternatives:
        words.append("The answer is not unique: another f fits the data too.")
    if (change := found.sensitivity) is not None:
        if change > _SENSITIVE:
            words.append("The answer depends much on α.")
        words.append(f"A tenfold change of α moves f by {change:.0%}.")
    return Verdict(Status.CONVERGED, ending.message, " ".join(words))
