"""What a solver reports, on the way and at the end."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector
from dtigra.checks.arrays import ArrayOf, real_or_complex
from dtigra.checks.numbers import NON_NEGATIVE, POSITIVE, STEPS
from dtigra.penalty import Penalty
from dtigra.problem import NO_DELTA, Problem, misfit_of, penalty_of, tikhonov
from dtigra.spaces import flat, member, shaped

# Overflow is reported by the status, so NumPy need not warn of it inside an operator.
quiet_overflow = np.errstate(over="ignore", invalid="ignore", divide="ignore")


class Status(StrEnum):
    """Why a run ended. Only `converged` is a success."""

    CONVERGED = "converged"
    MAX_ITERATIONS = "max_iterations"
    COLLAPSED = "collapsed"
    DIVERGED = "diverged"
    STALLED = "stalled"

    @property
    def message(self) -> str:
        """One sentence on what happened and what to try."""
        return _MESSAGES[self]


_MESSAGES = {
    Status.CONVERGED: "The stopping rule was met; check that the fit looks plausible.",
    Status.MAX_ITERATIONS: "The limit on work was reached; raise it, or check delta.",
    Status.COLLAPSED: "The iterate fell to the critical point zero; try another start, "
    "a smaller alpha or a larger p.",
    Status.DIVERGED: "The numbers overflowed; try a smaller step or start, or rescale the data.",
    Status.STALLED: "The run stopped making progress short of the noise level; either it is "
    "stuck, or delta is too small for these data.",
}


@dataclass(slots=True, eq=False)
class Iterate:
    """x_{j,k} with what is known there at α_j. Callbacks and step rules must not change it."""

    x: Vector
    dual: Vector  # the penalty's gradient, weights J_p(x - prior) if there is no transform
    residual: float  # ‖F(x) - data‖
    misfit_gradient: Vector  # F'(x)* (F(x) - data)
    alpha: float
    gradient: Vector  # ∇Φ_α(x)
    gradient_norm: float  # in lq, of weights^(-1/p) ∇Φ_α(x)
    level: int  # counted from 1
    iteration: int  # steps so far, over all levels
    step: float  # the step size β that led here; 0 at the start
    p: float
    prior: Vector | None = None

    @classmethod
    def at(
        cls, problem: Problem, x: ArrayLike, *, alpha: float = 0, level: int = 1, iteration: int = 0
    ) -> "Iterate":
        """The iterate at x, worked out by two evaluations."""
        x = member(problem.operator.domain, "x", x)
        alpha = NON_NEGATIVE.check("alpha", alpha)
        level, iteration = STEPS.check("level", level), STEPS.check("iteration", iteration)
        residual, pull = misfit_of(problem, x)
        counts = alpha, level, iteration
        point = iterate_from(penalty_of(problem), flat(x), residual, flat(pull), *counts)
        dual, gradient = (shaped(problem.operator.domain, v) for v in (point.dual, point.gradient))
        return replace(
            point, x=x, dual=dual, misfit_gradient=pull, gradient=gradient, prior=problem.prior
        )

    @property
    def functional(self) -> float:
        """Φ_α(x)."""
        dtype = real_or_complex(self.x)
        x = ArrayOf(None, dtype).check("x", self.x)  # a user may have made this Iterate
        like_x = ArrayOf(x.shape, dtype)
        offset = x if self.prior is None else x - like_x.check("prior", self.prior)
        return tikhonov(self.residual, offset, like_x.check("dual", self.dual), self.alpha, self.p)


@quiet_overflow
def iterate_from(
    penalty: Penalty,
    x: Vector,
    residual: float,
    pull: Vector,
    alpha: float,
    level: int,
    iteration: int,
    step: float = 0.0,
) -> Iterate:
    """The iterate at x, given the residual and the misfit's gradient there."""
    dual = penalty.measure(x).dual
    gradient = penalty.gradient(x, pull, dual, alpha)
    counts, size = (level, iteration, step), penalty.dual_norm(gradient)
    return Iterate(x, dual, residual, pull, alpha, gradient, size, *counts, penalty.p)


Callback = Callable[[Iterate], object]


class SparseCallback:
    """A callback that lets a solver skip the iterates before step `due`.

    It must still be shown the first and the last iterate of each level.
    """

    due: int = 0


@dataclass(frozen=True, eq=False)
class Result:
    """The end of a run. After `diverged`, x is the last iterate whose numbers were finite."""

    x: Vector = field(repr=False)
    status: Status
    alpha: float  # the last α
    levels: int  # j*; 1 for a method without levels
    iterations: int  # k*, the steps over all levels
    evaluations: int  # the calls that the operator got: of F, F', F'* or a Jacobian, one each
    residual: float  # ‖F(x) - data‖
    # Other minimisers that fit the data too, the lowest functional first.
    alternatives: tuple[Vector, ...] = field(default=(), repr=False)
    message: str = field(default="", repr=False)  # what happened; by default the status's message
    delta: float | None = None  # the δ that was given, or else the noise that `solve` found
    # From `solve`: at `alpha`, (Φ(x) - min Φ) / Φ(x) is no more than this.
    optimality: float | None = None

    def __post_init__(self) -> None:
        if not self.message or self.message in _MESSAGES.values():  # as after `replace`
            object.__setattr__(self, "message", _MESSAGES.get(self.status, ""))

    @classmethod
    def of(
        cls,
        problem: Problem,
        x: ArrayLike,
        *,
        tau: float = 2.0,
        alpha: float = 0.0,
        iterations: int = 0,
        evaluations: int = 0,
    ) -> "Result":
        """The result of a method of your own that ended at x.

        The status is `converged` if ‖F(x) - data‖ <= tau·delta, `diverged` if that is not finite,
        and otherwise `stalled`. If delta is None, `converged` means that x is a critical point of
        Φ_α, to 1% of the penalty's gradient. The workflow counts the evaluations itself.
        """
        x = member(problem.operator.domain, "x", x)
        tau, alpha = POSITIVE.check("tau", tau), NON_NEGATIVE.check("alpha", alpha)
        counts = STEPS.check("iterations", iterations), STEPS.check("evaluations", evaluations)
        if problem.bounds and ((x < problem.bounds[0]) | (x > problem.bounds[1])).any():
            raise ValueError("x lies outside the problem's bounds")
        if problem.delta is not None:
            residual = problem.residual(x)
            is_done = residual <= tau * problem.delta
        elif alpha and problem.p == 1 and problem.transform:
            raise ValueError("with a transform at p = 1, only a delta can judge x; give one")
        elif alpha:
            point = Iterate.at(problem, x, alpha=alpha)
            size = 1 if problem.p == 1 else penalty_of(problem).dual_norm(flat(point.dual))
            residual, is_done = point.residual, point.gradient_norm <= 0.01 * alpha * size
        else:
            raise ValueError(f"{NO_DELTA}, or give alpha")
        residual = min(math.inf, residual)  # never NaN
        status = Status.CONVERGED if is_done else Status.STALLED
        status = status if residual < math.inf else Status.DIVERGED
        return cls(x, status, alpha, 1, *counts, residual, delta=problem.delta)
