"""Minimise Φ_α at one α, by L-BFGS in u."""

import math
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.powers import dot, largest, signed_power
from dtigra.kernels.two_loop import apply_inverse_hessian
from dtigra.solvers.automatic.search import Point, Search

MEMORY = 30
LONGEST_MOVE = 0.5  # relative to ‖u‖, so that no step jumps to zero or out of the valley
SHRUNK = 1e-6  # a penalty this far below the level's first means that x is falling to zero


class Effort(NamedTuple):
    tolerance: float  # for the gradient, relative to the penalty's
    steps: int


def functional(point: Point, alpha: float, p: float) -> float:
    return point.residual * point.residual / 2 + alpha / p * point.penalty


def _gradient(point: Point, alpha: float, p: float) -> Vector:
    """∇_u Φ = (2/p) (|u|^(2/p - 1) ∇_x misfit + α u)."""
    slope = 1.0 if p == 2 else np.abs(signed_power(point.u, 2 / p - 1))
    return 2 / p * (slope * point.misfit_gradient + alpha * point.u)


def _revived(search: Search, point: Point, alpha: float) -> Point:
    """Lift the coefficients that should grow but are stuck near u_i = 0, which is stationary."""
    ceiling = 1e-3 * largest(point.u)
    balance = signed_power(-point.misfit_gradient / alpha, search.q / 2)  # ∇Φ = 0, in u
    wanted = balance.clip(-ceiling, ceiling)
    stuck = (np.abs(wanted) == ceiling) & (np.abs(point.u) < 1e-2 * ceiling)
    return search.evaluate(np.where(stuck, wanted, point.u)) if stuck.any() else point


def _backtrack(
    search: Search, point: Point, alpha: float, direction: Vector, slope: float
) -> tuple[Point, float] | None:
    """A step that meets Armijo's condition, and its size."""
    before = functional(point, alpha, search.p)
    step = min(1.0, LONGEST_MOVE * math.sqrt(point.penalty / dot(direction, direction)))
    while -step * slope > 1e-14 * before:
        trial = search.evaluate(point.u + step * direction)
        gain = functional(trial, alpha, search.p) - before
        if gain <= 1e-4 * step * slope:
            return trial, step
        step *= max(0.1, min(0.5, -slope * step / (2 * (gain - slope * step))))  # by a parabola
    return None


def minimise(search: Search, point: Point, alpha: float, effort: Effort) -> Point:
    """One level. The tolerance is roughly the relative distance in u that may remain."""
    p, curvature = search.p, 2 * alpha / search.p  # of the penalty
    moves, changes = np.empty((2, MEMORY, point.u.size))
    pairs, floor = 0, SHRUNK * point.penalty
    point = _revived(search, point, alpha)
    gradient = _gradient(point, alpha, p)
    search.levels += 1
    search.visit(point, alpha)
    for _ in range(effort.steps if math.isfinite(point.residual) else 0):
        squared = dot(gradient, gradient)
        is_flat = math.sqrt(squared) <= effort.tolerance * curvature * math.sqrt(point.penalty)
        if is_flat or point.penalty < floor:
            break
        direction = -gradient
        if pairs:
            apply_inverse_hessian(direction, moves, changes, pairs)
        else:
            direction *= min(functional(point, alpha, p) / squared, 1 / curvature)
        slope = dot(gradient, direction)
        if not (slope < 0 and (found := _backtrack(search, point, alpha, direction, slope))):
            break
        new, step = found
        new_gradient = _gradient(new, alpha, p)
        move, change = new.u - point.u, new_gradient - gradient
        if dot(move, change) > 0.2 * curvature * dot(move, move):  # or H might lose definiteness
            moves[pairs % MEMORY], changes[pairs % MEMORY] = move, change
            pairs += 1
        point, gradient = new, new_gradient
        search.iterations += 1
        search.visit(point, alpha, step)
    return point
