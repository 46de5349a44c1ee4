"""Choose the background, the form of the noise and the penalty, each by its evidence."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from dtigra.arrays import Vector
from dtigra.measured.data import Data
from dtigra.measured.estimate import Report
from dtigra.measured.smooth.background import OnBackground
from dtigra.measured.smooth.evidence import Noise
from dtigra.measured.smooth.fit import Fit
from dtigra.measured.smooth.guesses import above_baseline, extent, guesses
from dtigra.measured.smooth.response import Response
from dtigra.measured.smooth.splines import Splines, knots_around
from dtigra.noise import estimate_noise
from dtigra.operators.counted import Counted

_ENOUGH_ROWS = 400
_EVEN, _GROWING, _DRIFTING = ("scale",), ("growth", "power"), ("memory", "echo")
_NO_BACKGROUND = 5  # what it must gain: a constant costs little, and a missing one much
_SAME = 0.03  # the relative distance within which two fits are one
_WORTH = 3  # the log evidence that a more involved form of noise must gain


def first_fits(
    data: Data, response: Response | None, f: Vector | None, is_positive: bool
) -> list[Fit]:
    """s lies in [0, 1]. `f` is a guess on even intervals after an onset, and None for a peak."""
    s, y, sigma, is_peak = data.s, data.y, data.sigma, f is None
    low, high = extent(s, y) if is_peak else (0.0, 1.0)
    margin = 0.3 * (high - low) + 2 / y.size
    low, high = max(0.0, low - margin), min(1.0, high + margin)
    inside = int(np.sum((low <= s) & (s <= high)))
    splines = Splines(knots_around(low, high, (high - low) / max(inside, 1)), is_peak, response)
    # Far more rows than the splines can follow are averaged in groups.
    group = max(1, min(math.ceil(s.size / _ENOUGH_ROWS), inside // 120))
    members = np.arange(s.size) // group
    counts = np.bincount(members)
    means = sparse.csr_array((1 / counts[members], (members, np.arange(s.size))))
    shape = np.sqrt(means @ (np.ones(s.size) if sigma is None else sigma**2) / counts)
    noise = Noise(float(np.clip(estimate_noise(y), 1e-3, 0.03)) if sigma is None else 1.0)

    bare = OnBackground(Counted(splines), means @ splines.sampling(s), means @ s, "none")
    x = np.ones(splines.centres.size)
    blank = Fit(splines, bare, means @ y, shape, is_positive, 2, 1.0, noise, x)
    if f is not None:
        return [blank.from_guess(f)]
    return _guessed(blank, blank.y)


def _guessed(fit: Fit, y: Vector) -> list[Fit]:
    """The fit from each guess at f, at the size of y."""
    height = max(1e-3, above_baseline(fit.operator.s, y).max())
    return [fit.from_guess(f, height) for f in guesses(fit.operator.s, y)]


def _best(fits: Sequence[Fit]) -> Fit:
    return max(fits, key=lambda fit: fit.log_evidence)


def choose(
    starts: Sequence[Fit], backgrounds: Sequence[str], knows_noise: bool, report: Report
) -> list[Fit]:
    """A fit for each order of the penalty, the best first."""
    estimate: tuple[str, ...] = () if knows_noise else _EVEN + _GROWING + _DRIFTING

    def from_afar(starts: Sequence[Fit], background: str) -> Fit:
        """Starts that fall into one valley are followed only once."""
        valleys: list[Fit] = []
        for fit in (start.on(background).stepped(12) for start in starts):
            if all(np.linalg.norm(fit.c - v.c) > _SAME * np.linalg.norm(v.c) for v in valleys):
                valleys.append(fit)
        return _best([fit.settled(estimate[:3], 1).settled(estimate, 1) for fit in valleys])

    fits: list[Fit] = []
    for background in backgrounds:
        report(f"background {background}")
        if background in ("none", "constant") and fits:
            tried = _best(fits).on(background).stepped()
        else:
            tried = from_afar(fits or starts, background)
        fits.append(tried.settled(estimate, 4))
        if background == "step" and starts[0].splines.is_peak:  # the guesses assumed a slope
            again = _guessed(starts[0], fits[-1].y - fits[-1].operator.background(fits[-1].x))
            other = from_afar(again[1:], background)
            if other.log_evidence > fits[-1].log_evidence - 20:
                fits[-1] = _best([fits[-1], other.settled(estimate, 4)])
    fit = max(fits, key=lambda fit: fit.log_evidence - _NO_BACKGROUND * (fit.operator.terms == 0))
    if not knows_noise:
        report("the form of the noise")
        for part, plain in ((_DRIFTING, {"memory": 0.0, "echo": 0.0}), (_GROWING, {"growth": 0.0})):
            fewer = tuple(name for name in estimate if name not in part)
            simple = replace(fit, noise=fit.noise._replace(**plain)).settled(fewer, 3)
            if simple.log_evidence > fit.log_evidence - _WORTH:
                fit, estimate = simple, fewer
    orders = []
    for order in (1, 2, 3):
        report(f"a penalty on differences of order {order}")
        other = replace(fit, order=order).tuned((), reach=1e3)
        orders.append(other.settled(estimate, 6).stepped(20))
    return sorted(orders, key=lambda fit: -fit.log_evidence)


def shares(fits: Sequence[Fit]) -> Vector:
    """Each fit's weight in the answer.

    The evidence of a linearised model is too sure of itself, and favours a rough f that has fitted
    some noise. So it is tempered, and first differences start from behind.
    """
    scores = np.array([fit.log_evidence / 3 - (fit.order == 1) for fit in fits])
    weights = np.exp(scores - scores.max())
    return np.asarray(weights / weights.sum())
