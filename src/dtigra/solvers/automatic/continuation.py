"""Follow the minimiser as α halves, until the discrepancy principle is met."""

import math
from typing import NamedTuple

from dtigra.solvers.automatic.quasi_newton import SHRUNK, Effort, minimise
from dtigra.solvers.automatic.search import Point, Search

IN_WINDOW = Effort(tolerance=0.1, steps=50)
ROUGH = Effort(tolerance=0.1, steps=100)
ACCURATE = Effort(tolerance=1e-3, steps=1000)
MAX_LEVELS = 200
EXTRA_HALVINGS = 2
LEAST_RESIDUAL = 0.9  # in units of δ


class Candidate(NamedTuple):
    point: Point
    alpha: float
    fits: bool  # it meets the discrepancy


def first_alpha(search: Search, point: Point, least_residual: float) -> float:
    """At a minimiser α ‖x‖_p^p = -<F(x) - y, F'(x) x>, about a quarter of residual · signal.

    All α are powers of two, so that different attempts meet at the same ones.
    """
    guess = min(max(point.residual, least_residual), search.signal) * search.signal / 4
    return math.ldexp(0.5, math.frexp(guess / point.penalty)[1])


def _is_stalling(residuals: list[float], goal: float) -> bool:
    """Two levels gained under 5%, and at that pace the goal is more than six levels away."""
    if len(residuals) < 3:
        return False
    gain = residuals[-3] - residuals[-1]
    return gain < 0.05 * residuals[-1] and 3 * gain < residuals[-1] - goal


def lower_alpha(search: Search, point: Point, alpha: float, goal: float, levels: int) -> Candidate:
    """Halve α until the residual is at most `goal`, or stalls."""
    residuals: list[float] = []
    reached = Candidate(point, alpha, False)
    for _ in range(levels):
        new = minimise(search, reached.point, alpha, ROUGH if search.window is None else IN_WINDOW)
        if new.residual <= goal and search.window is None:  # this may be the answer
            new = minimise(search, new, alpha, ACCURATE)
        if new.penalty < SHRUNK * reached.point.penalty:  # α is too large for this start
            alpha /= 8
            continue
        reached = Candidate(new, alpha, new.residual <= goal)
        residuals.append(new.residual)
        if reached.fits or _is_stalling(residuals, goal):
            break
        alpha /= 2
    return reached


def fit(search: Search, point: Point, alpha: float, goal: float) -> Candidate:
    """The minimiser at the largest α that meets the goal, searched from `alpha` down or up."""
    found = lower_alpha(search, point, alpha, goal, levels=MAX_LEVELS)
    for _ in range(MAX_LEVELS if found.fits else 0):  # a rough level may have passed too early
        higher = lower_alpha(search, found.point, 2 * found.alpha, goal, levels=1)
        if not higher.fits:
            break
        found = higher
    return found


def look_further(search: Search, stalled: Candidate, goal: float) -> Candidate:
    """Tell a gap in the operator's spectrum from the noise floor, by trying far smaller α.

    Fitting noise is slow. If the residual halves quickly, there was more signal to fit.
    """
    point = stalled.point
    for exponent in (6, 12, 18, 24):
        alpha = math.ldexp(stalled.alpha, -exponent)
        point = minimise(search, point, alpha, Effort(ROUGH.tolerance, steps=25))
        if point.residual < stalled.point.residual / 2:
            found = fit(search, point, alpha, goal)
            return found if found.fits else look_further(search, found, goal)
    return stalled


def ease_off(search: Search, found: Candidate, tau: float) -> Candidate:
    """Halve α a little further, to bring the residual to the middle of Morozov's band [δ, τδ].

    At the band's upper edge the answer is too smooth, and well below δ it fits the noise.
    """
    for _ in range(EXTRA_HALVINGS):
        if found.fits and found.point.residual > (1 + tau) / 2 * search.delta:
            point = minimise(search, found.point, found.alpha / 2, ACCURATE)
            if LEAST_RESIDUAL * search.delta <= point.residual < found.point.residual:
                found = Candidate(point, found.alpha / 2, True)
    return found
