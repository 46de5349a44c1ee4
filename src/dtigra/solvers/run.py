"""The dual step that all methods share, with the bookkeeping of one run."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector, finite_vector
from dtigra.kernels import powers
from dtigra.problem import Problem, misfit
from dtigra.solvers.result import Iterate, Result, Status

Callback = Callable[[Iterate], object]

# Overflow is reported by the status, so NumPy need not warn of it inside an operator.
quiet_overflow = np.errstate(over="ignore", invalid="ignore", divide="ignore")
_EPSILON = float(np.finfo(float).eps)


class Run:
    """The current iterate of a method, and the moves that change it.

    `failure` is set once no further move can help. `least_alpha` is the smallest α that the
    method could ever use. The callback sees each iterate, and sees it again at a new level.
    """

    def __init__(
        self,
        problem: Problem,
        x0: ArrayLike,
        alpha: float,
        least_alpha: float,
        callback: Callback | None,
    ) -> None:
        self.problem, self.least_alpha, self.callback = problem, least_alpha, callback
        self.p, self.q, self.size = problem.p, problem.q, problem.operator.domain.size
        self.failure: Status | None = None
        self.evaluations = 0
        x = finite_vector("x0", x0, self.size)
        self.point = self._evaluate(x, powers.signed_power(x, self.p - 1), alpha, 1, 0, 0.0)
        if not (x.any() or self.point.gradient.any()) and self.point.residual > problem.delta:
            raise ValueError(
                "x0 is zero, where the gradient vanishes for every alpha, so no step could "
                "leave it; start from a non-zero x0"
            )
        if not math.isfinite(self.point.residual + self.point.gradient_norm):
            self.failure = Status.DIVERGED
            self.point.residual = min(math.inf, self.point.residual)  # never NaN
        if callback:
            callback(self.point)

    def step(self, beta: float, alpha: float) -> None:
        """J_p(x⁺) = J_p(x) - β ∇Φ(x) and x⁺ = J_q(J_p(x⁺)), equation (3.6). α is that of x⁺."""
        old = self.point
        dual, x = np.empty(self.size), np.empty(self.size)
        powers.add_and_power(old.dual, -float(beta), old.gradient, self.q - 1, dual, x)
        new = self._evaluate(x, dual, alpha, old.level, old.iteration + 1, beta)
        self.move_to(new)
        if new.residual == old.residual and not self.failure and self._has_collapsed(old, new):
            self.failure = Status.COLLAPSED

    def next_level(self, alpha: float) -> None:
        """Keep x and change α, which costs no evaluation."""
        old = self.point
        gradient = np.empty(self.size)
        size = powers.add_and_norm(old.misfit_gradient, alpha, old.dual, self.q, gradient)
        self.move_to(
            replace(old, alpha=alpha, gradient=gradient, gradient_norm=size, level=old.level + 1)
        )

    def move_to(self, point: Iterate) -> None:
        if not math.isfinite(point.residual + point.gradient_norm):
            self.failure = Status.DIVERGED
            return
        self.point = point
        if self.callback:
            self.callback(point)

    def finish(self, status: Status) -> Result:
        end = self.point
        return Result(
            end.x, status, end.alpha, end.level, end.iteration, self.evaluations, end.residual
        )

    def _evaluate(
        self, x: Vector, dual: Vector, alpha: float, level: int, iteration: int, beta: float
    ) -> Iterate:
        residual, pull = misfit(self.problem, x)
        self.evaluations += 2
        gradient = np.empty(self.size)
        size = powers.add_and_norm(pull, alpha, dual, self.q, gradient)
        return Iterate(
            x, dual, residual, pull, alpha, gradient, size, level, iteration, beta, self.p
        )

    def _has_collapsed(self, old: Iterate, new: Iterate) -> bool:
        """Whether x is at zero for good.

        Being small is not enough: at p = 2 a tiny x grows again once α is low. So the data's
        share of the gradient must be below the rounding of the penalty's, even at the least α.
        From there on a step only multiplies J_p(x) by 1 - αβ.
        """
        size = powers.largest(new.dual)
        return (
            powers.largest(new.misfit_gradient) <= _EPSILON * self.least_alpha * size
            and size <= powers.largest(old.dual)
            and self.is_at_zero()  # not some other flat part, which a shrinking x would leave
        )

    def is_at_zero(self, rel_tol: float = 0.0) -> bool:
        """Whether zero is a critical point, and x fits the data no differently."""
        zero = np.zeros_like(self.point.x)
        there = self._evaluate(zero, zero, 0.0, 0, 0, 0.0)
        same_fit = math.isclose(there.residual, self.point.residual, rel_tol=rel_tol)
        return same_fit and there.gradient_norm == 0
