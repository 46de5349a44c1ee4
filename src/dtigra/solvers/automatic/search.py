"""The course of a solve: explore at a noise level, refine down to δ, and polish the winner."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.solvers.automatic import verdict
from dtigra.solvers.automatic.alpha import Candidate, Goal, centre, fit_first, lower_alpha, polish
from dtigra.solvers.automatic.attempts import Terrain, attempts
from dtigra.solvers.automatic.level import CLOSE, ONWARD
from dtigra.solvers.automatic.minima import Minimum, is_agreed, podium, tally
from dtigra.solvers.automatic.objective import Objective, OutOfBudget
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.scouts import is_sparse
from dtigra.solvers.automatic.starts import has_slope
from dtigra.solvers.automatic.verdict import Floor
from dtigra.solvers.result import Status

# Cleaner data are first treated as if they had this much noise, as a share of the signal. That
# mostly finds the right valley, at a fraction of the steps.
PRETENDED_NOISE = 1e-3
ASSUMED_NOISE = 1e-2  # guides the starts if α is fixed and δ unknown
REFINED = 3  # minima that are followed on from the noise level of the search


class Answer(NamedTuple):
    point: Point
    alpha: float
    status: Status
    message: str = ""
    alternatives: tuple[Point, ...] = ()


class Findings(NamedTuple):
    minima: list[Minimum]  # the best first
    is_conclusive: bool  # for the best
    is_cut_short: bool


def explore(terrain: Terrain, x0: Vector | None, goal: Goal, noise: float) -> Findings:
    """Make attempts until one is conclusive, enough agree, or none is left."""
    objective = terrain.objective
    minima: list[Minimum] = []
    try:
        for found, is_conclusive in attempts(terrain, x0, goal, noise):
            minima = tally(objective, minima, found, goal)
            if is_conclusive or is_agreed(objective, minima):
                leads = verdict.distance(found.point.x, minima[0].found.point.x) < 0.3
                return Findings(minima, is_conclusive and leads, False)
    except OutOfBudget:
        return Findings(minima, False, True)
    return Findings(minima, False, False)


def refine(terrain: Terrain, found: Candidate, goal: Goal, floor: Floor) -> Candidate:
    """Follow a minimum down to the discrepancy, unless that means fitting the noise."""
    objective = terrain.objective
    if goal.alpha:
        return found
    if found.fits and floor.exceeds_delta:
        found = centre(objective, found, floor.likely, Goal(1.1 * floor.likely), CLOSE)
        trial = lower_alpha(objective, found, Goal(max(goal.residual, 0.8 * floor.likely)), CLOSE)
        if not trial.fits or verdict.amplifies(objective, found.point, trial.point):
            return found._replace(fits=found.point.residual <= goal.residual)
    if found.fits and found.point.residual > goal.residual:
        is_reachable = goal.residual > 1e-15 * objective.signal
        aim = goal if is_reachable else Goal(verdict.EXACT * objective.signal)
        found = lower_alpha(objective, found, aim, ONWARD, factor=16)
        if terrain.is_worth_fitting_first(found, aim):
            other = fit_first(objective, found.point.x, aim)
            found = min(found, other, key=lambda each: each.point.residual)
    return found._replace(fits=found.point.residual <= goal.residual)


def _beside_zero(
    objective: Objective, zero: Point, x0: Vector | None, delta: float, goal: Goal
) -> Iterator[Answer]:
    """Zero fits, and nothing has a lower penalty. But a start in another valley keeps it."""
    yield Answer(zero, 0.0, Status.CONVERGED, verdict.on_residual(objective, zero, delta, Floor()))
    if x0 is None or not (objective.is_small or objective.at(x0).residual <= goal.residual):
        return
    if max(objective.at(share * x0, 0).residual for share in (1, 0.5)) <= goal.residual:
        return
    found = fit_first(objective, x0, goal)
    if found.fits and objective.at(found.point.x / 2, 0).residual > goal.residual:
        point, alpha, _ = polish(objective, found, delta, goal)
        yield Answer(point, alpha, Status.CONVERGED, verdict.ZERO_FITS, (zero,))


def _failure(
    objective: Objective, findings: Findings, found: list[Candidate], goal: Goal, floor: Floor
) -> Answer:
    if findings.is_cut_short:
        raise OutOfBudget
    if (best := found[0]).point.residual == math.inf:
        return Answer(best.point, best.alpha, Status.DIVERGED)
    is_sure = findings.is_conclusive or findings.minima[0].visits >= 3
    message = verdict.why_stalled(objective, best.point, goal.residual, is_sure, floor)
    return Answer(best.point, best.alpha, Status.STALLED, message)


def _success(
    terrain: Terrain,
    findings: Findings,
    ranked: list[Candidate],
    delta: float,
    goal: Goal,
    floor: Floor,
) -> Answer:
    objective, (point, alpha, _) = terrain.objective, ranked[0]
    others = tuple(each.point for each in ranked[1:])
    if goal.alpha:
        if point.violation(alpha) > 0.01:
            return Answer(point, alpha, Status.STALLED, verdict.NOT_OPTIMAL)
        others = tuple(each for each in others if each.residual <= 1.1 * max(delta, point.residual))
    is_dense = not (findings.is_conclusive or is_sparse(objective, point.x))
    is_lone = findings.minima[0].visits == 1
    is_doubtful = is_dense and (terrain.is_suspect(point.x) or (is_lone and terrain.needs_scouts))
    doubts = (
        verdict.NOT_SPARSE if is_doubtful else "",
        verdict.on_alternatives(point, alpha, others),
        verdict.on_residual(objective, point, delta, floor),
    )
    return Answer(point, alpha, Status.CONVERGED, " ".join(filter(None, doubts)), others)


def _noise_to_aim_at(objective: Objective, delta: float, goal: Goal, floor: Floor) -> float:
    if goal.alpha and not delta:
        return ASSUMED_NOISE * objective.signal
    noise = floor.likely if floor.exceeds_delta else delta
    return noise if objective.is_small else max(noise, PRETENDED_NOISE * objective.signal)


def answers(
    objective: Objective, x0: Vector | None, delta: float, tau: float, alpha: float
) -> Iterator[Answer]:
    """Ever better answers, as the budget may end at any time. α is 0 unless it is fixed."""
    goal = Goal(alpha=alpha) if alpha else Goal(tau * delta)
    zero = objective.at(np.zeros(objective.unknowns))
    # Zero is a start only for parameters, where it stands for a guess that was given as the prior.
    if x0 is not None and not (x0.any() or (objective.is_small and has_slope(zero))):
        x0 = None
    for point in [zero] if x0 is None else [objective.at(x0), zero]:
        objective.progress.show(point, alpha)
    if not alpha and objective.norm(zero.difference) <= goal.residual:
        yield from _beside_zero(objective, zero, x0, delta, goal)
        return
    terrain = Terrain(objective, zero)
    floor = Floor() if alpha else verdict.noise_floor(objective, delta, goal.residual)
    noise = _noise_to_aim_at(objective, delta, goal, floor)
    findings = explore(terrain, x0, goal if alpha else Goal(tau * noise), noise)
    found = [each.found for each in findings.minima]
    if findings.is_conclusive and found[1:] and terrain.needs_scouts:  # dense fits mean nothing
        found[1:] = [each for each in found[1:] if is_sparse(objective, each.point.x)]
    found[:REFINED] = [refine(terrain, each, goal, floor) for each in found[:REFINED]]
    fitting = [c for c in found if c.fits and (alpha or c.point.residual <= goal.residual)]
    if not fitting:
        yield _failure(objective, findings, found, goal, floor)
        return
    if alpha and zero.functional(alpha) <= (1 + 1e-9) * fitting[0].point.functional(alpha):
        fitting = [Candidate(zero, alpha, True)]
    for ranked in podium(objective, fitting, delta, goal):
        yield _success(terrain, findings, ranked, delta, goal, floor)
