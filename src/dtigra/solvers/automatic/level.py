"""How to minimise one level: Φ_α at one α.

A convex level takes first-order steps for as long as cost.py allows, and then the Newton core. A
nonlinear one does the same, with a linear model for each step of the core.
"""

import math
from itertools import islice

from dtigra.solvers.automatic.convex.by_newton import by_newton
from dtigra.solvers.automatic.convex.by_steps import by_steps, last_of, needs_proof
from dtigra.solvers.automatic.convex.gap import with_dual_proof
from dtigra.solvers.automatic.cost import has_models, patience
from dtigra.solvers.automatic.effort import ON_MODEL, Effort
from dtigra.solvers.automatic.gauss_newton import gauss_newton_steps
from dtigra.solvers.automatic.linear_model import model_steps
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point

ZEROS_BY_NEWTON = 50  # steps; at p = 1 they only ever approach the zeros
TO_THE_END = 1e-7  # the tolerance of Gauss–Newton steps, if the slopes are to be right too
FINISH = 10  # first-order steps after Newton's method


def minimise(objective: Objective, point: Point, alpha: float, effort: Effort) -> Point:
    """Go downhill from `point`."""
    objective.progress.level(point, alpha)
    if not 0 < point.functional(alpha) < math.inf:
        return point
    if objective.is_linear:
        point = _convex_minimum(objective, point, alpha, effort)
    # That may have shown that F is not affine after all.
    return point if objective.is_linear else _local_minimum(objective, point, alpha, effort)


def _convex_minimum(objective: Objective, point: Point, alpha: float, effort: Effort) -> Point:
    if point.optimality(alpha) <= effort.newton_tolerance:
        return point
    point, is_done = _while_patient(objective, point, alpha, effort)
    if is_done:
        return point
    point = by_newton(objective, point, alpha, effort.newton_tolerance)
    is_pointed = 1 < point.p < 2 and not point.penalty.transform
    if is_pointed and point.violation(alpha) > effort.violation:
        # A tiny unknown adds nothing to Φ_α, so it may still have the wrong slope.
        point = by_steps(objective, point, alpha, effort, FINISH)._replace(proof=point.proof)
    return point


def _local_minimum(objective: Objective, point: Point, alpha: float, effort: Effort) -> Point:
    if _suits_gauss_newton(objective):
        tolerance = effort.tolerance if effort.violation == math.inf else TO_THE_END
        steps = gauss_newton_steps(objective, point, alpha, tolerance)
        point = last_of(islice(steps, ZEROS_BY_NEWTON if point.p == 1 else None), point, effort)
        if not point.violation(alpha) > effort.violation:
            return point  # or else other steps follow, which get tiny unknowns right
    if not has_models(objective, point):
        point, is_done = _while_patient(objective, point, alpha, effort)
        if is_done:
            return point
    return last_of(model_steps(objective, point, alpha, effort, minimise_model), point, effort)


def _while_patient(
    objective: Objective, point: Point, alpha: float, effort: Effort
) -> tuple[Point, bool]:
    """First-order steps, and whether they are the last word. If not, they are never tried again."""
    whole, limit = objective.whole, patience(objective, point)
    if not limit:
        return point, False
    before = whole.steps
    point = by_steps(objective, point, alpha, effort, min(limit, effort.steps))
    if limit == math.inf:
        return point, True
    is_done = whole.steps - before < limit
    if is_done and needs_proof(objective, effort):
        point = with_dual_proof(objective, point, alpha)
        is_done = point.optimality(alpha) <= effort.excess
    whole.has_taken_over = not is_done
    return point, is_done


def _suits_gauss_newton(objective: Objective) -> bool:
    penalty = objective.penalty
    is_smooth = penalty.is_entrywise and penalty.p > 1
    if objective.is_small:
        return is_smooth or penalty.is_plain
    return is_smooth and objective.is_dense


def minimise_model(model: Objective, point: Point, alpha: float) -> Point:
    """Steps on a linear model are free. They go on until they have gained most of what they can."""
    violation = min(ON_MODEL.violation, point.violation(alpha) / 5)
    return minimise(
        model, point._replace(proof=None), alpha, ON_MODEL._replace(violation=violation)
    )
