"""An inverse problem and its Tikhonov functional."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dtigra import spaces
from dtigra.arrays import Array, Vector
from dtigra.checks.arrays import ARRAY, ArrayOf
from dtigra.checks.numbers import ANY_FLOAT, NON_NEGATIVE
from dtigra.kernels import powers
from dtigra.operators.adapted import Adapted
from dtigra.operators.base import Operator, adapt, check_is_operator
from dtigra.penalty import Penalty
from dtigra.spaces import finite_member, flat, member

NO_DELTA = "delta is None, so nothing says when to stop; give the Problem a delta, or use solve"


class Problem:
    """Find x with F(x) ≈ data, given that ‖data - exact data‖ <= delta.

    The penalty is (α/p) Σ weights_i |x_i - prior_i|^p, with 1 <= p <= 2. By default the weights
    are 1 and the prior is 0, as in the paper. `delta` is absolute, in the norm of the operator's
    codomain. It may be None for `solve`, or if the solver is given α. The data have the
    codomain's shape, and the weights and the prior have the domain's.
    """

    _weights: Vector | None = None
    _prior: Vector | None = None
    _adaptation: tuple[object, Adapted] | None = None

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
        self.delta: float | Any = None if delta is None else NON_NEGATIVE.check("delta", delta)
        self.p = spaces.PENALTY_EXPONENT.check("p", p)
        self.weights, self.prior = weights, prior

    def _adapted(self) -> Adapted:
        """Kept from call to call, as long as the operator is the same."""
        operator = self.operator
        state = operator.linearize, operator.domain, operator.codomain
        if self._adaptation is None or self._adaptation[0] != state:
            self._adaptation = state, adapt(operator)
        return self._adaptation[1]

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
        return spaces.flat_norm(self.operator.codomain, flat(self.operator(x) - self._data))

    def functional(self, x: ArrayLike, alpha: float) -> float:
        """Φ_α(x) = ½ ‖F(x) - data‖² + (α/p) Σ weights_i |x_i - prior_i|^p, equation (1.1)."""
        x, alpha = member(self.operator.domain, "x", x), ANY_FLOAT.check("alpha", alpha)
        offset = x if self.prior is None else x - self.prior
        return tikhonov(self.residual(x), offset, penalty_of(self).dual(x), alpha, self.p)

    def gradient(self, x: ArrayLike, alpha: float) -> Vector:
        """∇Φ_α(x) = F'(x)* (F(x) - data) + α weights J_p(x - prior).

        For p = 1 it is the subgradient nearest to zero, so it still vanishes at a minimiser.
        """
        x, alpha = member(self.operator.domain, "x", x), ANY_FLOAT.check("alpha", alpha)
        penalty = penalty_of(self)
        return penalty.gradient(misfit_of(self, x)[1], penalty.dual(x), alpha)


class PlainProblem(NamedTuple):
    """A problem as solvers see it: for real vectors, and with the penalty ‖x‖_p^p."""

    operator: Adapted
    data: Vector
    delta: float | Any  # Any stands for None, as in Problem
    p: float

    @property
    def q(self) -> float:
        return spaces.conjugate(self.p)

    def residual(self, x: Vector) -> float:
        """‖F(x) - data‖."""
        return spaces.flat_norm(self.operator.codomain, self.operator.at(x).value - self.data)

    def misfit(self, x: Vector) -> tuple[float, Vector]:
        """‖F(x) - data‖, and the gradient of half its square."""
        operator, data, _, _ = self
        here, difference = operator.at(x), np.empty(len(data))
        length = powers.add_and_norm(here.value, -1.0, data, 2.0, difference)
        gradient = here.adjoint(difference)
        if (weight := operator.domain.weight) != 1:  # lp pairs vectors without a weight
            gradient *= weight
        return math.sqrt(operator.codomain.weight) * length, gradient


def plain(problem: Problem, operator: Adapted) -> PlainProblem:
    """The operator must allow for the problem's weights and prior, if they are to count."""
    return PlainProblem(operator, flat(problem._data), problem.delta, problem.p)


def penalty_of(problem: Problem) -> Penalty:
    return Penalty(problem.p, problem._weights, problem._prior)


def misfit_of(problem: Problem, x: Array) -> tuple[float, Array]:
    """`PlainProblem.misfit`, in the shapes of a user's problem."""
    residual, gradient = plain(problem, problem._adapted()).misfit(flat(x))
    return residual, gradient.reshape(x.shape)


def check_is_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        kind = type(problem).__name__
        raise TypeError(f"problem is a {kind}; make one with Problem(operator, data, delta, p)")


def tikhonov(residual: float, x: Vector, dual: Vector, alpha: float, p: float) -> float:
    """Φ_α(x) from its parts, with ‖x‖_p^p = <J_p(x), x>."""
    x = ARRAY.check("x", x)  # a user may have made the Iterate that these come from
    penalty = powers.dot(ArrayOf(x.shape).check("dual", dual).ravel(), x.ravel())
    return residual * residual / 2 + alpha / p * penalty
