"""An inverse problem and its Tikhonov functional."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtigra import spaces
from dtigra.arrays import Array, Vector, as_array, as_number, as_shaped, check_number
from dtigra.kernels import powers
from dtigra.operators.base import Operator, check_is_operator
from dtigra.operators.flattening import flattened
from dtigra.spaces import finite_member, flat, member

NO_DELTA = "delta is None, so nothing says when to stop; give the Problem a delta"


class Problem:
    """Find x with F(x) ≈ data, given that ‖data - exact data‖ <= delta.

    The penalty is (α/p) Σ weights_i |x_i - prior_i|^p, with 1 <= p <= 2. By default the weights
    are 1 and the prior is 0, as in the paper. `delta` is absolute, in the norm of the operator's
    codomain. It may be None if the solver is given α. The data have the codomain's shape, and
    the weights and the prior have the domain's.
    """

    _weights: Vector | None = None
    _prior: Vector | None = None

    def __init__(
        self,
        operator: Operator,
        data: ArrayLike,
        delta: float | None,
        p: float,
        weights: ArrayLike | None = None,
        prior: ArrayLike | None = None,
    ) -> None:
        check_is_operator(operator)
        self.operator, self.data = operator, data
        # Any stands for None, which only code that works at a fixed α meets.
        self.delta: float | Any = (
            None if delta is None else check_number("delta", delta, inclusive=True)
        )
        self.p = spaces.check_penalty_exponent(p)
        self.weights, self.prior = weights, prior

    @property
    def data(self) -> Array:
        """The measured values, in the operator's codomain."""
        return self._data

    @data.setter
    def data(self, values: ArrayLike) -> None:
        self._data = finite_member(self.operator.codomain, "data", values)

    @property
    def weights(self) -> Vector | None:
        """One for each unknown, all above 0; or None."""
        return self._weights

    @weights.setter
    def weights(self, values: ArrayLike | None) -> None:
        domain = self.operator.domain
        weights = None if values is None else finite_member(domain, "weights", values)
        if weights is not None and (least := weights.min()) < powers.TINY:
            place = np.argwhere(weights == least)[0].tolist()
            raise ValueError(
                f"weights{place} is {least:g}; every weight must be above 0. To leave "
                "an unknown almost free, give it a small weight"
            )
        self._weights = weights

    @property
    def prior(self) -> Vector | None:
        """The x that the penalty draws towards; or None."""
        return self._prior

    @prior.setter
    def prior(self, values: ArrayLike | None) -> None:
        domain = self.operator.domain
        self._prior = None if values is None else finite_member(domain, "prior", values)

    @property
    def q(self) -> float:
        return spaces.conjugate(self.p)

    def residual(self, x: ArrayLike) -> float:
        """‖F(x) - data‖."""
        return self.operator.codomain.norm(self.operator(x) - self.data)

    def functional(self, x: ArrayLike, alpha: float) -> float:
        """Φ_α(x) = ½ ‖F(x) - data‖² + (α/p) Σ weights_i |x_i - prior_i|^p, equation (1.1)."""
        x, alpha = member(self.operator.domain, "x", x), as_number("alpha", alpha)
        offset = x if self.prior is None else x - self.prior
        return tikhonov(self.residual(x), offset, dual_of(self, x), alpha, self.p)

    def gradient(self, x: ArrayLike, alpha: float) -> Vector:
        """∇Φ_α(x) = F'(x)* (F(x) - data) + α weights J_p(x - prior).

        For p = 1 it is the subgradient nearest to zero, so it still vanishes at a minimiser.
        """
        x, alpha = member(self.operator.domain, "x", x), as_number("alpha", alpha)
        pull = misfit(flat_problem(self), flat(x))[1].reshape(x.shape)
        return gradient_from(self, pull, dual_of(self, x), alpha)


def flat_problem(problem: Problem) -> Problem:
    """The same problem for real vectors. `flat` and `shaped` lead there and back."""
    if (operator := flattened(problem.operator)) is problem.operator:
        return problem
    weights, prior = (v if v is None else flat(v) for v in (problem.weights, problem.prior))
    return Problem(operator, flat(problem.data), problem.delta, problem.p, weights, prior)


def dual_of(problem: Problem, x: Vector) -> Vector:
    """weights J_p(x - prior), the gradient of the penalty at α = 1."""
    dual = spaces.duality_map(x if problem.prior is None else x - problem.prior, problem.p)
    return dual if problem.weights is None else problem.weights * dual


def gradient_from(problem: Problem, pull: Vector, dual: Vector, alpha: float) -> Vector:
    """∇Φ_α from the gradients of the misfit and of the penalty."""
    if problem.p > 1:
        return pull + alpha * dual
    reach = alpha if problem.weights is None else alpha * problem.weights  # of a kink's slopes
    return pull + np.where(dual == 0, np.clip(-pull, -reach, reach), alpha * dual)


def dual_norm(problem: Problem, gradient: Vector) -> float:
    """‖weights^(-1/p) gradient‖_q, the norm that is dual to the penalty's."""
    if problem.weights is not None:
        gradient = flat(gradient) / powers.signed_power(flat(problem.weights), 1 / problem.p)
    return spaces.norm(gradient, problem.q)


def check_is_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        kind = type(problem).__name__
        raise TypeError(f"problem is a {kind}; make one with Problem(operator, data, delta, p)")


def tikhonov(residual: float, x: Vector, dual: Vector, alpha: float, p: float) -> float:
    """Φ_α(x) from its parts, with ‖x‖_p^p = <J_p(x), x>."""
    x = as_array("x", x)  # a user may have made the Iterate that these come from
    penalty = powers.dot(as_shaped("dual", dual, x.shape).ravel(), x.ravel())
    return residual * residual / 2 + alpha / p * penalty


def misfit(problem: Problem, x: Vector) -> tuple[float, Vector]:
    """‖F(x) - data‖, and the gradient of half its square, for a flat problem."""
    operator = problem.operator
    difference, adjoint = operator._linearized(x)  # a fresh copy of F(x), so it may be overwritten
    length = powers.add_and_norm(difference, -1.0, problem._data, 2.0, difference)
    gradient = adjoint(difference)
    if (weight := operator.domain.weight) != 1:  # lp pairs vectors without a weight
        gradient *= weight
    return math.sqrt(operator.codomain.weight) * length, gradient
