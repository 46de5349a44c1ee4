"""Continuation in α from several starts, keeping the lowest functional."""

import math
from collections.abc import Iterator
from itertools import islice

from numpy.typing import ArrayLike

from dtigra.arrays import Vector, check_count, check_number, finite_vector
from dtigra.problem import Problem
from dtigra.solvers.automatic.continuation import (
    ACCURATE,
    Candidate,
    first_alpha,
    fit,
    look_further,
    lower_alpha,
)
from dtigra.solvers.automatic.quasi_newton import functional, minimise
from dtigra.solvers.automatic.search import OutOfBudget, Point, Search
from dtigra.solvers.automatic.starts import directions, sized, start_at
from dtigra.solvers.result import Result, Status
from dtigra.solvers.run import Callback, quiet_overflow

ATTEMPTS = 12
CONFIRMATIONS = 4  # the search ends early once this many attempts have reached its best minimum
STALLS = 2  # or once this many have stalled at the same residual
SAME = 1e-3  # relative difference within which two functionals count as the same minimum
WINDOW_TAU = 1.2  # a window holds few data, so their noise is known less well


def _attempt(search: Search, direction: Vector, windows: list[Vector], tau: float) -> Candidate:
    """Fit the easier problems in turn, and then all the data."""
    point: Point | None = None
    for search.window in windows:
        if search.signal > 3 * search.noise:
            point = (
                search.evaluate(point.u) if point else start_at(search, sized(search, direction))
            )
            goal = WINDOW_TAU * search.noise
            point = lower_alpha(search, point, first_alpha(search, point), goal, levels=8).point
    search.window = None
    point = search.evaluate(point.u) if point else start_at(search, sized(search, direction))
    return fit(search, point, first_alpha(search, point), tau * search.delta)


def _attempts(search: Search, tau: float) -> Iterator[Candidate]:
    windows = list(search.operator.windows())
    for number, direction in enumerate(islice(directions(search), ATTEMPTS)):
        # The narrowest windows can mislead too, so attempts differ in where they begin.
        skipped = len(windows) * (number % 3) // 4
        yield _attempt(search, direction, windows[skipped:], tau)


def _advantage(search: Search, new: Candidate, best: Candidate) -> float:
    """How much lower the new minimum is, relatively, at the smaller of the two α."""
    if new.fits != best.fits:
        return math.inf if new.fits else -math.inf
    if not new.fits:  # both stalled, so neither is an accurate minimiser
        gain = 1 - new.point.residual / best.point.residual
        return gain if abs(gain) > 0.05 else 0.0
    alpha = min(new.alpha, best.alpha)
    points = (
        c.point if c.alpha == alpha else minimise(search, c.point, alpha, ACCURATE)
        for c in (new, best)
    )
    ours, theirs = (functional(point, alpha, search.p) for point in points)
    return 1 - ours / theirs


def _from_given_start(search: Search, given: Point, tau: float) -> Candidate:
    """A start that explains little of the data is trusted for its direction only."""
    if given.residual < 0.9 * search.signal:
        return fit(search, given, first_alpha(search, given), tau * search.delta)
    return _attempt(search, given.x, [], tau)


def _best_so_far(search: Search, x0: Vector | None, tau: float) -> Iterator[Candidate]:
    first = search.zero if x0 is None or not x0.any() else start_at(search, x0 / search.x_unit)
    search.visit(first, 0.0)
    if search.zero.residual <= tau * search.delta:  # nothing has a lower penalty
        yield Candidate(search.zero, 0.0, True)
        return
    best, confirmations = None, 0
    if first is not search.zero:
        yield (best := _from_given_start(search, first, tau))
        if best.fits:
            return
    for new in _attempts(search, tau):
        advantage = _advantage(search, new, best) if best else math.inf
        if advantage > SAME or best is None:
            best, confirmations = new, 0
            yield best
        confirmations += advantage >= -SAME
        if confirmations == (CONFIRMATIONS if best.fits else STALLS):
            break
    if best and not best.fits:
        yield look_further(search, best, tau * search.delta)


@quiet_overflow
def solve(
    problem: Problem,
    x0: ArrayLike | None = None,
    *,
    tau: float = 1.1,
    max_evaluations: int = 200_000,
    callback: Callback | None = None,
) -> Result:
    """Minimise Φ_α at the largest α, up to a factor 2, for which ‖F(x) - data‖ <= tau·delta.

    Without `x0` it searches from several starts for the lowest minimum. With `x0` it follows that
    start alone, and searches only if that fails. The status is `stalled` if the data cannot be
    fitted so closely, and `max_iterations` if the budget ends before they are.
    """
    check_number("tau", tau)
    check_count("max_evaluations", max_evaluations, 10)
    start = None if x0 is None else finite_vector("x0", x0, problem.operator.domain.size)
    search = Search(problem, max_evaluations, callback)
    found: list[Candidate] = []
    try:
        for candidate in _best_so_far(search, start, tau):
            found.append(candidate)
    except OutOfBudget:
        if not (found and found[-1].fits):
            return search.finish(*search.best_fit, Status.MAX_ITERATIONS)
    point, alpha, fits = found[-1]
    failure = Status.STALLED if math.isfinite(point.residual) else Status.DIVERGED
    return search.finish(point, alpha, Status.CONVERGED if fits else failure)
