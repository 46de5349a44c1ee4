"""The rule for α, as a pure function of a path.

1. Find the α with the least score, to a factor of 2. Its fit would predict new data best.
2. Too small an α harms x sooner than it harms the fit. So double it three times, or for as
   long as the score stays as good, and take the α at which x changes least. That is the
   quasi-optimality of Tikhonov and Glasko (1965).

Only a residual of at most τδ counts. δ is given up if no α reaches it, or if x would take up noise
on the way. Noise that shows in the data then stands in for it. Or else the fit with the least score
gives the noise, as it does without δ.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from dtigra.kernels.powers import norm
from dtigra.solvers.automatic.alpha.levels import (
    EXACT,
    SPENT,
    STRIDE,
    Level,
    Path,
    downwards,
    is_spent,
    upwards,
)
from dtigra.solvers.automatic.alpha.noise import Watch
from dtigra.solvers.automatic.alpha.score import PLAINLY, STRICTNESS, Scoring, is_telling, noise_in

DOUBLINGS = 3
TAU = 1.1  # for the noise that stands in for δ
BAND = 0.86  # of √τ δ: no residual below this is sought, which for the usual τ is 0.9 δ
AIMS = 4  # the most tries to bring the residual up to that
RETREATS = 20  # the most strides back from an α that is larger than it need be
BELIED = 1.5  # times δ: a fit that shows more noise belies it
ROUNDING = 1e-15  # of the signal: a δ below this stands for exact data
UNEXPLAINED = 0.5  # of the signal: a fit that leaves more has not yet begun


class ChosenAlpha(NamedTuple):
    alpha: float
    best: Level  # by its score, so it tells most of the noise
    looser: Level | None = None  # one that predicts better, but misses τδ


def without_delta(path: Path) -> ChosenAlpha:
    return _chosen(path, Scoring.without_delta(path), path.at(path.first))


def with_delta(path: Path, delta: float, tau: float, visible: float = 0.0) -> ChosenAlpha:
    """`visible` is the noise that shows in the data themselves, or 0."""
    goal = tau * delta
    is_exact = goal <= ROUNDING * path.signal
    least_residual = EXACT * path.signal if is_exact else least_sought(delta, tau)
    watch = Watch(path, goal, visible)
    for level in downwards(path, path.at(path.first), least_residual):
        if watch.sees_noise_in(level):
            if harmless := watch.harmless_fit():
                return ChosenAlpha(harmless.alpha, harmless, watch.looser)
            if goal < visible and level.residual < visible:
                return with_delta(path, visible, TAU, visible)
            break
        if level.residual <= goal and not is_exact:
            score = Scoring(path.size, delta, least_residual, goal)
            return _within_goal(path, score, level)._replace(looser=watch.looser)
    return _chosen(path, Scoring.without_delta(path), watch.best())


def least_sought(delta: float, tau: float) -> float:
    return BAND * math.sqrt(tau) * delta


def beats_zero(best: Level, size: int, signal: float, delta: float, tau: float) -> bool:
    """Among many data, a plain signal can hide within τδ."""
    score = Scoring(size, delta, least_sought(delta, tau))
    return score.bar([best], PLAINLY) < score.of(signal, 0)


def _within_goal(path: Path, score: Scoring, start: Level) -> ChosenAlpha:
    """Too small a δ that is reached all the same would make the score reward any closer fit."""
    choice = _chosen(path, score, start)
    if choice.alpha < start.alpha and score.delta:
        noise = noise_in(choice.best, path.size)
        if noise > BELIED * score.delta:
            return _chosen(path, replace(score, delta=noise), start)
    return choice


def _chosen(path: Path, score: Scoring, start: Level) -> ChosenAlpha:
    best = _with_least_score(path, score, start)
    if not EXACT * path.signal < best.residual < math.inf and not score.delta:
        level = best
    elif best.residual < score.least_residual:
        level = _loosened(path, score, best)
    else:
        level = _steadiest(path, score, best)
    return ChosenAlpha(_lowest_alike(path, level).alpha, best)


def _with_least_score(path: Path, score: Scoring, start: Level) -> Level:
    """Go down and then up until the score has clearly risen, and look closer between."""
    levels = []
    for level in downwards(path, start, score.least_residual):
        levels.append(level)
        if _is_low_enough(path, score, levels):
            break
    higher = upwards(path, start)
    while not _is_high_enough(score, levels) and (top := next(higher, None)):
        levels.insert(0, top)
    best = min(levels, key=score)
    while True:
        beside = (2 * best.alpha, best.alpha / 2)
        inside = [alpha for alpha in beside if levels[-1].alpha < alpha < levels[0].alpha]
        better = min([best, *map(path.at, inside)], key=lambda each: (score(each), -each.alpha))
        if better is best:
            return best
        best = better


def _is_low_enough(path: Path, score: Scoring, levels: list[Level]) -> bool:
    """No α below the last one is likely to have a clearly lower score."""
    last, best = levels[-1], min(levels, key=score)
    if not score.allows(last) or not score.of(0.0, last.freedom) < score.bar(levels, -1):
        return True
    if score(last) < score.bar(levels):
        return False
    if score.delta:
        return True
    # The score also rises between parts of the signal that differ much in size.
    if best.residual > UNEXPLAINED * path.signal:
        return False
    least_unused, unused = 1 - path.most_freedom / path.size, 1 - best.freedom / path.size
    as_good = best.residual * (least_unused / unused) ** STRICTNESS
    return not (as_good > 0 and path.can_reach(as_good))


def _is_high_enough(score: Scoring, levels: list[Level]) -> bool:
    """The score has clearly risen, and rises still."""
    top = levels[0]
    if not score.allows(top):
        return True
    if not score(top) > score.bar(levels):
        return False
    return bool(score.delta) or (is_telling(top, score.size) and score(top) > score(levels[1]))


def _steadiest(path: Path, score: Scoring, best: Level) -> Level:
    most_residual = score.most_residual if score.delta else TAU * noise_in(best, path.size)
    levels, bar = [best], score.bar([best])

    def is_as_good(level: Level) -> bool:
        return score.of(level.residual, 0) <= bar and score(level) <= bar  # the first needs no df

    while best.penalty and (len(levels) <= DOUBLINGS or is_as_good(levels[-1])):
        higher = path.at(2 * levels[-1].alpha)
        if not higher.residual <= most_residual:
            break
        if not higher.penalty or is_spent(path, higher, levels[-1]):
            break  # the penalty has flattened x, which is steady but says nothing
        levels.append(higher)

    def change(level: Level) -> float:
        lower = path.at(level.alpha / 2).x
        return norm(level.x - lower, 2.0) / size if (size := norm(lower, 2.0)) else math.inf

    return min(levels, key=change) if len(levels) > 1 else best


def _lowest_alike(path: Path, level: Level) -> Level:
    """Once x costs nothing, a larger α would only magnify its rounding."""
    for _ in range(RETREATS):
        if not level.alpha * level.penalty <= SPENT * level.residual**2 / path.size < math.inf:
            break
        if not is_spent(path, level, lower := path.at(level.alpha / STRIDE)):
            break
        level = lower
    return level


def _loosened(path: Path, score: Scoring, level: Level) -> Level:
    """The residual may fall so steeply that one doubling leaps over all that is sought."""
    least, goal = score.least_residual, score.most_residual
    most = min(goal, ((score.delta or goal) + goal) / 2)
    higher = path.at(2 * level.alpha)
    for _ in range(AIMS):
        if higher.residual <= most or level.residual >= least:
            break
        share = ((least + most) / 2 - level.residual) / (higher.residual - level.residual)
        between = path.at(level.alpha + (share or 1 / 2) * (higher.alpha - level.alpha))
        level, higher = (between, higher) if between.residual <= most else (level, between)
    return higher if higher.residual <= most else level
