"""Between a user's x and the z of a solver, which is a vector and has the penalty ‖z‖_p^p."""

from dataclasses import replace

import numpy as np

from dtigra.arrays import Array, Vector
from dtigra.kernels.powers import signed_power
from dtigra.operators.base import Adjoint, Composition, Operator
from dtigra.operators.formulas import Formulas
from dtigra.problem import Problem
from dtigra.solvers.result import Iterate
from dtigra.spaces import flat_space


class Variables(Operator):
    """z -> x = prior + weights^(-1/p) z, in the domain's shape.

    Where z_i is zero, x_i is exactly prior_i.
    """

    _known_formulas = Formulas(is_affine=True)

    def __init__(self, problem: Problem) -> None:
        self._shape, self._prior = problem.operator.domain.shape, problem.prior
        self.domain = self.codomain = flat_space(problem.operator.domain)
        self._scale = np.ones(self.domain.size)
        if problem.weights is not None:
            self._scale = 1 / signed_power(problem.weights.ravel(), 1 / problem.p)
        self.degree = 1 if self._prior is None or not self._prior.any() else None
        self.only_reshapes = problem.weights is None and problem.prior is None
        self.changes_nothing = self.only_reshapes and len(self._shape) == 1

    def x(self, z: Vector) -> Array:
        offset = (self._scale * z).reshape(self._shape)
        return offset if self._prior is None else self._prior + offset

    def z(self, x: Array) -> Vector:
        return (x if self._prior is None else x - self._prior).ravel() / self._scale

    def within(self, operator: Operator) -> Operator:
        """z -> F(x)."""
        return operator if self.only_reshapes else Composition(operator, self)

    def iterate(self, point: Iterate) -> Iterate:
        """From an iterate in z, that in x."""
        dual, pull, gradient = (
            (slopes / self._scale).reshape(self._shape)
            for slopes in (point.dual, point.misfit_gradient, point.gradient)
        )
        x, prior = self.x(point.x), self._prior
        return replace(point, x=x, dual=dual, misfit_gradient=pull, gradient=gradient, prior=prior)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        return self.x(x).ravel(), self._scale.__mul__

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        return self._scale.__mul__

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        return self._scale[:, None] * directions
