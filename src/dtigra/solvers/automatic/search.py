"""The course of a solve: make attempts, refine the best, and polish the winner."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from dtigra.arrays import Vector
from dtigra.solvers.automatic import remarks, verdict
from dtigra.solvers.automatic.alpha.levels import EXACT
from dtigra.solvers.automatic.alpha.rules import beats_zero, least_sought
from dtigra.solvers.automatic.attempts import Attempts
from dtigra.solvers.automatic.budget import OutOfBudget
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.effort import PROVED
from dtigra.solvers.automatic.minima import Minimum, is_agreed, podium, tally
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.plans import Plan, plan_for
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.proof import STEEP, is_blocked
from dtigra.solvers.automatic.requests import Request, reconsidered
from dtigra.solvers.automatic.scouts import is_sparse
from dtigra.solvers.automatic.terrain import Terrain
from dtigra.solvers.automatic.ways import fit_first
from dtigra.solvers.result import Status

REFINED = 3  # minima that are followed on from the search's aim
SAME_VALLEY = 0.3  # the distance within which the best minimum is the conclusive attempt's
SURE = 3  # attempts that must stall at the same residual before δ is blamed
AS_CLOSE = 1.1  # an alternative may have so many times the answer's residual


class Answer(NamedTuple):
    found: Candidate
    status: Status
    message: str = ""
    alternatives: tuple[Point, ...] = ()


class Findings(NamedTuple):
    minima: list[Minimum]  # the best first
    is_conclusive: bool  # for the best
    cut_short: OutOfBudget | None = None


def explore(terrain: Terrain, plan: Plan, request: Request, x0: Vector | None) -> Findings:
    """Make attempts until one is conclusive, enough agree, or none is left."""
    objective, attempts = terrain.objective, Attempts(terrain, request, x0)
    minima: list[Minimum] = []
    try:
        for stage in plan.stages:
            for found, is_conclusive in stage(attempts):
                minima = tally(objective, minima, found, request)
                if is_conclusive or terrain.is_convex:
                    apart = objective.distance(found.point.x, minima[0].found.point.x)
                    return Findings(minima, apart < SAME_VALLEY)
                if is_agreed(objective, minima, request):
                    return Findings(minima, False)
    except OutOfBudget as end:
        return Findings(minima, False, end)
    return Findings(minima, False)


def _refined(terrain: Terrain, plan: Plan, request: Request, findings: Findings) -> list[Candidate]:
    """The best minimum, and those of the others that fit."""
    objective = terrain.objective
    best, *others = (each.found for each in findings.minima)
    others = [each for each in others if each.fits]
    if findings.is_conclusive and plan.relies_on_scouts:  # dense fits then mean nothing
        others = [each for each in others if is_sparse(objective, each.point.x)]

    def refine(found: Candidate) -> Candidate:
        if found.is_polished or (request.accepts(found.point) and found.fits):
            return found._replace(fits=request.accepts(found.point))
        return request.choose(objective, found)

    best = refine(best) if best.is_polished else request.choose(objective, best)
    if not best.fits and best.best_level:  # it has shown the noise
        return [best]
    others[: REFINED - 1] = map(refine, others[: REFINED - 1])
    return [best, *others]


def _beside_zero(terrain: Terrain, request: Request, x0: Vector | None) -> Iterator[Answer]:
    """Zero fits, and nothing has a lower penalty. But a start in another valley keeps it."""
    objective, zero, goal = terrain.objective, Candidate(terrain.zero, 0.0, True), request.goal
    words = _joined(verdict.on_zero(objective, goal), remarks.on_residual(objective, request, zero))
    yield Answer(zero, Status.CONVERGED, words)
    if objective.signal > least_sought(request.delta, request.tau) > 0 and terrain.is_convex:
        *_, answer = _searched(terrain, request, x0)
        best, noise = answer.found.best_level, (request.delta, request.tau)
        if best and beats_zero(best, objective.data.size, objective.signal, *noise):
            yield answer
        return
    if x0 is None or not goal:
        return
    is_in_a_valley = objective.is_small or objective.at(x0, 0).residual <= goal
    is_beside_zero = max(objective.at(share * x0, 0).residual for share in (1, 0.5)) <= goal
    if is_beside_zero or not is_in_a_valley:
        return
    found = fit_first(objective, x0, request)
    if request.accepts(found.point) and objective.at(found.point.x / 2, 0).residual > goal:
        found = request.polish(objective, found)
        if found.fits and found.point.optimality(found.alpha) <= PROVED:
            yield Answer(found, Status.CONVERGED, verdict.ZERO_FITS, (zero.point,))


def _failure(terrain: Terrain, request: Request, findings: Findings, best: Candidate) -> Answer:
    if best.point.residual == math.inf:
        return Answer(best, Status.DIVERGED)
    if verdict.lacks_precision(terrain.objective, best.point):
        return Answer(best, Status.STALLED, verdict.IMPRECISE)
    if is_blocked(terrain.objective, best.point, best.alpha):
        return Answer(best, Status.STALLED, verdict.BLOCKED)
    is_sure = findings.is_conclusive or findings.minima[0].visits >= SURE
    message = verdict.why_stalled(terrain.objective, best.point, request.goal, is_sure)
    return Answer(best, Status.STALLED, message)


def _why_unproved(objective: Objective, best: Candidate) -> str:
    if verdict.lacks_precision(objective, best.point):
        return verdict.IMPRECISE
    if not objective.is_linear and best.point.violation(best.alpha) > STEEP:
        return verdict.BLOCKED
    return verdict.unproved(best.point.optimality(best.alpha))


def _on_sparsity(terrain: Terrain, plan: Plan, findings: Findings, x: Vector) -> str:
    if findings.is_conclusive or not terrain.seeks_sparsity or is_sparse(terrain.objective, x):
        return ""
    is_lone = findings.minima[0].visits == 1
    if not (terrain.is_suspect(x) or (is_lone and plan.relies_on_scouts)):
        return ""
    return verdict.not_sparse(str(findings.cut_short or ""), terrain.objective.p)


def _success(
    terrain: Terrain, plan: Plan, request: Request, findings: Findings, ranked: list[Candidate]
) -> Answer:
    best, point = ranked[0], ranked[0].point
    if not best.fits:
        return _failure(terrain, request, findings, best)
    if point.optimality(best.alpha) > PROVED:
        return Answer(best, Status.STALLED, _why_unproved(terrain.objective, best))
    closest = max(request.goal, AS_CLOSE * max(point.residual, request.delta))
    others = tuple(each.point for each in ranked[1:] if each.point.residual <= closest)
    message = _joined(
        _on_sparsity(terrain, plan, findings, point.x),
        verdict.on_alternatives(point, best.alpha, others),
        remarks.on_residual(terrain.objective, request, best),
        verdict.on_proof(point, best.alpha),
    )
    return Answer(best, Status.CONVERGED, message, others)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _is_zero_as_good(terrain: Terrain, request: Request, found: Candidate) -> bool:
    objective, signal = terrain.objective, terrain.objective.signal
    penalty = found.alpha / objective.p * objective.penalty.measure(objective.origin).cost
    is_as_low = signal * signal / 2 + penalty <= (1 + 1e-9) * found.point.functional(found.alpha)
    return is_as_low and not objective.is_linear and request.accepts(terrain.zero)


def _searched(terrain: Terrain, request: Request, x0: Vector | None) -> Iterator[Answer]:
    objective, plan = terrain.objective, plan_for(terrain)
    findings = explore(terrain, plan, request, x0)
    best = findings.minima[0].found if findings.minima else None
    if findings.cut_short and not (best and best.fits):
        raise findings.cut_short
    if best and (not findings.cut_short or request.accepts(best.point)):
        yield Answer(best, Status.MAX_ITERATIONS)  # in case the budget ends before it is polished
    refined = _refined(terrain, plan, request, findings)
    if not (fitting := [each for each in refined if each.fits and request.accepts(each.point)]):
        if findings.cut_short:
            raise findings.cut_short
        failed = refined[0]
        if failed.alpha and 2 * EXACT * objective.signal < failed.point.residual < math.inf:
            yield Answer(failed, Status.MAX_ITERATIONS)
            failed = request.polish(objective, failed)
        yield _success(terrain, plan, request, findings, [failed])
        if second := reconsidered(request, failed):
            yield from _searched(terrain, second, x0)
        return
    if _is_zero_as_good(terrain, request, fitting[0]):
        fitting = [fitting[0]._replace(point=terrain.zero.with_slopes_of(fitting[0].point))]
    for ranked in podium(objective, fitting, request):
        yield (answer := _success(terrain, plan, request, findings, ranked))
    if answer.status == Status.CONVERGED:
        doubt = remarks.on_delta(objective, request, answer.found)
        yield answer._replace(message=_joined(doubt, answer.message))


def answers(terrain: Terrain, request: Request, x0: Vector | None) -> Iterator[Answer]:
    """Ever better answers, as the budget may end at any time."""
    objective = terrain.objective
    # Zero is a start only for parameters, where it stands for a guess that was given as the prior.
    if x0 is not None and not (x0.any() or (objective.is_small and terrain.has_slope)):
        x0 = None
    objective.progress.show(terrain.zero if x0 is None else objective.at(x0), request.alpha)
    is_zero_fitting = (
        objective.signal <= request.goal and objective.norm(terrain.zero.difference) <= request.goal
    )
    if is_zero_fitting and not (objective.penalty.transform and terrain.zero.cost):
        return _beside_zero(terrain, request, x0)
    return _searched(terrain, request, x0)
