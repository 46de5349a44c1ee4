"""Φ_α as every part of `solve` sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dtigra.arrays import Matrix, Vector
from dtigra.kernels.powers import dot, largest, norm
from dtigra.operators.adapted import Adapted
from dtigra.operators.linearisation import Linearisation
from dtigra.penalty import Penalty, Smoothing
from dtigra.problem import PlainProblem
from dtigra.solvers.automatic.budget import Budget
from dtigra.solvers.automatic.point import FEW_UNKNOWNS, Point
from dtigra.solvers.automatic.progress import Unrecorded
from dtigra.solvers.automatic.whole_derivative import WholeDerivative
from dtigra.spaces import flat_norm

MANY_UNKNOWNS = 2**14  # beyond this, the memory of the steps counts
POLE = 1e3  # times the data: an F(origin) so large says nothing of the signal
LARGEST_MATRIX = 10**6  # entries that a fit without penalty may factorise at each step


def _to_explain(problem: PlainProblem) -> Vector:
    """F need not be defined at zero, and a bound may be there to keep x just off a pole."""
    origin, data = problem.penalty.inside(np.zeros(problem.operator.domain.size)), problem.data
    rest = data - problem.operator.at(origin).value
    is_beside_pole = origin.any() and largest(rest) > POLE * largest(data) > 0
    return data if is_beside_pole else np.where(np.isfinite(rest), rest, data)


@dataclass(frozen=True, eq=False)
class Objective:
    """Evaluates the problem, and raises OutOfBudget in place of an evaluation too many."""

    operator: Adapted
    data: Vector
    penalty: Penalty
    budget: Budget
    progress: Unrecorded  # which the parts write to, and never read
    to_explain: Vector  # data - F(origin)
    whole: WholeDerivative
    window: Vector | None = None  # weights on the data
    # The latest Jacobian, by its x. Several parts may ask for it in turn.
    held: dict[bytes, Linearisation] = field(default_factory=dict)
    is_dense: bool = False  # the steps are to use the whole of F'(x), however many the unknowns
    smoothing: Smoothing | None = None  # of the penalty

    @classmethod
    def of(
        cls, problem: PlainProblem, budget: Budget | None = None, progress: Unrecorded | None = None
    ) -> "Objective":
        operator, data = problem.operator, problem.data
        budget = budget or Budget(operator)
        limited = operator.limited(budget.permit)
        penalty, rest = problem.penalty, _to_explain(problem)
        progress, whole = progress or Unrecorded(), WholeDerivative(operator)
        return cls(limited, data, penalty, budget, progress, rest, whole)

    def eased(self, window: Vector | None, penalty: Penalty) -> "Objective":
        """An easier problem. Its points mean nothing to any other objective, but for their x."""
        return replace(self, window=window, penalty=penalty)

    def densely(self) -> "Objective":
        """For steps that ill conditioning cannot slow down, if the problem's size allows them."""
        return replace(self, is_dense=self.can_factorise)

    def within(self, budget: Budget) -> "Objective":
        return replace(self, operator=self.operator.limited(budget.permit), budget=budget)

    @property
    def unknowns(self) -> int:
        return self.operator.domain.size

    @property
    def p(self) -> float:
        return self.penalty.p

    @property
    def origin(self) -> Vector:
        """Zero, or the nearest x to it within the bounds. F(0) stands for F there."""
        return self.penalty.inside(np.zeros(self.unknowns))

    @property
    def is_small(self) -> bool:
        return self.unknowns <= FEW_UNKNOWNS

    @property
    def is_large(self) -> bool:
        return self.unknowns > MANY_UNKNOWNS

    @property
    def can_factorise(self) -> bool:
        return self.unknowns * (self.unknowns + self.data.size) <= LARGEST_MATRIX

    @property
    def is_linear(self) -> bool:
        """F is affine, so that Φ_α is convex."""
        return self.whole.is_constant and self.window is None

    @cached_property
    def value_at_origin(self) -> Vector:
        return self.operator.at(self.origin).value

    @cached_property
    def signal(self) -> float:
        """‖data - F(0)‖ within the window."""
        return self.norm(self.to_explain)

    def norm(self, v: Vector) -> float:
        return flat_norm(
            self.operator.codomain, v if self.window is None else np.sqrt(self.window) * v
        )

    def effect(self, x: Vector) -> Vector:
        """F(x) - F(0)."""
        return self.operator.at(self.penalty.inside(x)).value - (self.data - self.to_explain)

    def linearize(self, x: Vector) -> Linearisation:
        """F and F' at x."""
        x = self.penalty.inside(x)
        return self._with_slopes(x, self._evaluate(x))

    def _evaluate(self, x: Vector) -> Linearisation:
        known = self.held.get(x.tobytes()) if self.held else None
        return known or self.operator.at(x)

    def _with_slopes(self, x: Vector, here: Linearisation) -> Linearisation:
        if self.operator.has_jacobian:
            self.held.clear()
            self.held[x.tobytes()] = here = here.by_jacobian()
        return here

    def at(self, x: Vector, ceiling: float = math.inf) -> Point:
        """At the nearest x within the bounds.

        A trial whose misfit exceeds `ceiling` is of no use, so it gets no true gradient.
        """
        x = self.penalty.inside(x)
        here = self._evaluate(x)
        return self._point(x, here, here.value - self.data, ceiling)

    def with_gradient(self, trial: Point) -> Point:
        here = self.operator.at(trial.x, trial.difference + self.data)
        return self._point(trial.x, here, trial.difference, math.inf)

    def _point(self, x: Vector, here: Linearisation, difference: Vector, ceiling: float) -> Point:
        residual, pull, penalty = self.norm(difference), np.zeros(x.size), self.penalty
        if residual * residual / 2 <= ceiling:
            weighted = difference if self.window is None else self.window * difference
            pull = self._with_slopes(x, here).adjoint(weighted)
            pull = self.operator.domain.weight * pull  # lp pairs vectors without a weight
        if not math.isfinite(residual + dot(pull, pull)):
            residual = math.inf
        measure = penalty.smoothed(x, self.smoothing) if self.smoothing else penalty.measure(x)
        return Point(x, difference, residual, pull, self.signal, penalty, measure)

    def aligned(self, x: Vector, other: Vector) -> Vector:
        """x with the sign, or the common phase, that brings it nearest to `other`."""
        if not self.penalty.is_complex:
            return -x if dot(x, other) < 0 else x
        turn = np.exp(1j * np.angle(np.vdot(x.view(complex), other.view(complex))))
        return np.asarray(turn * x.view(complex)).view(float)

    def distance(self, x: Vector, other: Vector) -> float:
        """Relative, and apart from the sign or a common phase."""
        return norm(self.aligned(x, other) - other, 2.0) / (norm(other, 2.0) or 1)

    def held_matrix(self, point: Point) -> Matrix | None:
        """F'(x), if that takes no more than a Jacobian."""
        if (known := self.whole.known(point.x)) is not None:
            return known
        held = self.linearize(point.x).held_matrix()
        return None if held is None else self.whole.keep(point.x, held)

    def matrix(self, point: Point) -> Matrix:
        """F'(x), by its rows or its columns, whichever are fewer."""
        if (held := self.held_matrix(point)) is not None:
            return held
        whole, here = self.whole, self.linearize(point.x)
        weighted = point.difference if self.window is None else self.window * point.difference
        needs_many = self.penalty.transform and not (self.is_small or whole.is_constant)
        if needs_many and (updated := whole.updated(weighted, point.misfit_gradient)) is not None:
            return updated
        if self.data.size <= (1 if whole.is_constant else 2) * self.unknowns:  # F'* is exact
            return whole.keep(point.x, whole.by_rows(here))
        if whole.is_constant and not self.operator.has_slope:
            return whole.keep(point.x, whole.by_columns(self._chords(point)))
        columns = here.tangents(np.eye(self.unknowns))
        if not whole.is_constant:  # they may be finite differences
            columns = whole.with_gradient(columns, weighted, point.misfit_gradient)
        return whole.keep(point.x, columns)

    def _chords(self, point: Point) -> Callable[[Vector], Vector]:
        """For an affine F, a long difference along a unit vector is exact."""
        origin, start = self.origin, self.value_at_origin
        length = largest(point.x - origin) or 1.0

        def chord(unit: Vector) -> Vector:
            ends = (self.penalty.inside(origin + sign * length * unit) for sign in (1, -1))
            end = max(ends, key=lambda each: largest(each - origin))
            return (self.operator.at(end).value - start) / (dot(end - origin, unit) or math.inf)

        return chord
