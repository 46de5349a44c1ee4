"""What the fit says about how far to trust f, in words."""

from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.bad_rows import SATURATED
from dtigra.measured.band import features
from dtigra.measured.data import Data
from dtigra.measured.estimate import Estimate
from dtigra.noise import correlation, estimate_noise, has_pattern, rms
from dtigra.solvers.result import Status

SHAPES = {"peak": "a peak", "dip": "a dip", "onset": "a rise from an onset"}
_UNFIT = "The data cannot be a self-convolution of this kind"
_CHECK = "Check the background, the range and the sign of f."
MISFIT = 0.05  # of the signal's height
NEGLIGIBLE = 3e-4  # likewise
OVERHANG = 0.25  # of f's maximum
CUT = 0.2  # of the signal's height, at an end of the axis
VAGUE = 0.3  # the band's half-width, as a share of f
SENSITIVE = 0.15  # relative change of f for a tenfold α


class Verdict(NamedTuple):
    status: Status
    message: str  # on the status
    text: str


def _misfit(residual: Vector, signal: Vector, noise: Vector | None) -> float | None:
    """The residual under the signal as a share of its height, if noise cannot explain it.

    Noise is what is given, what changes from row to row, or what also shows beside the signal.
    """
    under = np.abs(signal) > 0.1 * np.abs(signal).max()
    if under.sum() < 8:
        return None
    quiet = residual[~under] if np.sum(~under) >= 8 else np.zeros(1)
    usual = max(estimate_noise(residual[under]), rms(quiet)) if noise is None else rms(noise[under])
    size = rms(residual[under])
    share = size / float(np.abs(signal).max())
    limit = MISFIT if size > 3 * usual else 2 * MISFIT  # a drift so large spoils f all the same
    return share if share > limit and has_pattern(residual) else None


def _failure(found: Estimate, data: Data) -> str:
    """Why f cannot be used, if so."""
    shape, noise, size = found.choices.shape, found.noise, np.abs(found.signal)
    if np.linalg.norm(size / noise) < 6:
        return "No signal stands out from the noise, so f means nothing."
    if found.rival:
        both = " from ".join(SHAPES[name] for name in (shape, found.rival))
        return f"The data cannot tell {both}, and f differs. Widen the range, or give --shape."
    if shape == "dip":
        return "y is a dip, which no self-convolution is. If -y is one, change the sign of y."
    if shape == "peak" and size[[0, -1]].max() > CUT * size.max():
        return "The peak is cut off: the data are cropped too closely. Widen the range."
    if share := _misfit(found.residual, found.signal, None if data.sigma is None else noise):
        return f"{_UNFIT}: the fit misses them by {share:.0%} of their height. {_CHECK}"
    if (found.overhang or 0) > OVERHANG:
        return f"{_UNFIT}, or are cropped too closely: much of f would lie beyond half their axis."
    if sum(bad.kind == SATURATED for bad in data.left_out) > np.sum(size > size.max() / 2) / 2:
        return "The top is flat: too much of the signal is saturated. Measure with less exposure."
    step = np.interp(found.s[size.argmax()], found.s, np.gradient(found.s))
    if shape == "peak" and features(found.t, found.f)[1] < 1.25 * step:
        return "f is only about one row wide. It follows a spike, or needs a finer axis."
    if found.search and found.search.status == Status.CONVERGED:  # by the method's own rule
        return ""
    if data.sigma is not None and (ratio := rms(found.residual / noise)) > 1.5:
        return f"The residual is {ratio:.3g} times the given noise, which seems too small."
    if found.search:
        return "The fit did not reach the noise level."
    if found.band and (doubt := rms(found.band.high - found.band.low) / 2 / rms(found.f)) > VAGUE:
        return f"The data hardly determine f: its band is ± {doubt:.0%} of its size."
    return ""


def _structure(residual: Vector, scaled: Vector, height: float) -> str:
    size, lags = rms(residual) / height, range(1, scaled.size // 3)
    if size < NEGLIGIBLE or not has_pattern(scaled):
        return ""
    reach = next((k for k in lags if correlation(scaled, k) < 0.2), lags[-1])
    return (
        f"The residual has structure over about {reach} rows, at {100 * size:.2g}% of the signal's "
        "height. It may be correlated noise, or something that the model lacks; distrust the finer "
        "details of f."
    )


def judge(found: Estimate, data: Data) -> Verdict:
    """The status is `converged` only if f can be used."""
    ending = found.search or Status.CONVERGED
    if failure := _failure(found, data):
        if found.search and found.search.status != Status.CONVERGED:
            return Verdict(found.search.status, found.search.message, failure)
        return Verdict(Status.STALLED, "Do not use this f.", failure)
    scaled, height = found.residual / found.noise, float(np.abs(found.signal).max())
    words = [_structure(found.residual, scaled, height) or "The residual looks like noise."]
    if found.search and rms(scaled) > 1.5:
        words = [f"The method's own rule stopped it at {rms(scaled):.2g} times the noise."]
    if found.alternatives:
        words.append("The answer is not unique: another f fits the data too.")
    if (change := found.sensitivity) is not None:
        warning = "The answer depends much on α. " * (change > SENSITIVE)
        words.append(f"{warning}A tenfold change of α moves f by {change:.0%}.")
    return Verdict(Status.CONVERGED, ending.message, " ".join(words))
