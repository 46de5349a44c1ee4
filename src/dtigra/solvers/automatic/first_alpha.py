"""The α at which a path begins."""

from dtigra.arrays import Vector
from dtigra.solvers.automatic.candidate import Candidate, power_of_two
from dtigra.solvers.automatic.convex.by_steps import by_steps
from dtigra.solvers.automatic.effort import Effort
from dtigra.solvers.automatic.linear_model import linear_model
from dtigra.solvers.automatic.objective import Objective

NEGLIGIBLE = 2.0**-130  # of a first α
ABOVE = 4  # a fit without penalty is rougher than the answer, and a path is cheaper from above
ROUNDED = 1e-9  # of x: a fit that costs less than such errors would give an α that magnifies them
LOOK = 20  # steps without penalty


def first_level(objective: Objective, x: Vector, goal: float) -> Candidate:
    """At a minimiser α ‖x‖_p^p = -<F(x) - y, F'(x) x>, about a quarter of residual · signal."""
    point, signal = objective.at(x), objective.signal
    guess = min(max(point.residual, goal), signal) * signal / 4
    if not objective.penalty.spares_some:
        return Candidate(point, power_of_two(guess / (point.cost or 1)), False)
    # What the penalty spares may explain most of the signal, so a short fit must show the rest.
    is_at_hand = objective.is_linear and objective.held_matrix(point) is not None
    plain = linear_model(objective, point) if is_at_hand else objective
    plain = plain.eased(objective.window, objective.penalty.simplest)
    point, effort = point.under(plain.penalty), Effort(1e-4, LOOK, enough=goal)
    if point.residual > goal:
        point = by_steps(plain, point, NEGLIGIBLE * guess / (point.cost or 1), effort, LOOK)
    point = point.under(objective.penalty)._replace(curvature=None)
    cost = max(point.cost, objective.penalty.cost_of_errors(ROUNDED * point.x)) or 1
    return Candidate(point, power_of_two(ABOVE * max(point.residual, goal) ** 2 / cost), False)
