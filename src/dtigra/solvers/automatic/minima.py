"""The distinct minima that the attempts have found, and their ranking."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.effort import CLOSE, DISTINCT
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.requests import Request
from dtigra.solvers.automatic.verdict import FEW_DATA, looks_stuck

NEAR = 0.05  # the relative distance within which two answers are the same
OVERFITTED = 4  # with many unknowns, a valley that needs an α so much smaller fits only by force
AGREEING = 4  # the search ends once this many attempts have reached its best minimum,
AGREEING_ON_MISFIT = 16  # or this many, if that leaves a pattern and there is no δ to reach


class Minimum(NamedTuple):
    found: Candidate
    visits: int = 1


def _at(objective: Objective, found: Candidate, alpha: float) -> Point:
    return found.point if found.alpha == alpha else minimise(objective, found.point, alpha, CLOSE)


def _is_same(objective: Objective, new: Candidate, known: Candidate) -> bool:
    """Attempts that stall at the same residual count as one minimum."""
    if not (new.fits and known.fits):
        residuals = new.point.residual, known.point.residual
        return new.fits == known.fits and math.isclose(*residuals, rel_tol=0.05)
    apart = objective.distance(new.point.x, known.point.x)
    if NEAR < apart < 6 * NEAR:  # perhaps only by their α
        apart = objective.distance(_at(objective, new, known.alpha).x, known.point.x)
    return apart <= NEAR


def _is_better(objective: Objective, new: Candidate, best: Candidate) -> bool:
    if not (new.fits and best.fits):
        return (new.fits, -new.point.residual) > (best.fits, -best.point.residual)
    alpha = min(new.alpha, best.alpha)
    return _at(objective, new, alpha).functional(alpha) < _at(objective, best, alpha).functional(
        alpha
    )


def tally(
    objective: Objective, minima: list[Minimum], new: Candidate, request: Request
) -> list[Minimum]:
    """The minima with one more attempt. The best comes first."""
    if new.fits and not new.is_polished:
        new = request.confirm(objective, new, request.aim)
    for k, (known, visits) in enumerate(minima):
        if _is_same(objective, new, known):
            return [*minima[:k], Minimum(known, visits + 1), *minima[k + 1 :]]
    is_best = not minima or _is_better(objective, new, minima[0].found)
    return [Minimum(new), *minima] if is_best else [*minima, Minimum(new)]


def is_agreed(objective: Objective, minima: Sequence[Minimum], request: Request) -> bool:
    """Enough attempts have reached the best minimum, and it fits or leaves only noise."""
    (point, _, fits, *_), visits = minima[0]
    if fits and visits == 2 and len(minima) == 1 and not objective.is_small:
        return True  # no sign of a second valley
    if visits >= AGREEING_ON_MISFIT and not request.goal:
        return True  # nothing says that a better fit exists
    is_noise = point.difference.size >= FEW_DATA and not looks_stuck(objective, point)
    return visits >= AGREEING and (fits or is_noise)


def is_behind_ridge(objective: Objective, point: Point, other: Point, alpha: float) -> bool:
    """Φ_α rises on the way from the higher of two points to the lower, or to its nearest twin."""
    low, high = sorted((point, other), key=lambda each: each.functional(alpha))
    move = objective.aligned(low.x, high.x) - high.x
    on_the_way = (objective.at(high.x + share * move, 0) for share in (0.5, 0.2, 0.05))
    return any(each.functional(alpha) > high.functional(alpha) for each in on_the_way)


def rivals(
    objective: Objective, answer: Candidate, others: Sequence[Candidate], request: Request
) -> list[Candidate]:
    """Those of `others` that are other minima at the answer's α, and not just unfinished runs.

    Each is then followed to a smaller α, if it needs that to fit the data.
    """
    alpha, distinct, kept = answer.alpha, [answer.point], []
    for other in others:
        if not objective.is_small and other.alpha < alpha / OVERFITTED:
            continue
        point = minimise(objective, other.point, alpha, DISTINCT)
        if all(
            objective.distance(point.x, known.x) > NEAR
            and is_behind_ridge(objective, point, known, alpha)
            for known in distinct
        ):
            distinct.append(point)
            kept.append(request.confirm(objective, Candidate(point, alpha, True), request.goal))
    kept = [
        each
        for each in kept
        if each.fits and objective.distance(each.point.x, answer.point.x) > NEAR
    ]
    return sorted(kept, key=lambda each: each.point.functional(alpha))


def podium(
    objective: Objective, fitting: Sequence[Candidate], request: Request
) -> Iterator[list[Candidate]]:
    """The answer and then its alternatives, in ever better versions, as the budget may end."""
    answer = request.polish(objective, fitting[0])
    yield [answer]
    if not answer.fits:
        return
    others = rivals(objective, answer, fitting[1:], request)
    yield [answer, *others]
    least = answer.point.functional(answer.alpha)
    if not (others and others[0].point.functional(answer.alpha) < least):
        return
    if (better := request.polish(objective, others[0])).fits:
        yield [better, *rivals(objective, better, [answer, *others[1:]], request)]
