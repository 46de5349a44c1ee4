"""F(x) and F'(x) at one x, between real vectors. This is all that a solver knows of F."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dtigra.arrays import Matrix, Vector
from dtigra.bounds import Bounds
from dtigra.operators.finite_differences import FiniteDifferences
from dtigra.operators.formulas import Formulas, LinearMap
from dtigra.spaces import Space


class Tally:
    """The calls that one operator got: of F, of F', of F'* and of the Jacobian, one each."""

    def __init__(self) -> None:
        self.calls = 0
        self.bad_jacobians = 0  # those with NaN or infinity, where F was finite
        self.compiled = np.zeros(1, dtype=np.int64)  # compiled code can count only in an array

    @property
    def total(self) -> int:
        return self.calls + int(self.compiled[0])


class Factor(NamedTuple):
    """An operator that is no composition, with its spaces for real vectors."""

    domain: Space
    codomain: Space
    formulas: Formulas
    has_adjoint: bool
    tally: Tally
    permit: Callable[[int], None] | None = None  # asked before so many calls; it may raise
    bounds: Bounds | None = None  # which finite differences keep to

    @property
    def has_slope(self) -> bool:
        """There is a formula for F' itself."""
        return bool(self.formulas.tangent or self.formulas.jacobian)

    @property
    def has_jacobian(self) -> bool:
        """F'(x) comes whole: from a formula, or because each gradient takes all its columns."""
        return bool(self.formulas.jacobian) or not self.has_adjoint


class Linearisation(ABC):
    """Each part is worked out when it is first used. Change neither x nor `value` meanwhile."""

    @property
    @abstractmethod
    def value(self) -> Vector:
        """F(x)."""

    @abstractmethod
    def adjoint(self, r: Vector) -> Vector:
        """F'(x)* r."""

    @abstractmethod
    def tangent(self, h: Vector) -> Vector:
        """F'(x) h."""

    @abstractmethod
    def tangents(self, directions: Vector) -> Vector:
        """F'(x) h for each column h."""

    def by_jacobian(self) -> "Linearisation":
        """The same, but with all products taken from a Jacobian, wherever there is one."""
        return self

    @abstractmethod
    def held_matrix(self) -> Matrix | None:
        """F'(x), if it is at hand as a matrix."""


class OfMatrix(Linearisation):
    """From F'(x) as a matrix, dense or sparse. Products with it are no evaluations."""

    def __init__(self, factor: Factor, value: Vector, matrix: Any) -> None:
        self._value, self._matrix = value, matrix
        self._reweight = factor.codomain.weight / factor.domain.weight

    @property
    def value(self) -> Vector:
        return self._value

    def adjoint(self, r: Vector) -> Vector:
        return self._reweight * np.asarray(r @ self._matrix)

    def tangent(self, h: Vector) -> Vector:
        return np.asarray(self._matrix @ h)

    def tangents(self, directions: Vector) -> Vector:
        return np.asarray(self._matrix @ directions)

    def held_matrix(self) -> Matrix:
        return self._matrix


class OfFactor(Linearisation):
    """From an operator's formulas, and from finite differences for those that it lacks.

    This is the one place where evaluations are counted. A difference counts as its calls of F.
    """

    _pull: LinearMap | None = None

    def __init__(self, factor: Factor, x: Vector, value: Vector | None = None) -> None:
        """Give `value` if F(x) is known, which may save an evaluation."""
        self._factor, self._x, self._value = factor, x, value

    def _count(self, calls: int = 1) -> None:
        if self._factor.permit:
            self._factor.permit(calls)
        self._factor.tally.calls += calls

    @property
    def value(self) -> Vector:
        if self._value is None:
            self._count()
            self._value, self._pull = self._factor.formulas.linearize(self._x)
        return self._value

    @cached_property
    def _by_matrix(self) -> OfMatrix:
        """Without a Jacobian, the matrix takes a call of F' or of F for each unknown."""
        formulas, value = self._factor.formulas, self.value
        if formulas.jacobian:
            self._count()
            matrix = formulas.jacobian(self._x)
            if np.isfinite(value).all() and not np.isfinite(matrix.sum()):
                self._factor.tally.bad_jacobians += 1
        elif formulas.tangent:
            matrix = np.array([self.tangent(unit) for unit in np.eye(self._x.size)]).T
        else:
            matrix = self._differences().jacobian()
        return OfMatrix(self._factor, value, matrix)

    def by_jacobian(self) -> Linearisation:
        return self._by_matrix if self._factor.has_jacobian else self

    def held_matrix(self) -> Matrix | None:
        matrix = self._factor.formulas.matrix
        return matrix() if matrix else None

    def adjoint(self, r: Vector) -> Vector:
        if not self._factor.has_adjoint:
            return self._by_matrix.adjoint(r)
        if self._pull is None:  # F(x) was given, or has not been asked for
            self._count()
            self._value, self._pull = self._factor.formulas.linearize(self._x)
        self._count()
        return self._pull(r)

    def tangent(self, h: Vector) -> Vector:
        if self._factor.formulas.tangent:
            self._count()
        return self._slope(h)

    def tangents(self, directions: Vector) -> Vector:
        if at_once := self._factor.formulas.tangents:
            self._count(directions.shape[1])
            return at_once(self._x, directions)
        slopes = np.empty((self._factor.codomain.size, directions.shape[1]))
        for k, h in enumerate(directions.T):
            slopes[:, k] = self.tangent(h.copy())
        return slopes

    @cached_property
    def _slope(self) -> Callable[[Vector], Vector]:
        domain, codomain, formulas, has_adjoint, *_ = self._factor
        if formulas.tangent:
            return formulas.tangent(self._x, self.value)
        if formulas.jacobian or not has_adjoint:
            return self._by_matrix.tangent
        differences = self._differences()
        r = np.random.default_rng(0).standard_normal(codomain.size)
        steps = differences.steps(domain.weight / codomain.weight * self.adjoint(r))
        return lambda h: differences.forward(h, steps)

    def _differences(self) -> FiniteDifferences:
        factor = self._factor
        return FiniteDifferences(
            lambda x: OfFactor(factor, x).value, self._x, self.value, factor.bounds
        )


class OfChain(Linearisation):
    """The chain rule: (G ∘ T)'(x) = G'(T x) T'(x), and (G ∘ T)'(x)* = T'(x)* G'(T x)*."""

    def __init__(self, outer: Linearisation, inner: Linearisation, reweight: float) -> None:
        """G and T may weigh the space between them differently. `reweight` is the ratio."""
        self._outer, self._inner, self._reweight = outer, inner, reweight

    @property
    def value(self) -> Vector:
        return self._outer.value

    def adjoint(self, r: Vector) -> Vector:
        pulled = self._outer.adjoint(r)
        return self._inner.adjoint(pulled if self._reweight == 1 else self._reweight * pulled)

    def tangent(self, h: Vector) -> Vector:
        return self._outer.tangent(self._inner.tangent(h))

    def tangents(self, directions: Vector) -> Vector:
        return self._outer.tangents(self._inner.tangents(directions))

    def by_jacobian(self) -> Linearisation:
        return OfChain(self._outer.by_jacobian(), self._inner.by_jacobian(), self._reweight)

    def held_matrix(self) -> Matrix | None:
        outer, inner = self._outer.held_matrix(), self._inner.held_matrix()
        return None if outer is None or inner is None else outer @ inner
