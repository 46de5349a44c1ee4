"""Norms, duality maps and the Bregman distance in lp (section 2 of the paper)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector, as_number, as_vector, check_count, check_number
from dtigra.kernels import powers

__all__ = ["Space", "bregman_distance", "conjugate", "duality_map", "norm"]


@dataclass(frozen=True)
class Space:
    """Vectors of `size` numbers with the inner product <u, v> = weight Σ u_i v_i.

    The weight is 1 for coefficients, and the interval width for values of a function in L².
    """

    size: int
    weight: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", check_count("size", self.size, 1))
        object.__setattr__(self, "weight", check_number("weight", self.weight))

    def inner(self, u: ArrayLike, v: ArrayLike) -> float:
        return self.weight * powers.dot(as_vector("u", u, self.size), as_vector("v", v, self.size))

    def norm(self, v: ArrayLike) -> float:
        return math.sqrt(self.weight) * powers.norm(as_vector("v", v, self.size), 2.0)


def check_penalty_exponent(p: float) -> float:
    """The paper's range, 1 < p <= 2 in equation (1.1), and its limit p = 1."""
    if not 1 <= (p := as_number("p", p)) <= 2:
        raise ValueError(f"p is {p:.15g}, outside [1, 2]")
    return p


def _exponent(p: float) -> float:
    if not 1 <= (p := as_number("p", p)) < math.inf:
        raise ValueError(f"the exponent p is {p!r}; it must be finite and at least 1")
    return p


def conjugate(p: float) -> float:
    """q with 1/p + 1/q = 1. It is infinite for p = 1."""
    p = _exponent(p)
    return math.inf if p == 1 else p / (p - 1)


def norm(x: ArrayLike, p: float) -> float:
    """‖x‖_p = (Σ |x_i|^p)^(1/p), which is max |x_i| if p is infinite."""
    x = as_vector("x", x)
    if (p := as_number("p", p)) == math.inf:
        return powers.largest(x)
    return powers.dot(x, np.sign(x)) if p == 1 else powers.norm(x, _exponent(p))


def duality_map(x: ArrayLike, p: float) -> Vector:
    """J_p(x)_i = sign(x_i) |x_i|^(p-1). For p > 1 its inverse is J_q, equation (2.1)."""
    x, p = as_vector("x", x), _exponent(p)
    return np.sign(x) if p == 1 else powers.signed_power(x, p - 1)


def bregman_distance(z: ArrayLike, x: ArrayLike, p: float) -> float:
    """D(z, x) = ‖z‖^p/p - ‖x‖^p/p - <J_p(x), z - x>, Definition 2.1."""
    z, p = as_vector("z", z), _exponent(p)
    x = as_vector("x", x, z.size)
    dual = duality_map(x, p)
    terms = (z * duality_map(z, p) - x * dual) / p - dual * (z - x)
    return float(terms.clip(min=0).sum())  # a term can be negative only by rounding
