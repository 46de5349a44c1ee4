"""What the fit says about how far to trust f, in words."""

from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.estimate import Estimate
from dtigra.noise import correlation, estimate_noise, has_pattern, rms
from dtigra.solvers.result import Status

MISFIT = 0.05  # of the signal's height
NEGLIGIBLE = 3e-4  # likewise
OVERHANG = 0.25  # of f's maximum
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
    return share if size > 3 * usual and share > MISFIT and has_pattern(residual) else None


def _failure(found: Estimate, knows_noise: bool) -> str:
    residual, signal, noise = found.residual, found.signal, found.noise
    if np.linalg.norm(signal / noise) < 6:
        return "No signal stands out from the noise, so f means nothing."
    if share := _misfit(residual, signal, noise if knows_noise else None):
        return (
            "The data cannot be a self-convolution of this kind: the fit misses them by "
            f"{share:.0%} of their height. Check the background, the range and the sign of f."
        )
    if (found.overhang or 0) > OVERHANG:
        return (
            "The data cannot be a self-convolution of this kind, or are cropped too closely: "
            "much of f would lie beyond half of their axis."
        )
    if knows_noise and (ratio := rms(residual / noise)) > 1.5:
        return f"The residual is {ratio:.3g} times the given noise, which seems too small."
    is_short = found.search and found.search.status != Status.CONVERGED
    return "The fit did not reach the noise level." if is_short else ""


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


def judge(found: Estimate, knows_noise: bool) -> Verdict:
    ending = found.search and (found.search.status, found.search.message)
    if failure := _failure(found, knows_noise):
        return Verdict(*ending or (Status.STALLED, "The data are not fitted."), failure)
    height = float(np.abs(found.signal).max())
    structure = _structure(found.residual, found.residual / found.noise, height)
    words = [structure or "The residual looks like noise."]
    if found.alternatives:
        words.append("The answer is not unique: another f fits the data too.")
    if (change := found.sensitivity) is not None:
        warning = "The answer depends much on α. " * (change > SENSITIVE)
        words.append(f"{warning}A tenfold change of α moves f by {change:.0%}.")
    return Verdict(*ending or (Status.CONVERGED, Status.CONVERGED.message), " ".join(words))
