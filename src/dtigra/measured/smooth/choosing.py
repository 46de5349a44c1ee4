"""Choose the background, the form of the noise and the penalty, each by its evidence."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.estimate import Report
from dtigra.measured.smooth.fit import Fit
from dtigra.measured.smooth.roughness import (
    ANGULAR,
    FOR_ANY_SHAPE,
    POINTED,
    ROUND,
    VERY_POINTED,
    Roughness,
)
from dtigra.measured.smooth.starting import guessed

_EVEN, _GROWING, _DRIFTING = ("scale",), ("growth", "power"), ("memory", "echo")
_SAME = 0.03  # the relative distance within which two fits are one
_SLIGHT_STEP = 0.04  # of y's height: it would hardly change the guesses at f
# In log evidence:
_NO_BACKGROUND = 5  # what it must gain: a constant costs little, and a missing one much
_WITHIN_REACH = 20  # what a fit may yet gain as it settles
_WORTH = 3  # what a more involved form of noise must gain
_TEMPER = 3  # the evidence of a linearised model is too sure of itself, so it is divided by this
_ANGULAR_HANDICAP = 3  # it favours a rough f that has fitted some noise
_POINTED_HANDICAP = 12  # and a prior that follows f closely
_POINTED_LEAD = 6  # after which the other forms with quiet tails are worth a fit

Fields = tuple[str, ...]  # those of the noise that are estimated


def choose(
    starts: Sequence[Fit], backgrounds: Sequence[str], knows_noise: bool, report: Report
) -> list[Fit]:
    """A fit for each form of the penalty, the best first."""
    fields: Fields = () if knows_noise else _EVEN + _GROWING + _DRIFTING
    fit = _on_the_best_background(starts, backgrounds, fields, report)
    if not knows_noise:
        report("the form of the noise")
        fit, fields = _with_the_plainest_noise(fit, fields)
    return sorted(_with_each_penalty(fit, fields, report), key=_score, reverse=True)


def _best(fits: Sequence[Fit]) -> Fit:
    return max(fits, key=lambda fit: fit.log_evidence)


def _from_afar(starts: Sequence[Fit], background: str, fields: Fields) -> Fit:
    """Starts that fall into one valley are followed only once."""
    valleys: list[Fit] = []
    for fit in (start.on(background).stepped(12) for start in starts):
        if all(np.linalg.norm(fit.c - v.c) > _SAME * np.linalg.norm(v.c) for v in valleys):
            valleys.append(fit)
    uncorrelated = tuple(name for name in fields if name not in _DRIFTING)
    return _best([fit.settled(uncorrelated, 1).settled(fields, 1) for fit in valleys])


def _guessed_above_its_step(fit: Fit, blank: Fit, fields: Fields) -> Fit:
    """The first guesses took the background for a slope, so they are made again."""
    background = fit.operator.background(fit.x)
    if np.ptp(background) < _SLIGHT_STEP:
        return fit
    _, *guesses = guessed(blank, fit.y - background)
    other = _from_afar(guesses, "step", fields)
    if other.log_evidence < fit.log_evidence - _WITHIN_REACH:
        return fit
    return _best([fit, other.settled(fields, 4)])


def _on_the_best_background(
    starts: Sequence[Fit], backgrounds: Sequence[str], fields: Fields, report: Report
) -> Fit:
    fits: list[Fit] = []
    for background in backgrounds:
        report(f"background {background}")
        if background in ("none", "constant") and fits:
            fit = _best(fits).on(background).stepped()
        else:
            fit = _from_afar(fits or starts, background, fields)
        fit = fit.settled(fields, 4)
        if background == "step" and fit.splines.is_peak:
            fit = _guessed_above_its_step(fit, starts[0], fields)
        fits.append(fit)
    return max(fits, key=lambda fit: fit.log_evidence - _NO_BACKGROUND * (fit.operator.terms == 0))


def _with_the_plainest_noise(fit: Fit, fields: Fields) -> tuple[Fit, Fields]:
    for part, plain in ((_DRIFTING, {"memory": 0.0, "echo": 0.0}), (_GROWING, {"growth": 0.0})):
        fewer = tuple(name for name in fields if name not in part)
        simple = replace(fit, noise=fit.noise._replace(**plain)).settled(fewer, 3)
        if simple.log_evidence > fit.log_evidence - _WORTH:
            fit, fields = simple, fewer
    return fit, fields


def _with_each_penalty(fit: Fit, fields: Fields, report: Report) -> list[Fit]:
    def under(roughness: Roughness, start: Fit) -> Fit:
        report(f"a penalty on differences of order {roughness.order}")
        tuned = replace(start, roughness=roughness).tuned((), reach=1e3)
        return tuned.settled(fields, 6).stepped(20)

    fits = [under(roughness, fit) for roughness in FOR_ANY_SHAPE]
    if fit.splines.is_peak:
        fits.append(pointed := under(POINTED, fit))
        if max(fits, key=lambda each: _score(each, _POINTED_LEAD)) is pointed:
            fits += [under(VERY_POINTED, pointed), under(ROUND, fit)]
    return fits


def _score(fit: Fit, pointed_handicap: float = _POINTED_HANDICAP) -> float:
    handicaps = {
        ANGULAR: _ANGULAR_HANDICAP,
        POINTED: pointed_handicap,
        VERY_POINTED: pointed_handicap,
    }
    return fit.log_evidence - handicaps.get(fit.roughness, 0)


def _weights(scores: Sequence[float]) -> Vector:
    weights = np.exp((np.array(scores) - max(scores)) / _TEMPER)
    return np.asarray(weights / weights.sum())


def shares_of_the_answer(fits: Sequence[Fit]) -> Vector:
    return _weights([_score(fit) for fit in fits])


def shares_of_the_band(fits: Sequence[Fit]) -> Vector:
    """Noise hides how sharp a top is, so the band gives a pointed f its full weight."""
    return _weights([_score(fit, pointed_handicap=0) for fit in fits])
