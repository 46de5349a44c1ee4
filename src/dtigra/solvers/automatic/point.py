"""An x, with all that the parts of `solve` know of Φ_α there."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.powers import largest, norm
from dtigra.penalty import Measure, Penalty
from dtigra.solvers.automatic.alpha.levels import EXACT

FEW_UNKNOWNS = 16  # up to here, the whole of F'(x) is cheap
FREE_SLOPE = 0.01  # of the misfit's steepest: what stands for the penalty's slope where it has none
INSIDE = 0.9  # of its weight: a smaller slope belongs to a value of 0
ROUNDING = 1e-14  # of x
SLACK = 3  # the share of Φ_α that wrong slopes hide counts so many times as a violation


class Columns(NamedTuple):
    """An estimate of each ‖F'(x) e_i‖², from random probes."""

    sizes: Vector
    squares: Vector  # as the probes gave them
    probes: int
    is_final: bool


class Curvature(NamedTuple):
    """What is known of the misfit's Hessian. It holds for any α, so a level passes it on."""

    anchor: Vector  # the x at which the columns were estimated
    estimate: Columns
    scale: float  # the columns times this stand for the diagonal
    moves: Vector  # the latest steps, one in each row
    changes: Vector  # what each did to `Point.pull`
    steps: int  # so far; step k is in row k modulo the rows

    @property
    def columns(self) -> Vector:
        return self.estimate.sizes


class Proof(NamedTuple):
    """At this α, no x has a lower Φ_α than this. If F is nonlinear, it is for the linear model."""

    alpha: float
    lower: float
    freedom: Callable[[], float] | None  # if it is from the Newton core
    is_local: bool = False  # it holds only as near to x as x is to zero


class Point(NamedTuple):
    x: Vector
    difference: Vector  # F(x) - data
    residual: float  # within the window
    misfit_gradient: Vector  # within the window
    signal: float  # as for `Objective`
    penalty: Penalty
    measure: Measure
    curvature: Curvature | None = None
    proof: Proof | None = None

    @property
    def p(self) -> float:
        return self.penalty.p

    @property
    def cost(self) -> float:
        """p times the penalty, which for the paper's is ‖x‖_p^p."""
        return self.measure.cost

    @property
    def is_unseen(self) -> bool:
        """x lies in the null space of the penalty, as far as rounding and a minimiser can tell."""
        penalty = self.penalty
        if not penalty.transform or not self.cost:
            return not self.cost
        if penalty.p == 1:  # where x has a kink, its slope is the weight
            weights = 1.0 if penalty.weights is None else penalty.weights
            if (penalty.moduli(self.measure.slopes) <= INSIDE * weights).all():
                return True
        return self.cost <= penalty.cost_of_errors(ROUNDING * self.x)

    def under(self, penalty: Penalty) -> "Point":
        return self._replace(penalty=penalty, measure=penalty.measure(self.x), proof=None)

    def with_slopes_of(self, other: "Point") -> "Point":
        """Under a transform, only a minimiser can tell which of the slopes at a kink are right."""
        if not self.penalty.transform or self.p == 2:
            return self
        return self._replace(measure=self.penalty.measure(self.x, other.measure.slopes))

    def functional(self, alpha: float) -> float:
        return self.residual * self.residual / 2 + alpha / self.penalty.p * self.measure.cost

    def optimality(self, alpha: float) -> float:
        """The share of Φ_α by which x may lie above the minimum. That is never below 0."""
        if not (functional := self.functional(alpha)):
            return 0.0
        if not (self.proof and self.proof.alpha == alpha and functional < math.inf):
            return 1.0
        return min(1.0, max(1 - self.proof.lower / functional, 0.0))

    def pull(self, alpha: float) -> Vector:
        """The gradient of that part of Φ_α which `Penalty.proximal` leaves out."""
        if self.penalty.transform:
            return self.misfit_gradient + alpha * self.measure.dual
        return self.misfit_gradient

    def gradient(self, alpha: float) -> Vector:
        """∇Φ_α. A zero stands for any x_i that underflows, which for p near 1 makes a kink."""
        parts = self.x, self.misfit_gradient, self.measure.dual
        return self.penalty.gradient(*parts, alpha, kink=1e-290 ** (self.p - 1))

    def violation(self, alpha: float) -> float:
        """Of the optimality conditions, as a share of the penalty's slope."""
        gradient, is_free, of_free = self.gradient(alpha), self.penalty.is_free, 0.0
        if is_free is not None:
            of_free = self._violation_by_free(is_free * gradient)
            gradient = np.where(is_free, 0.0, gradient)
        if self.penalty.transform:
            return max(self._violation_under_transform(gradient, alpha), of_free)
        return max(_share(largest(gradient), alpha * largest(self.measure.dual)), of_free)

    def _violation_by_free(self, gradient: Vector) -> float:
        """If x_i makes up the signal, the misfit's slope is at most signal · residual / x_i."""
        steepest = self.signal * (self.residual + EXACT * self.signal)
        return _share(largest(gradient * self.x), FREE_SLOPE * steepest)

    def _violation_under_transform(self, gradient: Vector, alpha: float) -> float:
        """The slopes that the gradient rests on must also belong to x."""
        functional = self.functional(alpha)
        if functional <= (EXACT * self.signal) ** 2:  # no x does better, and the rest is rounding
            return 0.0
        of_gradient = _share(norm(gradient, 2.0), alpha * norm(self.measure.dual, 2.0))
        return max(of_gradient, SLACK * alpha * self.measure.slack / functional)


def _share(part: float, whole: float) -> float:
    return part and (part / whole if whole else math.inf)
