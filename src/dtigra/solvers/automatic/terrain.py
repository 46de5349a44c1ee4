"""What kind of problem this is."""

from functools import cached_property

from dtigra.arrays import Vector
from dtigra.solvers.automatic import starts
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.scouts import is_sparse


def _seeks_sparsity(objective: Objective) -> bool:
    """The penalty draws single unknowns to zero, and the bounds let them get there."""
    penalty = objective.penalty
    is_all_free = penalty.is_free is not None and penalty.is_free.all()
    has_gap = penalty.measure(objective.origin).cost > 0
    return penalty.p < 2 and not (penalty.transform or is_all_free or has_gap)


class Terrain:
    """A question that costs evaluations is asked only when its answer matters."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.windows = list(objective.operator.windows())
        self.seeks_sparsity = _seeks_sparsity(objective)
        self.lacks_data = objective.data.size < objective.unknowns and self.seeks_sparsity

    @cached_property
    def zero(self) -> Point:
        return self.objective.at(self.objective.origin)

    @property
    def has_slope(self) -> bool:
        return starts.has_slope(self.zero)

    @cached_property
    def is_convex(self) -> bool:
        whole = self.objective.whole
        whole.is_constant = whole.is_constant or starts.is_affine(self.objective)
        return whole.is_constant

    @property
    def is_blind(self) -> bool:
        """Only sparsity can tell the valley: wrong ones fit too, or zero gives no first hint."""
        if not self.seeks_sparsity:
            return False
        return (self.lacks_data or not self.has_slope) and not self.is_convex

    def is_suspect(self, x: Vector) -> bool:
        """With fewer data than unknowns, almost any valley holds a fit that is not sparse."""
        return self.lacks_data and not is_sparse(self.objective, x) and not self.is_convex

    def windows_from(self, share: float) -> list[Vector]:
        return self.windows[int(share * len(self.windows)) :]
