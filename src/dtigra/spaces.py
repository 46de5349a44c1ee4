"""Norms, duality maps and the Bregman distance in lp (section 2 of the paper)."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Array, Shape, Vector
from dtigra.checks.arrays import ARRAY, ArrayOf, check_finite
from dtigra.checks.numbers import ANY_FLOAT, POSITIVE, SHAPE, Number
from dtigra.kernels import powers

__all__ = ["Space", "bregman_distance", "conjugate", "duality_map", "norm"]

PENALTY_EXPONENT = Number(at_least=1, at_most=2)  # equation (1.1) has 1 < p <= 2; we add p = 1
_EXPONENT = Number(at_least=1)


@dataclass(frozen=True, init=False, repr=False)
class Space:
    """Arrays of one shape, with the inner product <u, v> = weight Re Σ conj(u_i) v_i.

    `size` is a number, or a shape such as (48, 60). The weight is 1 for coefficients, and the
    cell's width or area for values of a function in L². Unknowns and data may have
    `dtype=complex`.
    """

    size: int
    weight: float
    dtype: type
    shape: Shape = field(init=False)

    def __init__(self, size: int | Shape, weight: float = 1.0, dtype: Any = float) -> None:
        shape, weight = SHAPE.check("size", size), POSITIVE.check("weight", weight)
        try:
            dtype = {"f": float, "c": complex}[np.dtype(dtype).kind]
        except (KeyError, TypeError):
            raise ValueError(f"dtype is {dtype!r}; it must be float or complex") from None
        vars(self).update(size=math.prod(shape), weight=weight, dtype=dtype, shape=shape)

    @cached_property
    def _members(self) -> ArrayOf:
        return ArrayOf(self.shape, self.dtype)

    @cached_property
    def _is_flat(self) -> bool:
        """Whether its members are real vectors, which is all that solvers know."""
        return len(self.shape) == 1 and self.dtype is float

    def __repr__(self) -> str:
        size = self.shape if len(self.shape) > 1 else self.size
        dtype = ", dtype=complex" if self.dtype is complex else ""
        return f"Space(size={size}, weight={self.weight}{dtype})"

    def inner(self, u: ArrayLike, v: ArrayLike) -> float:
        u, v = flat(member(self, "u", u)), flat(member(self, "v", v))
        return self.weight * powers.dot(u, v)

    def norm(self, v: ArrayLike) -> float:
        return flat_norm(self, flat(member(self, "v", v)))


def flat_norm(space: Space, v: Vector) -> float:
    """`Space.norm` for a real vector of our own making, which needs no check."""
    return math.sqrt(space.weight) * powers.norm(v, 2.0)


def member(space: Space, name: str, values: Any) -> Array:
    """A fresh copy of the values, with the space's shape and type."""
    return space._members.check(name, values)


def finite_member(space: Space, name: str, values: Any) -> Array:
    """`member`, refusing NaN and infinity."""
    return check_finite(name, member(space, name, values))


def flat_space(space: Space) -> Space:
    """The space of `flat(v)`, which has the same inner product."""
    if space._is_flat:
        return space
    return Space(space.size * (2 if space.dtype is complex else 1), space.weight)


def flat(v: Array) -> Vector:
    """A member as a real vector, row by row. Each real part is followed by its imaginary part."""
    return v.ravel().view(np.float64) if v.dtype.kind == "c" else v.ravel()


def shaped(space: Space, v: Vector) -> Array:
    """The inverse of `flat`."""
    if space._is_flat:
        return v
    return v.ravel().view(space.dtype).reshape(space.shape)


def conjugate(p: float) -> float:
    """q with 1/p + 1/q = 1. It is infinite for p = 1."""
    p = _EXPONENT.check("p", p)
    return math.inf if p == 1 else p / (p - 1)


def norm(x: ArrayLike, p: float) -> float:
    """‖x‖_p = (Σ |x_i|^p)^(1/p), which is max |x_i| if p is infinite."""
    x = ARRAY.check("x", x).ravel()
    if (p := ANY_FLOAT.check("p", p)) == math.inf:
        return powers.largest(x)
    return powers.dot(x, np.sign(x)) if p == 1 else powers.norm(x, _EXPONENT.check("p", p))


def duality_map(x: ArrayLike, p: float) -> Vector:
    """J_p(x)_i = sign(x_i) |x_i|^(p-1). For p > 1 its inverse is J_q, equation (2.1)."""
    x, p = ARRAY.check("x", x), _EXPONENT.check("p", p)
    return flat_duality_map(x.ravel(), p).reshape(x.shape)


def flat_duality_map(v: Vector, p: float) -> Vector:
    """`duality_map` for a real vector of our own making, which needs no check."""
    return np.sign(v) if p == 1 else powers.signed_power(v, p - 1)


def bregman_distance(z: ArrayLike, x: ArrayLike, p: float) -> float:
    """D(z, x) = ‖z‖^p/p - ‖x‖^p/p - <J_p(x), z - x>, Definition 2.1."""
    z, p = ARRAY.check("z", z), _EXPONENT.check("p", p)
    x = ArrayOf(z.shape).check("x", x)
    dual = duality_map(x, p)
    terms = (z * duality_map(z, p) - x * dual) / p - dual * (z - x)
    return float(terms.clip(min=0).sum())  # a term can be negative only by rounding
