"""The record of one call of `solve`, in the user's units."""

import math
from typing import TYPE_CHECKING

import numpy as np

from dtigra import spaces
from dtigra.noise import rms
from dtigra.problem import Problem
from dtigra.solvers.result import Callback, Iterate

if TYPE_CHECKING:
    from dtigra.solvers.automatic.objective import Point

_GRAIN = 2.0**-28


class Units:
    """If the operator says how it scales, the search works on data of rms 1.

    They are rounded far below the noise. Data in any units then give the very same numbers, and so
    the same search.
    """

    def __init__(self, problem: Problem, may_round: bool = True) -> None:
        operator, data, delta = problem.operator, problem.data, problem.delta or 0.0
        self.data = self.x = 1.0
        if operator.degree and data.any():
            self.data = rms(data)
            self.x = self.data ** (1 / operator.degree)
            data, delta = data / self.data, min(delta / self.data, 1e30)
            if may_round and delta > 1e4 * _GRAIN * operator.codomain.norm(data):
                data, delta = np.round(data / _GRAIN) * _GRAIN, float(np.float32(delta))
        self.alpha = self.data / math.pow(self.x, problem.p) * self.data
        self.problem = Problem(operator, data, delta, problem.p)


class Progress:
    """Counts levels and steps, keeps the best fit, and shows each iterate to the callback."""

    def __init__(self, units: Units, callback: Callback | None = None, enough: float = 0.0) -> None:
        """Of the fits with a residual below `enough`, the latest counts as the best."""
        self.units, self.callback, self.enough = units, callback, enough
        self.norm = units.problem.operator.codomain.norm
        self.levels = self.iterations = 0
        self.best_fit: tuple[float, Point, float] | None = None  # the residual, the point and α

    def level(self, point: "Point", alpha: float) -> None:
        self.levels += 1
        self.show(point, alpha)

    def step(self, point: "Point", alpha: float, size: float) -> None:
        self.iterations += 1
        self.show(point, alpha, size)

    def show(self, point: "Point", alpha: float, step: float = 0.0) -> None:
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
