"""An operator that keeps count, for a method that is not ours."""

from collections.abc import Iterable
from typing import Any

from dtigra.arrays import Vector
from dtigra.operators.base import Assembled, Operator, adapt
from dtigra.operators.formulas import Methods
from dtigra.operators.linearisation import Factor


class Counted(Assembled):
    """It acts as the operator does. Its count includes what any solver does with it."""

    def __init__(self, operator: Operator) -> None:
        self.domain, self.codomain = operator.domain, operator.codomain
        self.degree = operator.degree
        self._operator, self._adapted = operator, adapt(operator)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._operator, name)  # a user's method may know more of a user's operator

    @property
    def evaluations(self) -> int:
        return self._adapted.evaluations

    def windows(self) -> Iterable[Vector]:
        return Methods(self._operator).windows()

    def _factors(self) -> list[Factor]:
        return list(self._adapted.factors)  # the same each time, and so with the same tallies
