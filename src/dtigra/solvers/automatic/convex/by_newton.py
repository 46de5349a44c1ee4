"""One level by the Newton core. It puts the problem as matrices, and the answer as a point."""

import numpy as np

from dtigra.arrays import Matrix, Vector
from dtigra.solvers.automatic.convex import newton
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point, Proof

BENT = 1e-3  # of the residual: an F that strays so far from its matrix is not affine after all
ROUNDED = 1e-13  # of the size of F's terms


def by_newton(objective: Objective, point: Point, alpha: float, tolerance: float) -> Point:
    """For an F that is taken to be affine. The answer shows whether it is."""
    weight, origin = objective.operator.codomain.weight, objective.origin
    objective.matrix(point)
    system = objective.whole.system(objective.penalty)
    data = system.whole_matrix @ origin + (objective.data - objective.value_at_origin)
    permit = objective.budget.check_time
    found = newton.minimum(system, data, alpha / weight, point.x, tolerance, permit)
    new = objective.at(found.x)._replace(curvature=point.curvature)
    if not objective.operator.is_affine and _strays(objective, system.whole_matrix, data, new):
        objective.whole.is_constant = False
        objective.whole.keep(origin, system.whole_matrix)
        return point
    if objective.penalty.transform and objective.p < 2:
        new = new._replace(measure=objective.penalty.measure(new.x, found.slopes))
    new = new._replace(proof=Proof(alpha, weight * found.lower, found.freedom))
    objective.progress.step(new, alpha, 1.0)
    return new


def _strays(objective: Objective, matrix: Matrix, data: Vector, point: Point) -> bool:
    """F misses its matrix by more than rounding explains."""
    beyond = objective.norm(matrix @ point.x - data - point.difference) - BENT * point.residual
    if beyond <= 0:
        return False
    terms = abs(matrix) @ np.abs(point.x) + np.abs(objective.data)
    return not beyond <= ROUNDED * objective.norm(terms)
