"""An operator between shaped or complex arrays, as solvers see it: between real vectors."""

from collections.abc import Iterator

from dtigra.arrays import Vector
from dtigra.operators.base import Composition, Operator, Recast, windows_of
from dtigra.spaces import flat_space, is_flat


class _FlatData(Recast):
    def __init__(self, operator: Operator) -> None:
        super().__init__(operator.codomain, flat_space(operator.codomain))
        self._operator = operator

    def windows(self) -> Iterator[Vector]:
        parts = self.codomain.size // self.domain.size  # both parts of a datum share its weight
        return (window.repeat(parts) for window in windows_of(self._operator))


def flattened(operator: Operator) -> Operator:
    """flat(x) -> flat(F(x)). An operator between real vectors stays as it is."""
    if not is_flat(domain := operator.domain):
        operator = Composition(operator, Recast(flat_space(domain), domain))
    return operator if is_flat(operator.codomain) else Composition(_FlatData(operator), operator)
