"""How to minimise one level: Φ_α at one α."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from dtigra.solvers.automatic.gauss_newton import gauss_newton_steps
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.proximal import proximal_steps

PATIENCE, CREEP = 10, 0.99  # a fit is given up if so many steps leave this much of the residual
SHRUNK = 1e-6  # a penalty this far below the level's first means that x is falling to zero


class Effort(NamedTuple):
    tolerance: float  # F(x) may stay this share of the residual away from its value at the minimum
    steps: int
    violation: float = math.inf  # the most that `Point.violation` may be
    enough: float = -1.0  # a residual at which to stop early


IN_WINDOW = Effort(tolerance=0.1, steps=50)
ROUGH = Effort(tolerance=0.05, steps=100)
CLOSE = Effort(tolerance=0.02, steps=300)
ONWARD = Effort(tolerance=3e-3, steps=100)
DISTINCT = Effort(tolerance=3e-3, steps=1000)
ACCURATE = Effort(tolerance=1e-4, steps=1000)
EXACT_ZEROS = Effort(tolerance=3e-3, steps=2000, violation=8e-3)
OPTIMAL = Effort(tolerance=1e-3, steps=20_000, violation=2e-3)


def _run(steps: Iterator[Point], point: Point, effort: Effort) -> Point:
    floor, residuals = SHRUNK * point.penalty if effort.violation == math.inf else 0, []
    for point in islice(steps, effort.steps):
        residuals.append(point.residual)
        is_creeping = (
            len(residuals) > PATIENCE and point.residual > CREEP * residuals[-1 - PATIENCE]
        )
        if point.residual <= effort.enough or point.penalty < floor:
            break
        if effort.enough >= 0 and is_creeping:
            break
    return point


def minimise(
    objective: Objective, point: Point, alpha: float, effort: Effort, is_dense: bool = False
) -> Point:
    """Go downhill from `point`. With few unknowns or `is_dense`, use the whole of F'(x)."""
    objective.progress.level(point, alpha)
    if not 0 < point.functional(alpha) < math.inf:
        return point
    if is_dense or objective.is_small:
        tolerance = effort.tolerance if effort.violation == math.inf else 1e-7
        steps = gauss_newton_steps(objective, point, alpha, tolerance)
        point = _run(steps, point, effort)
        if not point.violation(alpha) > effort.violation:  # only proximal steps give exact zeros
            return point
    steps = proximal_steps(objective, point, alpha, effort.tolerance, effort.violation)
    return _run(steps, point, effort)
