"""Differences between neighbours, for a penalty on jumps or on bends."""

import itertools
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dtigra.arrays import Array, Matrix, Shape, Vector
from dtigra.checks.numbers import SHAPE, Whole
from dtigra.operators.base import Adjoint, Operator
from dtigra.operators.formulas import Formulas
from dtigra.spaces import Space, member

_ORDER = Whole(1, 2)


class Differences(Operator):
    """The differences of an array along each of its axes, as `numpy.diff` gives them.

    As a `transform`, order 1 with p = 1 gives total variation, and order 2 with p = 2 gives
    smoothness. The values are one vector: those along the first axis, row by row, then those along
    the second, and so on. Nothing wraps around the edges.
    """

    degree = 1

    def __init__(self, shape: int | Shape, order: int = 1) -> None:
        shape, self._order = SHAPE.check("shape", shape), _ORDER.check("order", order)
        self._shapes = {  # of the differences along each axis that has any
            axis: (*shape[:axis], size - self._order, *shape[axis + 1 :])
            for axis, size in enumerate(shape)
            if size > self._order
        }
        if not self._shapes:
            raise ValueError(f"shape is {shape}; an axis must be longer than the order, {order}")
        self._ends = list(itertools.accumulate(map(math.prod, self._shapes.values())))
        self.domain, self.codomain = Space(shape), Space(self._ends[-1])

    @property
    def _known_formulas(self) -> Formulas:  # type: ignore[override]
        return Formulas(is_affine=True, matrix=self._matrix)

    def linearize(self, x: Array) -> tuple[Vector, Adjoint]:
        return self._apply("x", x), self._pull

    def tangent(self, x: Array, value: Vector) -> Adjoint:
        return lambda h: self._apply("h", h)

    def _apply(self, name: str, x: Array) -> Vector:
        x = member(self.domain, name, x)
        return np.concatenate([np.diff(x, self._order, axis).ravel() for axis in self._shapes])

    def _pull(self, r: Vector) -> Array:
        parts = np.split(member(self.codomain, "r", r), self._ends[:-1])
        total = np.zeros(self.domain.shape)
        for (axis, shape), part in zip(self._shapes.items(), parts, strict=True):
            lines, into = part.reshape(shape).swapaxes(0, axis), total.swapaxes(0, axis)
            for k, factor in enumerate(self._stencil()):
                into[k : k + len(lines)] += factor * lines
        return total

    def _stencil(self) -> list[int]:
        order = self._order
        return [(-1) ** (order - k) * math.comb(order, k) for k in range(order + 1)]

    def _matrix(self) -> Matrix:
        from scipy import sparse  # only here, as SciPy is slow to import

        places, width = np.arange(self.domain.size).reshape(self.domain.shape), self._order + 1
        windows = (sliding_window_view(places, width, axis).ravel() for axis in self._shapes)
        columns, rows = np.concatenate(list(windows)), self.codomain.size
        entries = np.tile(np.array(self._stencil(), float), rows)
        starts = width * np.arange(rows + 1)
        return sparse.csr_array((entries, columns, starts), (rows, self.domain.size))
