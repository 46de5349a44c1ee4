"""Where to start: directions, their size, and the way through an operator's windows."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.powers import largest, signed_power
from dtigra.solvers.automatic.continuation import lower_alpha
from dtigra.solvers.automatic.effort import IN_WINDOW
from dtigra.solvers.automatic.first_alpha import first_level
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point

WINDOW_TAU = 1.2  # a window holds few data, so their noise is known less well


def sized(objective: Objective, direction: Vector) -> Vector:
    """The x along `direction` from the origin whose image has about the size of the data."""
    origin = objective.origin
    x = best = direction / largest(direction)
    degree, least, previous = objective.operator.degree or 1.0, math.inf, None
    signal = objective.signal
    for _ in range(30 if 0 < signal < math.inf else 0):  # the secant method, in logs
        size = objective.norm(objective.effect(origin + x))
        if not 0 < size < math.inf:
            x, previous = x * (1e3 if size == 0 else 1e-3), None
            continue
        miss = math.log(signal) - math.log(size)
        if previous is not None and abs(miss) > 0.99 * least and miss > 0:
            break  # F saturates, so going on would only leave its useful range
        if abs(miss) < least:
            best, least = x, abs(miss)
        if least < 0.1:
            break
        if previous is not None:
            degree = max(0.5, (previous[0] - miss) / previous[1])
        previous = miss, max(-20, min(20, miss / degree))
        x = x * math.exp(previous[1])
    return objective.penalty.inside(origin + best)


def _inward(objective: Objective, direction: Vector) -> Vector:
    """With its sign turned wherever a bound blocks it at the origin."""
    if not (bounds := objective.penalty.bounds):
        return direction
    return np.where(bounds.unblocked(objective.origin, -direction), direction, -direction)


def typical(objective: Objective) -> Vector:
    """A random x whose image has about the size of the data."""
    direction = np.random.default_rng(1).standard_normal(objective.unknowns)
    return sized(objective, _inward(objective, direction))


def is_affine(objective: Objective) -> bool:
    """F(x) - F(0) is linear on a random pair. Degree 1 does not prove that, as |A x| shows."""
    if objective.operator.degree not in (None, 1):
        return False
    a = typical(objective)
    b = objective.penalty.inside(
        objective.origin + _inward(objective, -0.6 * np.roll(a - objective.origin, 1))
    )
    between = 0.3 * a + 0.5 * b + 0.2 * objective.origin  # so it is within the bounds
    first, second, mixed = map(objective.effect, (a, b, between))
    return objective.norm(mixed - 0.3 * first - 0.5 * second) < 1e-9 * objective.norm(first)


def has_slope(zero: Point) -> bool:
    """Zero is no critical point, as it is for every quadratic form."""
    return 0 < largest(zero.gradient(0.0)) < math.inf


def directions(objective: Objective, zero: Point) -> Iterator[Vector]:
    """The dual step from zero if there is one, and then random ones, the same in every run."""
    if has_slope(zero):
        pull = -zero.gradient(0.0) / largest(zero.gradient(0.0))
        is_dual = objective.penalty.is_entrywise
        yield signed_power(pull, 1 / max(zero.p - 1, 0.01)) if is_dual else pull
    generator, size = np.random.default_rng(0), zero.x.size
    while True:
        yield _inward(objective, generator.standard_normal(size))
        coarse = generator.standard_normal(size) / np.arange(1, size + 1)  # in a wavelet basis
        yield _inward(objective, coarse)


def through_windows(
    objective: Objective, direction: Vector, windows: Sequence[Vector], noise: float
) -> Vector:
    """A rough solution, from fitting the data under each window in turn."""
    x = None
    for window in windows:
        eased, share = objective.eased(window, objective.penalty), noise * math.sqrt(window.mean())
        if eased.signal > 3 * share:
            goal = WINDOW_TAU * share
            start = first_level(eased, sized(eased, direction) if x is None else x, goal)
            if x is not None and start.point.residual <= goal:
                continue
            x = lower_alpha(eased, start, goal, IN_WINDOW, levels=8).point.x
    return sized(objective, direction) if x is None else x
