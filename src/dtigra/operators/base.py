"""What solvers ask of an operator, and the composition of two."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector, as_matrix, as_vector, check_number, finite_vector
from dtigra.kernels.fused import Fused
from dtigra.operators.differences import forward_steps
from dtigra.spaces import Space

Adjoint = Callable[[Vector], Vector]


@cache  # as every step needs them
def _labels(name: str) -> tuple[str, str]:
    return f"F(x) from {name}.linearize", f"F'(x)* r from {name}.linearize"


class Operator(ABC):
    """A differentiable map F from `domain` to `codomain`.

    `F(x)` evaluates it, and `F @ T` is the map x -> F(T(x)).
    """

    domain: Space
    codomain: Space
    degree: float | None = None  # d, if F(c x) = c^d F(x) for all c > 0
    _is_affine = False  # known to be a matrix, a basis or a shift

    def windows(self) -> Iterable[Vector]:
        """Weights on the data that make the problem easier, the easiest first.

        `solve` fits the data under each in turn before it fits them all. Offering any is optional.
        """
        return ()

    @abstractmethod
    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        """F(x), and the map r -> F'(x)* r, which may reuse the work done for F(x).

        The adjoint belongs to the inner products of the two spaces. Solvers give both float64
        arrays of the right size, which they must not change, and check what comes back.
        """

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        """The map h -> F'(x) h, given `value` = F(x). Override it if you know F'.

        The default is a forward difference, which costs one evaluation of F for each h, and two
        to choose the steps.
        """
        x = as_vector("x", x, self.domain.size)
        value = as_vector("value", value, self.codomain.size)
        pull = linearized(self, x)[1](np.random.default_rng(0).standard_normal(value.size))
        steps = forward_steps(x, value, self.domain.weight / self.codomain.weight * pull)

        def slope(h: Vector) -> Vector:
            h = as_vector("h", h, x.size)
            if not h.any():
                return np.zeros(value.size)
            length = float((np.abs(h) / steps).max())  # of h, in steps
            return (self(x + h / length) - value) * length

        return slope

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        """F'(x) times a matrix. Override it if that is quicker than a column at a time."""
        x, directions = tangents_arguments(self, x, directions)
        slope = tangent_of(self, x, self(x))
        return np.array([slope(h.copy()) for h in directions.T]).reshape(-1, self.codomain.size).T

    def _knows_tangent(self) -> bool:
        """Whether `tangent` does without finite differences."""
        return getattr(self.tangent, "__func__", None) is not Operator.tangent

    def _linearized(self, x: Vector) -> tuple[Vector, Adjoint]:
        pair, (of_value, of_adjoint) = self.linearize(x), _labels(name := type(self).__name__)
        if not (isinstance(pair, (tuple, list)) and len(pair) == 2 and callable(pair[1])):
            raise TypeError(f"{name}.linearize(x) must return F(x) and a function, r -> F'(x)* r")
        value, adjoint = as_vector(of_value, pair[0], self.codomain.size), pair[1]
        return value, lambda r: as_vector(of_adjoint, adjoint(r), self.domain.size)

    def _compiled(self) -> Fused | None:
        """A form of the operator for a compiled loop, if it has one."""
        return None

    def __call__(self, x: ArrayLike) -> Vector:
        return linearized(self, as_vector("x", x, self.domain.size))[0]

    def __matmul__(self, inner: "Operator") -> "Operator":
        if not isinstance(inner, Operator):
            raise TypeError("F @ T composes two operators; to evaluate F at x, write F(x)")
        return Composition(self, inner)


def check_is_operator(operator: object) -> None:
    kind = type(operator).__name__
    if not isinstance(operator, Operator):
        raise TypeError(f"operator is a {kind}; wrap it in MatrixOperator or FunctionOperator")
    for name in ("domain", "codomain"):
        if not isinstance(getattr(operator, name, None), Space):
            raise TypeError(f"{kind}.{name} must be a Space; set self.{name} = Space(size)")
    if operator.degree is not None:
        check_number(f"{kind}.degree", operator.degree, -math.inf)


def tangents_arguments(operator: Operator, x: Vector, directions: Vector) -> tuple[Vector, Vector]:
    size = operator.domain.size
    return as_vector("x", x, size), as_matrix("directions", directions, size)


# A subclass may return anything, so the package calls an operator's methods through these four.
# They give fresh float64 arrays of the right shape. Only windows must be finite, as solvers
# report overflow by their status.


def linearized(operator: Operator, x: Vector) -> tuple[Vector, Adjoint]:
    """`operator.linearize(x)`, checked."""
    return operator._linearized(x)


def tangent_of(operator: Operator, x: Vector, value: Vector) -> Adjoint:
    """`operator.tangent(x, value)`, checked."""
    name, slope = type(operator).__name__, operator.tangent(x, value)
    if not callable(slope):
        raise TypeError(f"{name}.tangent(x, value) must return a function, h -> F'(x) h")
    return lambda h: as_vector(f"F'(x) h from {name}.tangent", slope(h), operator.codomain.size)


def tangents_of(operator: Operator, x: Vector, directions: Vector) -> Vector:
    """`operator.tangents(x, directions)`, checked."""
    name, slopes = type(operator).__name__, operator.tangents(x, directions)
    shape = operator.codomain.size, directions.shape[1]
    return as_matrix(f"{name}.tangents(x, directions)", slopes, *shape)


def windows_of(operator: Operator) -> Iterator[Vector]:
    """`operator.windows()`, checked."""
    name, windows = f"{type(operator).__name__}.windows()", operator.windows()
    if not np.iterable(windows):
        raise TypeError(f"{name} must return arrays of weights, in a list or one by one")
    for k, given in enumerate(windows):
        window = finite_vector(f"{name}[{k}]", given, operator.codomain.size)
        if window.min() < 0:
            raise ValueError(f"{name}[{k}] holds {window.min():g}; no weight may be negative")
        yield window


class Composition(Operator):
    """F = G ∘ T, with F'(x)* = T'(x)* G'(T x)*."""

    def __init__(self, outer: Operator, inner: Operator) -> None:
        check_is_operator(outer)
        check_is_operator(inner)
        if outer.domain.size != inner.codomain.size:
            raise ValueError(
                f"cannot compose: the right operator gives {inner.codomain.size} values, "
                f"the left one takes {outer.domain.size}"
            )
        self.outer, self.inner = outer, inner
        self.domain, self.codomain = inner.domain, outer.codomain
        # The two may weigh the space between them differently, as a matrix and a wavelet do.
        self._reweight = outer.domain.weight / inner.codomain.weight
        self.degree = outer.degree and inner.degree and outer.degree * inner.degree
        self._is_affine = outer._is_affine and inner._is_affine

    def windows(self) -> Iterable[Vector]:
        return windows_of(self.outer)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        middle, inner_adjoint = linearized(self.inner, as_vector("x", x, self.domain.size))
        value, outer_adjoint = linearized(self.outer, middle)

        def adjoint(r: Vector) -> Vector:
            pulled = outer_adjoint(as_vector("r", r, self.codomain.size))
            return inner_adjoint(pulled if self._reweight == 1 else self._reweight * pulled)

        return value, adjoint

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        x = as_vector("x", x, self.domain.size)
        value, middle = as_vector("value", value, self.codomain.size), self.inner(x)
        inner, outer = tangent_of(self.inner, x, middle), tangent_of(self.outer, middle, value)
        return lambda h: outer(inner(as_vector("h", h, x.size)))

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        x, directions = tangents_arguments(self, x, directions)
        return tangents_of(self.outer, self.inner(x), tangents_of(self.inner, x, directions))
