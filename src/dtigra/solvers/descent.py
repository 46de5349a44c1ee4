"""Dual gradient descent at a fixed α, section 3.3."""

import numpy as np
from numpy.typing import ArrayLike

from dtigra.checks.numbers import NonNegative, Steps
from dtigra.solvers.entry import SmoothProblem, entry
from dtigra.solvers.result import Callback, Result, Status
from dtigra.solvers.run import Run
from dtigra.solvers.steps import PAPER_STEP, Step


@entry
def dual_descent(
    problem: SmoothProblem,
    x0: ArrayLike,
    alpha: NonNegative,
    *,
    tolerance: NonNegative = 1e-6,
    step: Step = PAPER_STEP,
    max_iterations: Steps = 200_000,
    callback: Callback | None = None,
) -> Result:
    """Minimise Φ_α by the iteration (3.6). `converged` means ‖∇Φ_α‖_q <= tolerance.

    That marks a critical point, which need not be the global minimiser. If it is zero, the
    status is `collapsed`, unless x0 was zero and fits the data within 2·delta.
    """
    goal = -1.0 if np.any(x0) or problem.delta is None else 2 * problem.delta
    run = Run(problem, x0, alpha, alpha, callback, goal)
    if run.fits and run.point.gradient_norm <= tolerance:
        return run.finish(Status.CONVERGED)
    run.descend(step, max_iterations, tolerance=tolerance)
    if run.failure or run.point.gradient_norm > tolerance:
        return run.finish(run.failure or Status.MAX_ITERATIONS)
    # The tolerance is met on the way to zero, before the last digits of the residual settle.
    return run.finish(Status.COLLAPSED if run.is_at_zero(rel_tol=1e-9) else Status.CONVERGED)
