"""The record of one call of `solve`, in the user's units."""

import math
from typing import NamedTuple

from dtigra.solvers.automatic.display import Display
from dtigra.solvers.automatic.point import FEW_UNKNOWNS, Point
from dtigra.solvers.automatic.units import Units
from dtigra.solvers.result import Callback, Iterate
from dtigra.spaces import flat_norm

MUCH_CLOSER = 0.4  # a fit without a score must leave this share of a scored one's residual
CLEARLY = 0.95  # and one with a score must leave this share of the least so far
NO_SAY = 1e-20  # of the misfit: a penalty below this is there only in name


class Unrecorded:
    """For work on a linear model, whose points are no iterates of the user's problem."""

    def level(self, point: Point, alpha: float) -> None:
        """Minimising at α begins here."""

    def step(self, point: Point, alpha: float, size: float) -> None:
        """A step of this size has led here."""

    def show(self, point: Point, alpha: float, step: float = 0.0) -> None:
        """The point is an iterate."""

    def rate(self, point: Point, alpha: float, score: float) -> None:
        """Cross-validation has given the point this score."""


class BestFit(NamedTuple):
    bar: float  # the residual, without any window, that a better fit must get below
    point: Point
    alpha: float


class Progress(Unrecorded):
    """Counts levels and steps, keeps the best fit, and shows each iterate to the user."""

    def __init__(
        self, units: Units, enough: float, callback: Callback | None, display: Display | None
    ) -> None:
        """Of the fits with a residual below `enough`, the latest counts as the best."""
        self.units, self.enough, self.callback, self.display = units, enough, callback, display
        self.levels = self.iterations = 0
        self.best_fit: BestFit | None = None
        self.latest: Point | None = None
        self._least_score = math.inf

    def level(self, point: Point, alpha: float) -> None:
        self.levels += 1
        self.show(point, alpha)

    def step(self, point: Point, alpha: float, size: float) -> None:
        self.iterations += 1
        self.show(point, alpha, size)

    def show(self, point: Point, alpha: float, step: float = 0.0) -> None:
        units, operator = self.units, self.units.problem.operator
        residual = min(math.inf, flat_norm(operator.codomain, point.difference))
        self.latest = point
        if self._is_best(point, alpha, residual):
            self.best_fit = BestFit(residual, point, alpha)
        if self.display:
            self.display.update(operator.evaluations, units.alpha * alpha, units.data * residual)
        if self.callback is not None:
            self.callback(self._iterate(point, alpha, residual, step))

    def rate(self, point: Point, alpha: float, score: float) -> None:
        if score < CLEARLY * self._least_score:
            self._least_score = score
            self.best_fit = BestFit(MUCH_CLOSER * point.residual, point, alpha)

    def _is_best(self, point: Point, alpha: float, residual: float) -> bool:
        if not self.best_fit or residual < self.enough:
            return True
        is_unpenalised = 0 < alpha * point.cost < NO_SAY * residual * residual
        may_fit_noise = is_unpenalised and point.x.size > FEW_UNKNOWNS
        return residual < self.best_fit.bar and not may_fit_noise

    def _iterate(self, point: Point, alpha: float, residual: float, step: float) -> Iterate:
        units = self.units
        x, slope, p = units.x * point.x, units.data / units.x * units.data, point.p
        pull, gradient = slope * point.misfit_gradient, slope * point.gradient(alpha)
        alpha *= slope / math.pow(units.x, p - 1)
        dual, size = point.penalty.measure(x).dual, point.penalty.dual_norm(gradient)
        counts = max(1, self.levels), self.iterations
        return Iterate(
            x, dual, units.data * residual, pull, alpha, gradient, size, *counts, step, p
        )
