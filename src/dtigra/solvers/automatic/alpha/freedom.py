"""The degrees of freedom df of a minimiser: how many of the m data its fit uses up.

That is the trace of the derivative of the fit by the data. The Newton core gives it exactly.
First-order steps give it by a count for the Lasso, and otherwise by an experiment.
"""

from dataclasses import replace

import numpy as np

from dtigra.solvers.automatic.convex.by_newton import by_newton
from dtigra.solvers.automatic.convex.by_steps import by_steps
from dtigra.solvers.automatic.convex.curvature import curvature_at, steepest
from dtigra.solvers.automatic.cost import CHEAP, patience, price
from dtigra.solvers.automatic.effort import RATING
from dtigra.solvers.automatic.linear_model import linear_model
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.progress import Unrecorded

EXPERIMENT = 32  # about the evaluations that it takes
NUDGE = 0.5  # of the residual
RESOLVED = 0.1  # what rough minimisers leave of a nudge may be as much as this
ALIKE = 10  # so many columns in use may point one way, and steps still find out which are needed


class Freedom:
    """For the minimisers along one path, each of which helps with the next."""

    def __init__(self, objective: Objective) -> None:
        self._objective = objective
        self._signs = np.random.default_rng(0).choice([-1.0, 1.0], objective.data.size)
        self._response = np.zeros(objective.unknowns)  # of x to the signs

    def __call__(self, point: Point, alpha: float) -> float:
        model = objective = self._objective
        if point.proof and point.proof.freedom:
            return point.proof.freedom()
        if _is_lasso(point) and not objective.is_small:
            if not _is_count_in_doubt(objective, point):
                return _by_count(objective, point, alpha)
            objective.whole.has_taken_over = True
        has_few_rows = min(objective.data.size, objective.unknowns) <= EXPERIMENT
        is_exact = (has_few_rows and objective.can_factorise) or not patience(objective, point)
        if not objective.is_linear and (is_exact or objective.operator.has_jacobian):
            model = linear_model(objective, point)
        if is_exact or not patience(model, point):
            unrecorded = replace(model, progress=Unrecorded())
            proof = by_newton(unrecorded, point, alpha, RATING.newton_tolerance).proof
            if proof and proof.freedom:
                return proof.freedom()
        return self._by_nudge(model, point, alpha)

    def _by_nudge(self, objective: Objective, point: Point, alpha: float) -> float:
        """Add random signs to the data, and see how much of them the fit takes up.

        Ramani, Blu and Unser (2008).
        """
        if not (size := NUDGE * point.residual / objective.norm(self._signs)):
            return self._signs.size
        nudged = replace(objective, data=objective.data + size * self._signs, progress=Unrecorded())
        start = nudged.at(point.x + size * self._response)._replace(curvature=point.curvature)
        end = by_steps(nudged, start.with_slopes_of(point), alpha, RATING, RATING.steps)
        self._response = (end.x - point.x) / size
        left = (point.difference - end.difference) / size  # of the signs
        unused = min(1.0, float(np.mean(left * self._signs)))
        return self._signs.size * (1 - unused if unused > RESOLVED else 1)


def _is_lasso(point: Point) -> bool:
    return point.p == 1 and not point.penalty.transform


def _is_count_in_doubt(objective: Objective, point: Point) -> bool:
    """Steps spread x over columns that are nearly the same, where a minimiser has only a few."""
    if not (objective.is_linear and point.curvature and price(objective, point) < CHEAP):
        return False
    return steepest(point.curvature, point.x != 0) > ALIKE


def _by_count(objective: Objective, point: Point, alpha: float) -> float:
    """The unknowns that are neither zero nor on a bound (Zou, Hastie and Tibshirani, 2007).

    The penalty holds the phase of a complex one in part, so that counts for less than 1.
    """
    penalty = point.penalty
    if not penalty.has_pairs:
        is_held = penalty.bounds.are_touched(point.x) if penalty.bounds else False
        return float(np.count_nonzero(np.where(is_held, 0, point.x)))
    sizes, slopes = penalty.moduli(point.x), penalty.moduli(point.measure.slopes)
    by_data = sizes * curvature_at(objective, point.x, point.curvature).columns
    of_phase = by_data[sizes > 0] / (by_data + alpha * slopes)[sizes > 0]
    return float(np.sum(1 + of_phase)) / 2
