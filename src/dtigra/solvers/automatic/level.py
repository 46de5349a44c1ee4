"""How to minimise one level: Φ_α at one α."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from dtigra.solvers.automatic.dense import dense_minimum
from dtigra.solvers.automatic.effort import CLOSE, ON_MODEL, ON_SMALL_MODEL, Effort
from dtigra.solvers.automatic.gauss_newton import gauss_newton_steps
from dtigra.solvers.automatic.linear_model import model_steps
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import EXACT, Point
from dtigra.solvers.automatic.proximal import gain_in_sight, proximal_steps
from dtigra.solvers.automatic.splitting import split_steps

PATIENCE, CREEP = 10, 0.99  # a fit is given up if so many steps leave this much of the residual
SHRUNK = 1e-6  # a penalty this far below the level's first means that x is falling to zero
SLOW = 1000  # steps of L-BFGS for the answer, before the whole of F' takes over
UNFINISHED = 0.1  # a `Point.violation` above this shows that they have been too slow
STIFF = 0.3  # the most `Point.violation` that any effort leaves under a transform
BLOCKED = 0.05  # of Φ_α: no finished run has so much to gain from a single step
ZEROS_BY_NEWTON = 50  # steps; at p = 1 they only ever approach the zeros


def _run(steps: Iterator[Point], point: Point, effort: Effort) -> Point:
    may_collapse = effort.violation == math.inf and effort.enough < 0
    floor, residuals = SHRUNK * point.cost if may_collapse else 0, []
    for point in islice(steps, effort.steps):
        residuals.append(point.residual)
        is_creeping = (
            len(residuals) > PATIENCE and point.residual > CREEP * residuals[-1 - PATIENCE]
        )
        if point.residual <= effort.enough or point.cost < floor:
            break
        if effort.enough >= 0 and is_creeping:
            break
    return point


def minimise(objective: Objective, point: Point, alpha: float, effort: Effort) -> Point:
    """Go downhill from `point`."""
    objective.progress.level(point, alpha)
    if not 0 < point.functional(alpha) < math.inf:
        return point
    if not _may_need_matrix(objective, effort):
        return _descend(objective, point, alpha, effort)
    if patience := _patience(objective, point):
        brief = effort._replace(steps=min(patience, effort.steps))
        point = _descend(objective, point, alpha, brief)
        most = min(UNFINISHED, 2 * effort.violation) if effort.is_last else STIFF
        if not point.violation(alpha) > most:
            return point
    return _descend(objective.densely(), point, alpha, effort)


def _is_stiff(objective: Objective) -> bool:
    return objective.gains_by_matrix and objective.window is None


def _may_need_matrix(objective: Objective, effort: Effort) -> bool:
    """The steps do not use the whole of F' yet, but it can take over if they are too slow."""
    if objective.is_dense or objective.is_small or not objective.can_factorise:
        return False
    return _is_stiff(objective) or effort.is_last


def _patience(objective: Objective, point: Point) -> int:
    """The steps after which it takes over. Under a transform they cost as much as it does."""
    if not _is_stiff(objective):
        return SLOW
    return 0 if objective.known_matrix(point) is not None else objective.unknowns // 2


def _descend(objective: Objective, point: Point, alpha: float, effort: Effort) -> Point:
    penalty, tests = objective.penalty, (effort.tolerance, effort.violation)
    if by_matrix := _by_matrix(objective, point, alpha, effort):
        point = by_matrix
        if penalty.transform or not point.violation(alpha) > effort.violation:
            return point  # or else proximal steps follow, which get tiny unknowns right
    if objective.operator.has_jacobian and objective.window is None:
        steps = model_steps(objective, point, alpha, *tests, minimise_model)
    elif penalty.transform and penalty.p < 2:
        steps = split_steps(objective, point, alpha, effort)
    else:  # under a stiff transform, the first steps promise far less than there is to gain
        violation = min(effort.violation, STIFF) if penalty.transform else effort.violation
        steps = proximal_steps(objective, point, alpha, effort.tolerance, violation)
    return _run(steps, point, effort)


def _by_matrix(objective: Objective, point: Point, alpha: float, effort: Effort) -> Point | None:
    """With the whole of F', if that is to be used."""
    penalty = objective.penalty
    if not (objective.is_dense or objective.is_small):
        return None
    is_smooth = penalty.is_entrywise and penalty.p > 1
    if is_smooth or (penalty.is_plain and objective.is_small):
        tolerance = effort.tolerance if effort.violation == math.inf else 1e-7
        steps = gauss_newton_steps(objective, point, alpha, tolerance)
        return _run(islice(steps, ZEROS_BY_NEWTON if point.p == 1 else None), point, effort)
    if objective.window is not None:  # which linear models do not know
        return None
    minimum = partial(dense_minimum, is_rough=effort.tolerance >= CLOSE.tolerance)
    if objective.fixed_matrix is not None:
        return minimum(objective, point, alpha)
    dense, tests = replace(objective, is_dense=True), (effort.tolerance, effort.violation)
    return _run(model_steps(dense, point, alpha, *tests, minimum), point, effort)


def is_minimiser(objective: Objective, point: Point, alpha: float) -> bool:
    """Steps also end where F or F' is not finite. Much is then left to gain along the gradient."""
    if point.violation(alpha) <= ON_MODEL.violation:
        return True
    rounding = (EXACT * objective.signal) ** 2
    return not gain_in_sight(objective, point, alpha) > rounding + BLOCKED * point.functional(alpha)


def minimise_model(model: Objective, point: Point, alpha: float) -> Point:
    """Steps on a linear model are free. They go on until they have gained most of what they can."""
    if model.is_small and model.p > 1:  # Levenberg–Marquardt does not stop short
        return minimise(model, point, alpha, ON_SMALL_MODEL)
    violation = min(ON_MODEL.violation, point.violation(alpha) / 5)
    return minimise(model, point, alpha, ON_MODEL._replace(violation=violation))
