"""Φ_α as every part of `solve` sees it, with the account of the work that is done."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.powers import dot
from dtigra.operators.adapted import Adapted
from dtigra.operators.linearisation import Linearisation
from dtigra.problem import PlainProblem
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.progress import Progress
from dtigra.solvers.automatic.units import Units
from dtigra.spaces import duality_map, flat_norm

FEW_UNKNOWNS = 16  # up to here, the whole of F'(x) is cheap
MANY_UNKNOWNS = 2**14  # beyond this, time and memory count for more than the last digits


class OutOfBudget(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Objective:
    """Evaluates the problem within a budget. `eased` gives an easier one."""

    operator: Adapted
    data: Vector
    p: float
    budget: float
    progress: Progress  # which the parts write to, and never read
    to_explain: Vector  # data - F(0)
    window: Vector | None = None  # weights on the data

    @classmethod
    def of(
        cls, problem: PlainProblem, budget: float = math.inf, progress: Progress | None = None
    ) -> "Objective":
        operator, data = problem.operator, problem.data
        rest = data - operator.at(np.zeros(operator.domain.size)).value
        rest = np.where(np.isfinite(rest), rest, data)  # F need not be defined at zero
        return cls(operator, data, problem.p, budget, progress or Progress(Units(problem)), rest)

    def eased(self, window: Vector | None, p: float) -> "Objective":
        """Its points mean nothing to any other objective, but for their x."""
        return replace(self, window=window, p=p)

    @property
    def unknowns(self) -> int:
        return self.operator.domain.size

    @property
    def is_small(self) -> bool:
        return self.unknowns <= FEW_UNKNOWNS

    @property
    def is_large(self) -> bool:
        return self.unknowns > MANY_UNKNOWNS

    @property
    def signal(self) -> float:
        """‖data - F(0)‖ within the window."""
        return self.norm(self.to_explain)

    def norm(self, v: Vector) -> float:
        return flat_norm(
            self.operator.codomain, v if self.window is None else np.sqrt(self.window) * v
        )

    def afford(self, evaluations: int) -> None:
        if self.operator.evaluations + evaluations > self.budget:
            raise OutOfBudget

    def linearize(self, x: Vector, adjoints: int = 0) -> Linearisation:
        """F and F' at x, if the budget lasts for F(x) and so many uses of the adjoint."""
        self.afford(1 + adjoints)
        return self.operator.at(x)

    def effect(self, x: Vector) -> Vector:
        """F(x) - F(0)."""
        return self.linearize(x).value - (self.data - self.to_explain)

    def at(self, x: Vector, ceiling: float = math.inf) -> Point:
        """A trial whose misfit exceeds `ceiling` is of no use, so it gets no true gradient."""
        here = self.linearize(x, 1)
        difference, pull, dual = here.value - self.data, np.zeros(x.size), duality_map(x, self.p)
        residual = self.norm(difference)
        if residual * residual / 2 <= ceiling:
            weighted = difference if self.window is None else self.window * difference
            pull = self.operator.domain.weight * here.adjoint(weighted)  # lp pairs without a weight
        if not math.isfinite(residual + dot(pull, pull)):
            residual = math.inf
        return Point(x, difference, residual, pull, dual, dot(dual, x), self.p)
