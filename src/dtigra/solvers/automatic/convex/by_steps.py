"""One level by first-order steps: which kind serves, and when they end."""

import math
from collections.abc import Iterator
from itertools import islice

from dtigra.solvers.automatic.convex.gap import with_dual_proof
from dtigra.solvers.automatic.convex.proximal import proximal_steps
from dtigra.solvers.automatic.convex.splitting import split_steps
from dtigra.solvers.automatic.effort import Effort
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point

STIFF = 0.3  # the most `Point.violation` that any effort leaves under a transform
SHRUNK = 1e-6  # a penalty this far below the level's first means that x is falling to zero
LINGER, CREEP = 10, 0.99  # a fit is given up if so many steps leave this much of the residual


def by_steps(
    objective: Objective, point: Point, alpha: float, effort: Effort, limit: float
) -> Point:
    """At most so many first-order steps."""
    penalty, effort = objective.penalty, effort._replace(steps=math.ceil(limit))
    if penalty.transform and penalty.p < 2:
        return last_of(split_steps(objective, point, alpha, effort), point, effort)

    def is_optimal(new: Point) -> bool:
        if penalty.transform:  # whose first steps promise far less than there is to gain
            return not new.violation(alpha) > min(effort.violation, STIFF)
        if new.violation(alpha) > effort.violation:
            return False
        if not needs_proof(objective, effort):
            return True
        return with_dual_proof(objective, new, alpha).optimality(alpha) <= effort.excess

    return last_of(
        proximal_steps(objective, point, alpha, effort.tolerance, is_optimal), point, effort
    )


def needs_proof(objective: Objective, effort: Effort) -> bool:
    """Steps can stall far from the minimum. Without a transform, the dual shows that for free."""
    return objective.is_linear and effort.excess < 1 and not objective.penalty.transform


def last_of(steps: Iterator[Point], point: Point, effort: Effort) -> Point:
    """Or an earlier one, if the effort is spent, the fit is close enough, or x collapses."""
    is_plain_fit = effort.enough >= 0
    may_collapse = effort.violation == math.inf and not is_plain_fit
    floor, residuals = SHRUNK * point.cost if may_collapse else 0, []
    for point in islice(steps, effort.steps):
        residuals.append(point.residual)
        if point.residual <= effort.enough or point.cost < floor:
            break
        is_creeping = len(residuals) > LINGER and point.residual > CREEP * residuals[-1 - LINGER]
        if is_plain_fit and is_creeping:
            break
    return point
