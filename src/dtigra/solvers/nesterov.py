"""Landweber's method with Nesterov's acceleration, in the dual variable."""

import math
import sys

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector
from dtigra.checks.numbers import Positive, Steps
from dtigra.declaring import Settings, Work, method
from dtigra.solvers.entry import SmoothProblem, entry
from dtigra.solvers.result import Callback, Iterate, Result, Status
from dtigra.spaces import duality_map, norm

GROWTH = 1.25  # of the step size, from one step to the next


def _work(settings: Settings, _p: float, delta: float, start_norm: float) -> Work:
    """About the square root of the steps that Landweber takes."""
    most = settings["max_iterations"]
    return Work(min(most, 5 * math.sqrt((1 + start_norm) / delta)), most)


@method(title="Nesterov", work=_work)
@entry
def nesterov(
    problem: SmoothProblem,
    x0: ArrayLike,
    *,
    damping: Positive = 3.0,
    tau: Positive = 2.0,
    max_iterations: Steps = 50_000,
    callback: Callback | None = None,
) -> Result:
    """The two-point gradient method, until ‖F(z_k) - data‖ <= tau·delta. From ξ_0 = J_p(x0),

        ζ_k = ξ_k + (k - 1) / (k - 1 + damping) (ξ_k - ξ_{k-1}),    z_k = J_q(ζ_k),
        ξ_{k+1} = ζ_k - β_k F'(z_k)* (F(z_k) - data).

    The iterates are the z_k. There is no penalty: p acts through J_p alone, and only the early
    stop regularises. The method seeks the solution nearest to x0, so the part of x0 that the data
    do not see stays. Give it your best guess, or a small start: a large random one remains in the
    answer as noise.

    For the method in Banach spaces, see doi:10.1007/s00211-019-01068-0. Here β_k is found by
    backtracking, which needs no bound on F' and does not depend on units.
    """
    p, q, start = problem.p, problem.q, np.asarray(x0)

    def visit(z: Vector, dual: Vector, iteration: int, beta: float) -> Iterate:
        residual, pull = problem.misfit(z)
        residual = min(math.inf, residual)  # never NaN
        return Iterate(z, dual, residual, pull, 0.0, pull, norm(pull, q), 1, iteration, beta, p)

    def descend(beta: float) -> tuple[Vector, float] | None:
        """Halve β until the misfit falls by half of what its slope promises. Give ξ and β."""
        beta = min(beta, sys.float_info.max)
        while beta > 0:
            dual = point.dual - beta * point.gradient
            x = duality_map(dual, q)
            promise = float(point.gradient @ (point.x - x)) / point.residual / point.residual
            if 0 <= promise <= sys.float_info.epsilon:
                break
            # Beyond 1, even a residual of zero would not do.
            if promise <= 1 and (
                problem.residual(x) < point.residual * math.sqrt(1 - max(promise, 0))
            ):
                return dual, beta
            beta /= 2
        return None

    def finish(status: Status) -> Result:
        return Result(point.x, status, 0.0, 1, point.iteration, 0, point.residual)

    point = new = visit(start, duality_map(start, p), 0, 0.0)
    if callback:
        callback(point)
    previous = point.dual
    goal = tau * problem.delta
    while new.residual <= goal or math.isfinite(new.residual + new.gradient_norm):
        point = new
        if callback and point.iteration:
            callback(point)
        if point.residual <= goal:
            return finish(Status.CONVERGED)
        if point.gradient_norm == 0:
            return finish(Status.STALLED if point.x.any() else Status.COLLAPSED)
        if point.iteration == max_iterations:
            return finish(Status.MAX_ITERATIONS)
        if not (found := descend(GROWTH * point.step or _first_step(point))):
            return finish(Status.STALLED)
        (dual, beta), k = found, point.iteration + 1
        ahead = dual + (k - 1) / (k - 1 + damping) * (dual - previous)
        previous = dual
        new = visit(duality_map(ahead, q), ahead, k, beta)
    return finish(Status.DIVERGED)


def _first_step(point: Iterate) -> float:
    """A β that moves x at least as far as its own size, or as the linearised misfit asks."""
    distance = point.residual / point.gradient_norm * point.residual
    return math.pow(distance + norm(point.x, point.p), point.p - 1) / point.gradient_norm
