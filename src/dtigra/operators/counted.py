"""The one place where evaluations are counted."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.fused import Fused
from dtigra.operators.base import (
    Adjoint,
    Composition,
    Operator,
    tangent_of,
    tangents_arguments,
    tangents_of,
    windows_of,
)
from dtigra.operators.no_adjoint import Jacobian
from dtigra.spaces import member

Answer = TypeVar("Answer")


class _Tally:
    """Compiled code counts in an array. In Python a plain number is quicker."""

    def __init__(self) -> None:
        self.calls, self.compiled = 0, np.zeros(1, dtype=np.int64)

    @property
    def total(self) -> int:
        return self.calls + int(self.compiled[0])


class Counted(Operator):
    """An operator that counts the calls that it passes on: of F, of F' and of F'*, one each.

    Finite differences count as the calls that they are made of. The parts of a composition may
    get different numbers of calls. The busier one then counts, but not a mere matrix or basis.
    """

    def __init__(self, operator: Operator) -> None:
        self.domain, self.codomain = operator.domain, operator.codomain
        self.degree, self._has_adjoint = operator.degree, operator._has_adjoint
        self._operator, self._tally = operator, _Tally()
        if isinstance(operator, Counted):  # both counts go on, by one tally
            vars(self).update(_operator=operator._operator, _tally=operator._tally)
        self._before = self._tally.total

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._operator, name)  # a user's method may know more of a user's operator

    @property
    def evaluations(self) -> int:
        return self._tally.total - self._before

    def _counting(self, linear: Adjoint) -> Adjoint:
        tally = self._tally

        def apply(v: Vector) -> Vector:
            tally.calls += 1
            return linear(v)

        return apply

    def _compiled(self) -> Fused | None:
        compiled = self._operator._compiled()
        return compiled and compiled._replace(tally=self._tally.compiled)

    def _knows_tangent(self) -> bool:
        return self._operator._knows_tangent()

    def windows(self) -> Iterable[Vector]:
        return windows_of(self._operator)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        if not self._has_adjoint and type(self._operator) is Composition:
            parts = _Parts(self._operator, self._tally)
            value, adjoint = parts.count(parts.linearize, x)
            return value, partial(parts.count, adjoint)
        self._tally.calls += 1
        value, adjoint = self._operator._linearized(x)
        if self._has_adjoint:
            return value, self._counting(adjoint)
        return value, Jacobian(self, member(self.domain, "x", x), value).adjoint

    _linearized = linearize  # it is checked already

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        if type(self._operator) is Composition:
            parts = _Parts(self._operator, self._tally)
            return partial(parts.count, parts.count(parts.tangent, x, value))
        if self._knows_tangent():
            return self._counting(tangent_of(self._operator, x, value))
        if self._has_adjoint:
            return super().tangent(x, value)
        x, value = member(self.domain, "x", x), member(self.codomain, "value", value)
        return Jacobian(self, x, value).tangent

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        if type(self._operator) is Composition:
            parts = _Parts(self._operator, self._tally)
            return parts.count(parts.tangents, x, directions)
        if getattr(self._operator.tangents, "__func__", None) is Operator.tangents:
            return super().tangents(x, directions)
        x, directions = tangents_arguments(self, x, directions)
        self._tally.calls += directions.shape[-1]
        return tangents_of(self._operator, x, directions)


class _Parts(Composition):
    """A composition whose parts are counted, each for itself."""

    def __init__(self, whole: Composition, tally: _Tally) -> None:
        parts = Counted(whole.outer), Counted(whole.inner)
        super().__init__(*parts)
        self._tally, self._undo = tally, whole._undo
        self._watched = [part for part in parts if not part._operator._is_affine] or [parts[0]]

    def count(self, function: Callable[..., Answer], *arguments: Vector) -> Answer:
        before = [part.evaluations for part in self._watched]
        answer = function(*arguments)
        self._tally.calls += max(
            p.evaluations - n for p, n in zip(self._watched, before, strict=True)
        )
        return answer
