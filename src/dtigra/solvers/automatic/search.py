"""The course of a solve: explore at a noise level, refine down to δ, and polish the winner."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.solvers.automatic import verdict
from dtigra.solvers.automatic.alpha import Candidate, Goal, centre, fit_first, lower_alpha, polish
from dtigra.solvers.automatic.attempts import Terrain, attempts
from dtigra.solvers.automatic.level import CLOSE, ONWARD, ROUGH
from dtigra.solvers.automatic.minima import Minimum, is_agreed, podium, tally
from dtigra.solvers.automatic.objective import Objective, OutOfBudget, Point
from dtigra.solvers.automatic.scouts import is_sparse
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


def answers(
    objective: Objective, x0: Vector | None, delta: float, tau: float, alpha: float
) -> Iterator[Answer]:
    """Ever better answers, as the budget may end at any time. α is 0 unless it is fixed."""
    goal = Goal(alpha=alpha) if alpha else Goal(tau * delta)
    zero = objective.at(np.zeros(objective.unknowns))
    objective.progress.show(zero if x0 is None else objective.at(x0), alpha)
    objective.progress.show(zero, alpha)
    if not alpha and objective.norm(zero.difference) <= goal.residual:
        yield from _beside_zero(objective, zero, x0, delta, goal)
        return
    terrain = Terrain(objective, zero)
    floor = Floor() if alpha else verdict.noise_floor(objective, delta, goal.residual)
    noise = floor.likely if floor.exceeds_delta else delta
    if alpha and not delta:
        noise = ASSUMED_NOISE * objective.signal
    if not objective.is_small:
        noise = max(noise, PRETENDED_NOISE * objective.signal)
    minima, is_conclusive, is_cut_short = explore(
        terrain, x0, goal if alpha else Goal(tau * noise), noise
    )
    found = [refine(terrain, each.found, goal, floor) for each in minima[:REFINED]]
    found += [m.found for m in minima[REFINED:] if alpha or m.found.point.residual <= goal.residual]
    fitting = [each for each in found if each.fits]
    if not fitting:
        if is_cut_short:
            raise OutOfBudget
        point, alpha, _ = found[0]
        if point.residual == math.inf:
            yield Answer(point, alpha, Status.DIVERGED)
            return
        is_sure = minima[0].visits >= 3 or is_conclusive
        message = verdict.why_stalled(objective, point, goal.residual, is_sure, floor)
        yield Answer(point, alpha, Status.STALLED, message)
        return
    if terrain.needs_scouts and is_conclusive:
        fitting[1:] = [each for each in fitting[1:] if is_sparse(objective, each.point.x)]
    if alpha:
        fitting.append(lower_alpha(objective, Candidate(zero, alpha, False), goal, ROUGH))
    for (point, alpha, _), *others in podium(objective, fitting, delta, goal):
        points = tuple(other.point for other in others)
        if goal.alpha:
            points = tuple(
                each for each in points if each.residual <= 1.1 * max(delta, point.residual)
            )
        doubts = [
            verdict.on_residual(objective, point, delta, floor),
            ""
            if (is_conclusive and terrain.needs_scouts) or not terrain.is_suspect(point.x)
            else verdict.NOT_SPARSE,
            verdict.on_alternatives(point, alpha, points),
        ]
        if goal.alpha and point.violation(alpha) > 0.01:
            yield Answer(point, alpha, Status.STALLED, verdict.NOT_OPTIMAL)
        else:
            yield Answer(point, alpha, Status.CONVERGED, " ".join(filter(None, doubts)), points)
