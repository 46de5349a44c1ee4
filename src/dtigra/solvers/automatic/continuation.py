"""How an attempt follows the minimiser along α, until its residual meets a goal."""

from dtigra.arrays import Vector
from dtigra.solvers.automatic.candidate import Candidate, has_collapsed, power_of_two
from dtigra.solvers.automatic.effort import ROUGH, Effort
from dtigra.solvers.automatic.first_alpha import NEGLIGIBLE, first_level
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point

MAX_LEVELS = 200
MOST_RAISES = 40
IDLE = 1e-4  # of the residual's square: a penalty below this has no more to give up


def _is_idle(found: Candidate) -> bool:
    """x has next to no cost, so a larger α would change nothing."""
    point, penalty = found.point, found.point.penalty
    if not penalty.spares_some:  # then x is never zero here, as zero does not fit
        return False
    if penalty.transform and penalty.p == 1:
        return point.is_unseen
    return found.alpha * point.cost < IDLE * point.residual * point.residual


def _is_stalling(residuals: list[float], goal: float, factor: int) -> bool:
    """Two halvings gained under 5%, and at that pace the goal is more than six levels away."""
    if len(residuals) < 3:
        return False
    gain = residuals[-3] - residuals[-1]
    return gain < 0.05 * (factor - 1) * residuals[-1] and 3 * gain < residuals[-1] - goal


def lower_alpha(
    objective: Objective,
    start: Candidate,
    goal: float,
    effort: Effort,
    levels: int = MAX_LEVELS,
    factor: int = 2,
    least_alpha: float = -1.0,
) -> Candidate:
    """Lower α until the goal is met or the residual stalls: by `factor` while far, then by 2."""
    residuals: list[float] = []
    reached, alpha = start._replace(fits=False), start.alpha
    for _ in range(levels):
        if alpha <= least_alpha:
            break
        new = minimise(objective, reached.point, alpha, effort)
        if has_collapsed(reached.point, new, alpha):
            alpha /= 8
            continue
        reached = Candidate(new, alpha, new.residual <= goal)
        residuals.append(new.residual)
        if reached.fits or _is_stalling(residuals, goal, factor):
            break
        alpha /= factor if new.residual > factor * goal else 2
    return reached


def raise_alpha(
    objective: Objective, found: Candidate, goal: float, effort: Effort, factor: float = 2
) -> Candidate:
    """Multiply α for as long as the minimiser meets the goal."""
    for _ in range(MOST_RAISES if found.point.residual <= goal else 0):
        point = minimise(objective, found.point, factor * found.alpha, effort)
        if point.residual > goal or not (point.cost or objective.penalty.spares_some):
            break
        found = Candidate(point, factor * found.alpha, True)
        if _is_idle(found):
            break
    return found


def settle(objective: Objective, start: Candidate, goal: float) -> Candidate:
    """The minimiser at the largest α that meets the goal, searched from `start` down or up."""
    found = lower_alpha(objective, start, goal, ROUGH)
    return raise_alpha(objective, found, goal, ROUGH) if found.alpha == start.alpha else found


def plain_fit(objective: Objective, x: Vector, goal: float) -> Point:
    """Fit the data with next to no penalty, until the goal is met or the steps only creep."""
    plain, is_dense = objective.eased(None, objective.penalty.simplest), objective.is_dense
    start = first_level(plain, x, goal)
    effort = Effort(1e-4, min(300, 30_000 // x.size) if is_dense else 1000, enough=goal)
    end = minimise(plain, start.point, NEGLIGIBLE * start.alpha, effort)
    return end.under(objective.penalty)._replace(curvature=None)


def raise_from_fit(objective: Objective, point: Point, goal: float) -> Candidate:
    """From a fit without penalty to the largest α that meets the goal. α is 0 if the fit fails."""
    room = (goal - point.residual) * (goal + point.residual)
    if not (room > 0 and (point.cost > 0 or objective.penalty.spares_some)):
        return Candidate(point, 0.0, False)
    # At this α, no point with a lower functional can miss the goal.
    found = Candidate(point, power_of_two(room / 2 / (point.cost or 1)), True)
    return raise_alpha(objective, raise_alpha(objective, found, goal, ROUGH, 16), goal, ROUGH)
