"""Between a user's x and the z of a solver, which is a real vector with a prior of zero."""

from dataclasses import replace

import numpy as np

from dtigra.arrays import Array, Matrix, Vector
from dtigra.bounds import Bounds
from dtigra.kernels.powers import signed_power
from dtigra.operators.adapted import Adapted
from dtigra.operators.base import adapt
from dtigra.operators.formulas import Formulas
from dtigra.operators.linearisation import Factor, Tally
from dtigra.penalty import ALMOST_FREE, Penalty
from dtigra.problem import PlainProblem, Problem, penalty_of
from dtigra.solvers.result import Iterate
from dtigra.spaces import flat, flat_space, shaped


def _units(penalty: Penalty, may_keep_weights: bool) -> tuple[Vector | None, Vector | None]:
    """The unit of each unknown, and the weights that are left in those units.

    A weight far below the others says nothing of a unit, but that its unknown is to be free.
    """
    weights = penalty.weights
    if weights is None or penalty.transform or not weights.any():
        return None, weights
    roots = signed_power(weights, 1 / penalty.p)
    usual = np.median(roots[roots > 0])
    if not (may_keep_weights and (is_free := roots < ALMOST_FREE * usual).any()):
        return 1 / roots, None
    left = np.where(is_free, signed_power(roots / usual, penalty.p), 1.0)
    return 1 / np.where(is_free, usual, roots), left


class Variables:
    """z -> x = prior + weights^(-1/p) z, in the domain's shape.

    Where z_i is zero, x_i is exactly prior_i. No z leads outside the bounds.
    """

    def __init__(self, problem: Problem, may_keep_weights: bool) -> None:
        self._problem, self._space = problem, problem.operator.domain
        given = penalty_of(problem)
        self._prior, self._bounds = given.prior, given.bounds
        units, weights = _units(given, may_keep_weights)
        self._units = np.ones(flat_space(self._space).size) if units is None else units
        bounds = given.bounds and Bounds(*map(self._flat_z, given.bounds))
        self._penalty = replace(given, weights=weights, prior=None, bounds=bounds)
        self._only_reshapes = units is None and given.prior is None and not bounds
        self.changes_nothing = self._only_reshapes and self._space._is_flat

    def _flat_z(self, x: Vector) -> Vector:
        return (x if self._prior is None else x - self._prior) / self._units

    def _flat_x(self, z: Vector) -> Vector:
        x = self._units * z if self._prior is None else self._prior + self._units * z
        if not (self._bounds and self._penalty.bounds):
            return x
        x = np.where(z <= self._penalty.bounds.low, self._bounds.low, x)  # whatever the rounding
        return self._bounds.clip(np.where(z >= self._penalty.bounds.high, self._bounds.high, x))

    def x(self, z: Vector) -> Array:
        return shaped(self._space, self._flat_x(z))

    def z(self, x: Array) -> Vector:
        """An x outside the bounds is moved onto them."""
        return self._penalty.inside(self._flat_z(flat(x)))

    def problem(self) -> PlainProblem:
        operator = adapt(self._problem.operator)
        if self._bounds:
            operator = operator.kept_within(self._bounds)
        if not self._only_reshapes:
            factors = [*operator.factors, self._factor()]
            degree = operator.degree if self._may_be_rescaled else None
            operator = Adapted(factors, degree, operator.windows)
        return PlainProblem(operator, flat(self._problem.data), self._problem.delta, self._penalty)

    @property
    def _may_be_rescaled(self) -> bool:
        """x -> c x keeps the prior and the bounds as they are."""
        marks = [each for each in (self._prior, *(self._bounds or ())) if each is not None]
        return not any(each[np.isfinite(each)].any() for each in marks)

    def _factor(self) -> Factor:
        space, scaled = flat_space(self._space), self._units.__mul__
        formulas = Formulas(
            lambda z: (self._flat_x(z), scaled),
            lambda _z, _value: scaled,
            lambda _z, directions: self._units[:, None] * directions,
            is_affine=True,
            matrix=self._matrix,
        )
        return Factor(space, space, formulas, True, Tally())

    def _matrix(self) -> Matrix:
        from scipy import sparse  # only here, as SciPy is slow to import

        return sparse.diags_array(self._units, format="csr")

    def iterate(self, point: Iterate) -> Iterate:
        """From an iterate in z, that in x."""
        dual, pull, gradient = (
            shaped(self._space, slopes / self._units)
            for slopes in (point.dual, point.misfit_gradient, point.gradient)
        )
        x, prior = self.x(point.x), self._problem.prior
        return replace(point, x=x, dual=dual, misfit_gradient=pull, gradient=gradient, prior=prior)
