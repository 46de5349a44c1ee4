"""The last steps, which go on until x is proved to be a minimiser."""

import math

from dtigra.solvers.automatic.alpha.levels import EXACT
from dtigra.solvers.automatic.convex.gap import with_dual_proof
from dtigra.solvers.automatic.convex.proximal import gain_in_sight
from dtigra.solvers.automatic.cost import CHEAP, has_models, price
from dtigra.solvers.automatic.effort import OPTIMAL, PROVED, Effort
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.automatic.linear_model import linear_model
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point

ROUNDS, TIGHTER = 4, 3  # of further steps, and the factor on their tolerances in each
STEEP = 0.3  # a `Point.violation` that no finished run leaves
BLOCKED = 0.05  # of Φ_α: no finished run has so much to gain from a single step


def proved(objective: Objective, point: Point, alpha: float, effort: Effort) -> Point:
    """With its proof. That falls short only if no step gains, or the problem is too large."""
    for number in range(ROUNDS):
        if (point := with_proof(objective, point, alpha)).optimality(alpha) <= PROVED:
            return point
        if price(objective, point) < (CHEAP if number < ROUNDS - 1 else math.inf):
            objective.whole.has_taken_over = True
        violation = min(effort.violation, point.violation(alpha)) / TIGHTER
        effort = effort._replace(tolerance=effort.tolerance / TIGHTER, violation=violation)
        point = minimise(objective, point, alpha, effort)
    return with_proof(objective, point, alpha)


def with_proof(objective: Objective, point: Point, alpha: float) -> Point:
    """The same x. For a nonlinear F, the proof holds for the linear model there."""
    if not 0 < point.functional(alpha) < math.inf:
        return point
    if point.optimality(alpha) <= PROVED and point.proof and not point.proof.is_local:
        return point
    if not (objective.penalty.spares_some and price(objective, point) < CHEAP):
        point = with_dual_proof(objective, point, alpha)
        if point.optimality(alpha) <= PROVED or not has_models(objective, point):
            return point
    model = objective if objective.is_linear else linear_model(objective, point)
    if price(model, point) < CHEAP:
        model.whole.has_taken_over = True
    end = minimise(model, point._replace(proof=None), alpha, OPTIMAL)
    return point._replace(proof=(end if end.proof else with_dual_proof(model, end, alpha)).proof)


def is_blocked(objective: Objective, point: Point, alpha: float) -> bool:
    """Steps also end where F or F' is not finite. Much is then left to gain along the gradient."""
    if point.optimality(alpha) <= BLOCKED or point.violation(alpha) <= STEEP:
        return False
    rounding = (EXACT * objective.signal) ** 2
    return gain_in_sight(objective, point, alpha) > rounding + BLOCKED * point.functional(alpha)
