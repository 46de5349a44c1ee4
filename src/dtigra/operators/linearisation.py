"""F(x) and F'(x) at one x, between real vectors. This is all that a solver knows of F."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.operators.finite_differences import FiniteDifferences
from dtigra.operators.formulas import Formulas, LinearMap
from dtigra.spaces import Space


class Tally:
    """The calls that one operator got: of F, of F' and of F'*, one each."""

    def __init__(self) -> None:
        self.calls = 0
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


class OfFactor(Linearisation):
    """From an operator's formulas, and from finite differences for those that it lacks.

    This is the one place where evaluations are counted. A difference counts as its calls of F.
    """

    _pull: LinearMap | None = None

    def __init__(self, factor: Factor, x: Vector, value: Vector | None = None) -> None:
        """Give `value` if F(x) is known, which may save an evaluation."""
        self._factor, self._x, self._value = factor, x, value

    @property
    def value(self) -> Vector:
        if self._value is None:
            self._factor.tally.calls += 1
            self._value, self._pull = self._factor.formulas.linearize(self._x)
        return self._value

    @cached_property
    def matrix(self) -> Vector | None:
        """F'(x), if it is held as a matrix. Products with it are no evaluations.

        It is for an operator without an adjoint, at a call of F or of F' for each unknown.
        """
        if self._factor.has_adjoint:
            return None
        if self._factor.formulas.tangent:
            return np.array([self.tangent(unit) for unit in np.eye(self._x.size)]).T
        return self._differences().jacobian()

    def adjoint(self, r: Vector) -> Vector:
        factor = self._factor
        if not factor.has_adjoint:
            assert self.matrix is not None
            return factor.codomain.weight / factor.domain.weight * (r @ self.matrix)
        if self._pull is None:  # F(x) was given, or has not been asked for
            factor.tally.calls += 1
            self._value, self._pull = factor.formulas.linearize(self._x)
        factor.tally.calls += 1
        return self._pull(r)

    def tangent(self, h: Vector) -> Vector:
        if self._factor.formulas.tangent:
            self._factor.tally.calls += 1
        return self._slope(h)

    def tangents(self, directions: Vector) -> Vector:
        if at_once := self._factor.formulas.tangents:
            self._factor.tally.calls += directions.shape[1]
            return at_once(self._x, directions)
        slopes = np.empty((self._factor.codomain.size, directions.shape[1]))
        for k, h in enumerate(directions.T):
            slopes[:, k] = self.tangent(h.copy())
        return slopes

    @cached_property
    def _slope(self) -> Callable[[Vector], Vector]:
        domain, codomain, formulas, _, _ = self._factor
        if formulas.tangent:
            return formulas.tangent(self._x, self.value)
        if self.matrix is not None:
            return self.matrix.__matmul__
        differences = self._differences()
        r = np.random.default_rng(0).standard_normal(codomain.size)
        steps = differences.steps(domain.weight / codomain.weight * self.adjoint(r))
        return lambda h: differences.forward(h, steps)

    def _differences(self) -> FiniteDifferences:
        factor = self._factor
        return FiniteDifferences(lambda x: OfFactor(factor, x).value, self._x, self.value)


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
