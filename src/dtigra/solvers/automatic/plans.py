"""What `solve` does with each kind of problem. The first row of `PLANS` that applies is taken.

Its stages are tried in turn, and those that need an x0 are skipped if there is none. The search
ends with a conclusive attempt, with any attempt on a convex problem, or when enough attempts agree.
"""

from collections.abc import Callable
from typing import NamedTuple

from dtigra.solvers.automatic.attempts import Attempts, Stage
from dtigra.solvers.automatic.terrain import Terrain


class Plan(NamedTuple):
    kind: str
    applies: Callable[[Terrain], bool]
    stages: tuple[Stage, ...]
    relies_on_scouts: bool = False  # a fit that is not sparse then counts for little


PLANS = (
    Plan(
        "a Jacobian and few unknowns",
        lambda it: it.objective.operator.has_jacobian and it.objective.is_small,
        (
            Attempts.one_path,
            Attempts.around_x0,
            Attempts.within_bounds,
            Attempts.directions_both_ways,
        ),
    ),
    Plan(
        "a Jacobian",
        lambda it: it.objective.operator.has_jacobian,
        (Attempts.one_path, Attempts.scouts_if_flat, Attempts.three_directions),
    ),
    Plan("convex", lambda it: it.is_convex, (Attempts.the_only_valley,)),
    Plan(
        "few unknowns",
        lambda it: it.objective.is_small,
        (Attempts.around_x0, Attempts.within_bounds, Attempts.directions_both_ways),
    ),
    Plan(
        "windows",
        lambda it: bool(it.windows),
        (Attempts.from_x0, Attempts.directions),
    ),
    Plan(
        "only sparsity tells the valley",
        lambda it: it.is_blind,
        (Attempts.from_x0_if_near, Attempts.scouts, Attempts.directions),
        relies_on_scouts=True,
    ),
    Plan(
        "p = 2",
        lambda it: it.objective.p == 2,
        (Attempts.from_x0, Attempts.downhill, Attempts.directions),
    ),
    Plan(
        "any other",
        lambda _: True,
        (
            Attempts.from_x0,
            Attempts.downhill,
            Attempts.three_directions,
            Attempts.scouts,
            Attempts.directions,
        ),
    ),
)


def plan_for(terrain: Terrain) -> Plan:
    return next(plan for plan in PLANS if plan.applies(terrain))
