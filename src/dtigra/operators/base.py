"""What solvers ask of an operator, and the composition of two."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Array, Vector, as_array, as_shaped, check_finite, check_number
from dtigra.kernels.fused import Fused
from dtigra.operators.differences import forward_steps
from dtigra.spaces import Space, flat, is_flat, member, shaped

Adjoint = Callable[[Array], Array]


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
    _has_adjoint = True  # if not, `linearize` makes one from the Jacobian

    def windows(self) -> Iterable[Vector]:
        """Weights on the data that make the problem easier, the easiest first.

        `solve` fits the data under each in turn before it fits them all. Offering any is optional.
        """
        return ()

    @abstractmethod
    def linearize(self, x: Vector) -> tuple[Array, Adjoint]:
        """F(x), and the map r -> F'(x)* r, which may reuse the work done for F(x).

        The adjoint belongs to the inner products of the two spaces. Solvers give both arrays of
        their space's shape, which they must not change, and check what comes back.
        """

    def tangent(self, x: Vector, value: Array) -> Adjoint:
        """The map h -> F'(x) h, given `value` = F(x). Override it if you know F'.

        The default is a forward difference, which costs one evaluation of F for each h, and two
        to choose the steps.
        """
        domain, codomain = self.domain, self.codomain
        x, value = member(domain, "x", x), member(codomain, "value", value)
        r = shaped(codomain, np.random.default_rng(0).standard_normal(flat(value).size))
        pull = domain.weight / codomain.weight * linearized(self, x)[1](r)
        steps = forward_steps(x, flat(value), pull)

        def slope(h: Vector) -> Array:
            h = member(domain, "h", h)
            if not h.any():
                return np.zeros_like(value)
            length = float((np.abs(h) / steps).max())  # of h, in steps
            return (self(x + h / length) - value) * length

        return slope

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        """F'(x) h for each h along the last axis. Override it if that is quicker all at once."""
        x, directions = tangents_arguments(self, x, directions)
        slope = tangent_of(self, x, self(x))
        slopes = np.array([slope(h.copy()) for h in np.moveaxis(directions, -1, 0)])
        return np.moveaxis(slopes.reshape(-1, *self.codomain.shape), 0, -1)

    def _knows_tangent(self) -> bool:
        """Whether `tangent` does without finite differences."""
        return getattr(self.tangent, "__func__", None) is not Operator.tangent

    def _linearized(self, x: Vector) -> tuple[Array, Adjoint]:
        pair, (of_value, of_adjoint) = self.linearize(x), _labels(name := type(self).__name__)
        if not (isinstance(pair, (tuple, list)) and len(pair) == 2 and callable(pair[1])):
            raise TypeError(f"{name}.linearize(x) must return F(x) and a function, r -> F'(x)* r")
        value, adjoint = member(self.codomain, of_value, pair[0]), pair[1]
        return value, lambda r: pulled_back(self, of_adjoint, adjoint(r))

    def _compiled(self) -> Fused | None:
        """A form of the operator for a compiled loop, if it has one."""
        return None

    def __call__(self, x: ArrayLike) -> Array:
        return linearized(self, member(self.domain, "x", x))[0]

    def __matmul__(self, inner: "Operator") -> "Operator":
        if not isinstance(inner, Operator):
            raise TypeError("F @ T composes two operators; to evaluate F at x, write F(x)")
        check_is_operator(self)
        check_is_operator(inner)
        return Composition(self, inner)


def check_is_operator(operator: object) -> None:
    kind = type(operator).__name__
    if not isinstance(operator, Operator):
        raise TypeError(f"operator is a {kind}; wrap it in MatrixOperator or FunctionOperator")
    for name in ("domain", "codomain"):
        if not isinstance(getattr(operator, name, None), Space):
            raise TypeError(f"{kind}.{name} must be a Space; set self.{name} = Space(size)")
    check_real_unknowns(operator.domain)
    if operator.degree is not None:
        check_number(f"{kind}.degree", operator.degree, -math.inf)


def check_real_unknowns(domain: Space) -> None:
    if domain.dtype is complex:
        raise ValueError(
            "the domain is complex, but the unknowns must be real. Keep the real and imaginary "
            f"parts in a domain of shape {(2, *domain.shape)}: use z = x[0] + 1j * x[1] in F, and "
            "let the adjoint return np.stack([g.real, g.imag]) for its complex g"
        )


def tangents_arguments(operator: Operator, x: Vector, directions: Vector) -> tuple[Vector, Vector]:
    return member(operator.domain, "x", x), _stack(operator.domain, "directions", directions)


def _stack(space: Space, name: str, values: ArrayLike, count: int | None = None) -> Array:
    """Members of the space along a last axis."""
    stack = as_array(name, values, space.dtype)
    wanted = (*space.shape, (stack.shape or (1,))[-1] if count is None else count)
    if stack.shape != wanted:
        raise ValueError(f"{name} has shape {stack.shape}; it must have shape {wanted}")
    return stack


def pulled_back(operator: Operator, name: str, values: ArrayLike) -> Vector:
    """What an adjoint gave, checked. As x is real, only its real part pairs with a change of x."""
    if operator.codomain.dtype is float:
        return member(operator.domain, name, values)
    return as_shaped(name, values, operator.domain.shape, complex).real.copy()


# A subclass may return anything, so the package calls an operator's methods through these four.
# They give fresh arrays of the right shape and type. Only windows must be finite, as solvers
# report overflow by their status.


def linearized(operator: Operator, x: Vector) -> tuple[Vector, Adjoint]:
    """`operator.linearize(x)`, checked."""
    return operator._linearized(x)


def tangent_of(operator: Operator, x: Vector, value: Array) -> Adjoint:
    """`operator.tangent(x, value)`, checked."""
    name, slope = type(operator).__name__, operator.tangent(x, value)
    if not callable(slope):
        raise TypeError(f"{name}.tangent(x, value) must return a function, h -> F'(x) h")
    return lambda h: member(operator.codomain, f"F'(x) h from {name}.tangent", slope(h))


def tangents_of(operator: Operator, x: Vector, directions: Vector) -> Vector:
    """`operator.tangents(x, directions)`, checked."""
    name, slopes = type(operator).__name__, operator.tangents(x, directions)
    label = f"{name}.tangents(x, directions)"
    return _stack(operator.codomain, label, slopes, directions.shape[-1])


def windows_of(operator: Operator) -> Iterator[Vector]:
    """`operator.windows()`, checked."""
    name, windows = f"{type(operator).__name__}.windows()", operator.windows()
    if not np.iterable(windows):
        raise TypeError(f"{name} must return arrays of weights, in a list or one by one")
    for k, given in enumerate(windows):
        label = f"{name}[{k}]"
        window = check_finite(label, as_shaped(label, given, operator.codomain.shape))
        if window.min() < 0:
            raise ValueError(f"{name}[{k}] holds {window.min():g}; no weight may be negative")
        yield window


class Recast(Operator):
    """The same numbers as a member of another space, which has the same weight."""

    degree = 1
    _is_affine = True

    def __init__(self, domain: Space, codomain: Space) -> None:
        self.domain, self.codomain = domain, codomain

    def _there(self, v: Array) -> Array:
        return shaped(self.codomain, flat(member(self.domain, "x", v)))

    def _back(self, r: Array) -> Array:
        return shaped(self.domain, flat(member(self.codomain, "r", r)))

    def linearize(self, x: Array) -> tuple[Array, Adjoint]:
        return self._there(x), self._back

    _linearized = linearize  # it is checked already

    def tangent(self, x: Array, value: Array) -> Adjoint:
        return self._there


def _fitted(inner: Operator, wanted: Space) -> Operator:
    """`inner`, with values of the wanted shape. An array and a vector of its size fit together."""
    given = inner.codomain
    if (given.shape, given.dtype) == (wanted.shape, wanted.dtype):
        return inner
    if given.dtype is not wanted.dtype:
        raise ValueError(
            "cannot compose: the right operator gives complex values, and only data may be "
            "complex; write the two as one operator"
        )
    if given.size != wanted.size or not (is_flat(given) or is_flat(wanted)):
        gives, takes = (" × ".join(map(str, space.shape)) for space in (given, wanted))
        raise ValueError(
            f"cannot compose: the right operator gives {gives} values, the left one takes {takes}"
        )
    return Composition(Recast(given, Space(wanted.shape, given.weight)), inner)


class Composition(Operator):
    """F = G ∘ T, with F'(x)* = T'(x)* G'(T x)*."""

    def __init__(self, outer: Operator, inner: Operator) -> None:
        inner = _fitted(inner, outer.domain)
        self.outer, self.inner = outer, inner
        self.domain, self.codomain = inner.domain, outer.codomain
        # The two may weigh the space between them differently, as a matrix and a wavelet do.
        self._reweight = outer.domain.weight / inner.codomain.weight
        self.degree = outer.degree and inner.degree and outer.degree * inner.degree
        self._is_affine = outer._is_affine and inner._is_affine
        self._has_adjoint = outer._has_adjoint and inner._has_adjoint
        # If G only recasts, T(x) can be read from F(x), which saves an evaluation.
        self._undo = outer._back if isinstance(outer, Recast) else None

    def windows(self) -> Iterable[Vector]:
        return windows_of(self.outer)

    def linearize(self, x: Vector) -> tuple[Array, Adjoint]:
        middle, inner_adjoint = linearized(self.inner, member(self.domain, "x", x))
        value, outer_adjoint = linearized(self.outer, middle)

        def adjoint(r: Vector) -> Vector:
            pulled = outer_adjoint(member(self.codomain, "r", r))
            return inner_adjoint(pulled if self._reweight == 1 else self._reweight * pulled)

        return value, adjoint

    def tangent(self, x: Vector, value: Array) -> Adjoint:
        x = member(self.domain, "x", x)
        value = member(self.codomain, "value", value)
        middle = self._undo(value) if self._undo else self.inner(x)
        inner, outer = tangent_of(self.inner, x, middle), tangent_of(self.outer, middle, value)
        return lambda h: outer(inner(member(self.domain, "h", h)))

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        x, directions = tangents_arguments(self, x, directions)
        middle = (
            np.zeros(self.outer.domain.shape) if self._undo else self.inner(x)
        )  # G' is constant
        return tangents_of(self.outer, middle, tangents_of(self.inner, x, directions))
