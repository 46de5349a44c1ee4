"""A background that is fitted along with f."""

from typing import Any

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.smooth.splines import Splines
from dtigra.operators.base import Adjoint, Operator
from dtigra.spaces import Space

TERMS = {"none": 0, "constant": 1, "straight": 2, "step": 2}


def _integral(g: Vector) -> Vector:
    return np.cumsum(g, axis=0) - g / 2


def _total(g: Vector) -> float:
    return float(g.sum()) or 1.0


class OnBackground(Operator):
    """(b, c) -> the values of g = f * f at the data's places, on a background.

    The background is b₀, b₀ + b₁ s, or Shirley's step b₀ + b₁ ∫^s g / ∫ g. `sampling` is a matrix
    from g's grid to the data.
    """

    def __init__(self, splines: Splines, sampling: Any, s: Vector, kind: str) -> None:
        self.splines, self.sampling, self.s, self.kind = splines, sampling, s, kind
        self.terms, self._lines = TERMS[kind], np.column_stack([np.ones(s.size), 2 * s - 1])
        self.domain = Space(self.terms + splines.centres.size)
        self.codomain = Space(sampling.shape[0])

    def _columns(self, g: Vector) -> Vector:
        if self.kind == "step":
            return np.column_stack([self._lines[:, 0], self.sampling @ _integral(g) / _total(g)])
        return self._lines[:, : self.terms]

    def background(self, x: Vector) -> Vector:
        return self._columns(self.splines.squared(x[self.terms :])) @ x[: self.terms]

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        g = self.splines.squared(x[self.terms :])
        value = self.sampling @ g + self._columns(g) @ x[: self.terms]
        return value, lambda r: r @ self.slopes(x)

    def slopes(self, x: Vector) -> Vector:
        """The Jacobian."""
        c = x[self.terms :]
        g, moved = self.splines.squared(c), self.splines.slopes(c)
        if self.kind == "step":
            by_step = _integral(moved) - np.outer(_integral(g) / _total(g), moved.sum(axis=0))
            moved = moved + x[1] / _total(g) * by_step
        return np.hstack([self._columns(g), self.sampling @ moved])
