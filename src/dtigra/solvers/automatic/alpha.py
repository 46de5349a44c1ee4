"""How to choose α: follow the minimiser along α, until the discrepancy principle is met."""

import math
from typing import NamedTuple

from dtigra.arrays import Vector
from dtigra.solvers.automatic.level import (
    ACCURATE,
    CLOSE,
    EXACT_ZEROS,
    ONWARD,
    OPTIMAL,
    ROUGH,
    SHRUNK,
    Effort,
    minimise,
)
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point

MAX_LEVELS = 200
LARGEST_MATRIX = 10**6  # entries of the Gauss–Newton system
LEAST_RESIDUAL = 0.9  # in units of δ
NEGLIGIBLE = 2.0**-130


class Goal(NamedTuple):
    """Where to stop: at a residual, or else at a fixed α."""

    residual: float = 0.0
    alpha: float = 0.0


class Candidate(NamedTuple):
    point: Point
    alpha: float
    fits: bool  # it meets the goal that it was made for


def power_of_two(alpha: float) -> float:
    """While searching, α is a power of two, so that different attempts meet at the same ones."""
    return math.ldexp(0.5, math.frexp(alpha)[1])


def first_level(objective: Objective, x: Vector, goal: Goal) -> Candidate:
    """At a minimiser α ‖x‖_p^p = -<F(x) - y, F'(x) x>, about a quarter of residual · signal."""
    point, signal = objective.at(x), objective.signal
    guess = min(max(point.residual, goal.residual), signal) * signal / 4
    return Candidate(point, power_of_two(guess / (point.penalty or 1)), False)


def _is_stalling(residuals: list[float], goal: float, factor: int) -> bool:
    """Two halvings gained under 5%, and at that pace the goal is more than six levels away."""
    if len(residuals) < 3:
        return False
    gain = residuals[-3] - residuals[-1]
    return gain < 0.05 * (factor - 1) * residuals[-1] and 3 * gain < residuals[-1] - goal


def lower_alpha(
    objective: Objective,
    start: Candidate,
    goal: Goal,
    effort: Effort,
    levels: int = MAX_LEVELS,
    factor: int = 2,
) -> Candidate:
    """Lower α until the goal is met or the residual stalls: by `factor` while far, then by 2."""
    residuals: list[float] = []
    reached, alpha = start._replace(fits=False), start.alpha
    for _ in range(levels):
        if goal.alpha and alpha <= goal.alpha:
            break
        new = minimise(objective, reached.point, alpha, effort)
        if new.penalty < SHRUNK * reached.point.penalty:  # α is too large for this start
            alpha /= 8
            continue
        reached = Candidate(new, alpha, new.residual <= goal.residual)
        residuals.append(new.residual)
        if reached.fits or _is_stalling(residuals, goal.residual, factor):
            break
        alpha /= factor if new.residual > factor * goal.residual else 2
    if goal.alpha:
        end = minimise(objective, reached.point, goal.alpha, effort)
        return Candidate(end, goal.alpha, end.residual < math.inf)
    return reached


def raise_alpha(
    objective: Objective, found: Candidate, goal: Goal, effort: Effort, factor: float = 2
) -> Candidate:
    """Multiply α for as long as the minimiser meets the goal's residual."""
    for _ in range(MAX_LEVELS if found.point.residual <= goal.residual else 0):
        point = minimise(objective, found.point, factor * found.alpha, effort)
        if point.residual > goal.residual or not point.penalty:
            break
        found = Candidate(point, factor * found.alpha, True)
    return found


def settle(objective: Objective, start: Candidate, goal: Goal, effort: Effort) -> Candidate:
    """The minimiser at the largest α that meets the goal, searched from `start` down or up."""
    found = lower_alpha(objective, start, goal, effort)
    is_first = found.alpha == start.alpha and not goal.alpha
    return raise_alpha(objective, found, goal, effort) if is_first else found


def follow(objective: Objective, x: Vector, goal: Goal) -> Candidate:
    """The paper's way: from a large α down."""
    return settle(objective, first_level(objective, x, goal), goal, ROUGH)


def fit_first(objective: Objective, x: Vector, goal: Goal) -> Candidate:
    """The other way: fit the data with next to no penalty, and then raise α.

    A large α can drag x out of its valley, above all when the unknowns differ in size.
    """
    n, m, plain = x.size, objective.data.size, objective.eased(None, 2.0)
    start, is_dense = first_level(plain, x, goal), n * (n + m) <= LARGEST_MATRIX
    effort = Effort(1e-4, min(300, 30_000 // n) if is_dense else 1000, enough=goal.residual)
    point = objective.at(minimise(plain, start.point, NEGLIGIBLE * start.alpha, effort, is_dense).x)
    if goal.alpha:
        return lower_alpha(objective, Candidate(point, goal.alpha, False), goal, ROUGH)
    # At this α, no point with a lower functional can miss the goal.
    room = (goal.residual - point.residual) * (goal.residual + point.residual)
    if not (room > 0 and point.penalty > 0):
        return Candidate(point, 0.0, False)
    found = Candidate(point, power_of_two(room / 2 / point.penalty), True)
    return raise_alpha(objective, raise_alpha(objective, found, goal, ROUGH, 16), goal, ROUGH)


def centre(
    objective: Objective, found: Candidate, delta: float, goal: Goal, effort: Effort
) -> Candidate:
    """Bring the residual between 0.9 δ and the middle of Morozov's band [δ, τδ].

    At the band's upper edge the answer is too smooth, and well below δ it fits the noise.
    """
    delta = min(delta, goal.residual / 1.01)
    least, middle = LEAST_RESIDUAL * delta, (delta + goal.residual) / 2
    aim = (delta + middle) / 2
    below = above = None  # the nearest levels on either side
    tried = [found := found._replace(point=minimise(objective, found.point, found.alpha, effort))]
    for number in range(8):
        residual = found.point.residual
        below, above = (found, above) if residual < least else (below, found)
        is_enough = number >= 2 and not below and residual <= goal.residual
        if least <= residual <= middle or is_enough:
            break
        factor = 2.0 if below else 0.5
        if below and above:  # the secant method, on α² and the square of the residual
            low, high = below.point.residual, above.point.residual
            share = (aim - low) / (high - low) * (aim + low) / (high + low)
            ratio = above.alpha / below.alpha
            factor = math.sqrt(1 + min(0.9, max(0.1, share)) * (ratio * ratio - 1))
        start = below or found
        point = minimise(objective, start.point, factor * start.alpha, effort)
        tried.append(found := Candidate(point, factor * start.alpha, True))
    fitting = [each for each in tried[::-1] if each.point.residual <= goal.residual] or tried
    best = min(fitting, key=lambda c: max(0, least - c.point.residual, c.point.residual - middle))
    return best._replace(fits=best.point.residual <= goal.residual)


def polish(objective: Objective, found: Candidate, delta: float, goal: Goal) -> Candidate:
    """The answer in this valley: α is chosen on rough minimisers, and checked on an exact one."""
    if goal.alpha:
        return found._replace(point=minimise(objective, found.point, goal.alpha, OPTIMAL))
    effort = EXACT_ZEROS if objective.p == 1 else ONWARD if objective.is_large else ACCURATE
    rough = centre(objective, found, delta, goal, CLOSE)
    exact = centre(objective, rough, delta, goal, effort)
    return exact if exact.fits else found
