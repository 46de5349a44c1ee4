"""Φ_α as every part of `solve` sees it, with the account of the work that is done."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.powers import dot, largest
from dtigra.operators.base import Adjoint, linearized
from dtigra.operators.counted import Counted
from dtigra.problem import Problem
from dtigra.solvers.automatic.progress import Progress, Units
from dtigra.spaces import duality_map

FEW_UNKNOWNS = 16  # up to here, the whole of F'(x) is cheap
MANY_UNKNOWNS = 2**14  # beyond this, time and memory count for more than the last digits


class OutOfBudget(Exception):
    pass


class Curvature(NamedTuple):
    """What is known of the misfit's Hessian. It holds for any α, so a level passes it on."""

    anchor: Vector  # the x at which the columns were estimated
    columns: Vector  # about ‖F'(x) e_i‖²
    scale: float  # the columns times this stand for the diagonal
    moves: Vector  # the latest steps, one in each row
    changes: Vector  # what each did to the misfit's gradient
    steps: int  # so far; step k is in row k modulo the rows


class Point(NamedTuple):
    x: Vector
    difference: Vector  # F(x) - data
    residual: float  # within the window
    misfit_gradient: Vector  # within the window
    dual: Vector  # J_p(x)
    penalty: float  # ‖x‖_p^p
    p: float
    curvature: Curvature | None = None

    def functional(self, alpha: float) -> float:
        return self.residual * self.residual / 2 + alpha / self.p * self.penalty

    def gradient(self, alpha: float) -> Vector:
        """∇Φ_α. A zero stands for any x_i that underflows, which for p near 1 makes a kink."""
        pull, kink = self.misfit_gradient, alpha * 1e-290 ** (self.p - 1)
        return pull + np.where(
            self.dual == 0, np.minimum(np.maximum(-pull, -kink), kink), alpha * self.dual
        )

    def violation(self, alpha: float) -> float:
        """Of the optimality conditions, as a share of the penalty's largest slope."""
        worst, slope = largest(self.gradient(alpha)), alpha * largest(self.dual)
        return worst and (worst / slope if slope else math.inf)


@dataclass(frozen=True, eq=False)
class Objective:
    """Evaluates the problem within a budget. `eased` gives an easier one."""

    operator: Counted
    data: Vector
    p: float
    budget: float
    progress: Progress  # which the parts write to, and never read
    to_explain: Vector  # data - F(0)
    window: Vector | None = None  # weights on the data

    @classmethod
    def of(
        cls, problem: Problem, budget: float = math.inf, progress: Progress | None = None
    ) -> "Objective":
        operator, data = Counted(problem.operator), problem.data
        rest = data - operator(np.zeros(operator.domain.size))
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
        return self.operator.codomain.norm(v if self.window is None else np.sqrt(self.window) * v)

    def afford(self, evaluations: int) -> None:
        if self.operator.evaluations + evaluations > self.budget:
            raise OutOfBudget

    def linearize(self, x: Vector, adjoints: int = 0) -> tuple[Vector, Adjoint]:
        """F(x) and F'(x)*, if the budget also lasts for so many uses of the latter."""
        self.afford(1 + adjoints)
        return linearized(self.operator, x)

    def effect(self, x: Vector) -> Vector:
        """F(x) - F(0)."""
        return self.linearize(x)[0] - (self.data - self.to_explain)

    def at(self, x: Vector, ceiling: float = math.inf) -> Point:
        """A trial whose misfit exceeds `ceiling` is of no use, so it gets no true gradient."""
        value, adjoint = self.linearize(x, 1)
        difference, pull, dual = value - self.data, np.zeros(x.size), duality_map(x, self.p)
        residual = self.norm(difference)
        if residual * residual / 2 <= ceiling:
            weighted = difference if self.window is None else self.window * difference
            pull = self.operator.domain.weight * adjoint(weighted)  # lp pairs without a weight
        if not math.isfinite(residual + dot(pull, pull)):
            residual = math.inf
        return Point(x, difference, residual, pull, dual, dot(dual, x), self.p)
