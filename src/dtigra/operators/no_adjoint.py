"""The derivative of an operator that has no adjoint, as a matrix of finite differences."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from dtigra.arrays import Array, Vector
from dtigra.operators.base import Operator, tangent_of
from dtigra.operators.differences import jacobian
from dtigra.spaces import Space, flat, member, shaped

MOST_UNKNOWNS = 100


def check_few_unknowns(domain: Space) -> None:
    if domain.size > MOST_UNKNOWNS:
        raise ValueError(
            f"adjoint is None, but finite differences would call F {domain.size} times for each "
            f"gradient; they serve for at most {MOST_UNKNOWNS} unknowns. Write adjoint(x, r) and "
            "test it with check_operator, or let JAX make it from a forward that uses jax.numpy: "
            "jax.vjp(forward, x)[1](r.conj())[0]. See docs/no-adjoint.md"
        )


class Jacobian:
    """F'(x), made when it is first used. That costs a call of F, or of F', for each unknown."""

    def __init__(self, operator: Operator, x: Vector, value: Array) -> None:
        self._operator, self._x, self._value = operator, x.copy(), value.copy()

    @cached_property
    def _rows(self) -> Vector:
        operator, x, value = self._operator, self._x, self._value
        if operator._knows_tangent():
            slope = self._on_vectors(tangent_of(operator, x, value))
            return np.array([slope(unit) for unit in np.eye(x.size)])
        return jacobian(self._on_vectors(operator), flat(x), flat(value))

    def _on_vectors(self, function: Callable[[Vector], Array]) -> Callable[[Vector], Vector]:
        return lambda v: flat(function(v.reshape(self._x.shape)))

    def tangent(self, h: Vector) -> Array:
        domain, codomain = self._operator.domain, self._operator.codomain
        return shaped(codomain, flat(member(domain, "h", h)) @ self._rows)

    def adjoint(self, r: Array) -> Vector:
        domain, codomain = self._operator.domain, self._operator.codomain
        pull = self._rows @ flat(member(codomain, "r", r))
        return shaped(domain, codomain.weight / domain.weight * pull)
