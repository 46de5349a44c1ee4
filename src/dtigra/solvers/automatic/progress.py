"""The record of one call of `solve`, in the user's units."""

import math

from dtigra import spaces
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.units import Units
from dtigra.solvers.result import Callback, Iterate


class Progress:
    """Counts levels and steps, keeps the best fit, and shows each iterate to the callback."""

    def __init__(self, units: Units, callback: Callback | None = None, enough: float = 0.0) -> None:
        """Of the fits with a residual below `enough`, the latest counts as the best."""
        self.units, self.callback, self.enough = units, callback, enough
        self.norm = units.problem.operator.codomain.norm
        self.levels = self.iterations = 0
        self.best_fit: tuple[float, Point, float] | None = None  # the residual, the point and α

    def level(self, point: Point, alpha: float) -> None:
        self.levels += 1
        self.show(point, alpha)

    def step(self, point: Point, alpha: float, size: float) -> None:
        self.iterations += 1
        self.show(point, alpha, size)

    def show(self, point: Point, alpha: float, step: float = 0.0) -> None:
        residual, units = min(math.inf, self.norm(point.difference)), self.units
        if not self.best_fit or residual < max(self.enough, self.best_fit[0]):
            self.best_fit = residual, point, alpha
        if self.callback is None:
            return
        x, slope, p = units.x * point.x, units.data / units.x * units.data, point.p
        pull, gradient = slope * point.misfit_gradient, slope * point.gradient(alpha)
        alpha *= slope / math.pow(units.x, p - 1)
        dual, size = spaces.duality_map(x, p), spaces.norm(gradient, spaces.conjugate(p))
        counts = max(1, self.levels), self.iterations
        self.callback(
            Iterate(x, dual, units.data * residual, pull, alpha, gradient, size, *counts, step, p)
        )
