"""When Newton's method takes the place of first-order steps.

How many steps a problem needs is not known in advance. So they are taken until they have cost as
much as Newton's method would. That wastes at most half of the work, and none if Newton's method
costs less than such steps usually do. Costs are in the units of convex/system.py.
"""

import math
from typing import NamedTuple

from dtigra.checks.arrays import is_sparse_matrix
from dtigra.penalty import Penalty
from dtigra.solvers.automatic.convex.system import MOST_ENTRIES, dense_cost
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point

STEP, NEWTON_STEP = 2e6, 4e6  # what each costs on the smallest problem,
UNKNOWN, NEWTON_UNKNOWN = 1e3, 1.5e4  # and what is added for each unknown
ENTRY, SPARSE_ENTRY = 5, 20  # of F', in a product
NEWTON_STEPS = 12  # for a problem with kinks or bounds
MODELS = 4  # linear ones, for a level of a nonlinear problem
CHEAP = 1000  # steps: at this price, Newton's method settles whatever they have left in doubt


def _usual_steps(penalty: Penalty) -> int:
    """For one level and its df. The Lasso's df is a count, and a transform makes steps slow."""
    if penalty.transform:
        return 500
    return 30 if penalty.p == 1 else 80


class _Price(NamedTuple):
    """In first-order steps."""

    level: float  # of each
    matrix: float  # of making F'


def _price(objective: Objective, point: Point) -> _Price:
    penalty, n, m = objective.penalty, point.x.size, objective.data.size
    transform = penalty.transform
    rows_to_make = transform.rows if transform and not transform.matrix else 0
    has_window = objective.window is not None  # which linear models do not know
    if has_window or n * rows_to_make > MOST_ENTRIES:
        return _Price(math.inf, 0.0)
    if objective.is_linear and objective.held_matrix(point) is not None:
        system = objective.whole.system(penalty)
        matrix, factorisation, making = system.whole_matrix, system.cost, 0.0
        products = SPARSE_ENTRY * matrix.nnz if is_sparse_matrix(matrix) else ENTRY * m * n
    else:
        factorisation, products = dense_cost(m, n, rows_to_make), ENTRY * m * n
        making = min(m, n) / 2  # a step is two evaluations
    count = 1 if penalty.p == 2 and not penalty.bounds else NEWTON_STEPS
    newton_step = NEWTON_STEP + NEWTON_UNKNOWN * n + factorisation + 2 * products
    level = count * newton_step / (STEP + UNKNOWN * n + products)
    return _Price(level, making) if objective.is_linear else _Price(MODELS * (level + making), 0.0)


def price(objective: Objective, point: Point) -> float:
    """Of Newton's method for one level, in first-order steps. Infinite if it is unaffordable."""
    return sum(_price(objective, point))


def patience(objective: Objective, point: Point) -> float:
    """The first-order steps to take at this level, before Newton's method takes over."""
    whole, (level, matrix) = objective.whole, _price(objective, point)
    if level == math.inf:
        return math.inf
    if whole.has_taken_over or level + matrix <= _usual_steps(objective.penalty):
        return 0
    if not objective.is_linear:
        return level
    # Steps approach an α by way of larger ones, which Newton's method has no need of.
    return max(0.0, level * max(1, whole.levels) + matrix - whole.steps)


def has_models(objective: Objective, point: Point) -> bool:
    """A nonlinear F is best minimised by way of its linear models."""
    if objective.window is not None:
        return False
    return objective.operator.has_jacobian or objective.is_small or not patience(objective, point)
