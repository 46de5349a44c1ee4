"""F'(x) as a matrix. It may take many evaluations, so the latest is kept while it serves."""

import math
from collections.abc import Callable

import numpy as np

from dtigra.arrays import Matrix, Vector
from dtigra.kernels.powers import norm
from dtigra.noise import rms
from dtigra.operators.adapted import Adapted
from dtigra.operators.linearisation import Linearisation
from dtigra.penalty import Penalty
from dtigra.solvers.automatic.convex.system import System, by_columns

STALE = 0.3  # the change of its columns after which a matrix no longer stands in for F'


class WholeDerivative:
    """One for each F. It also remembers what the steps have shown of that F."""

    def __init__(self, operator: Adapted) -> None:
        self._domain, self._codomain = operator.domain, operator.codomain
        self._x: Vector | None = None
        self._latest: Matrix | None = None
        self._systems: dict[Penalty, System] = {}
        self.is_constant = operator.is_affine  # as far as has been seen
        self.steps = 0  # of first order, which have been taken in its stead
        self.levels = 0  # that the rule for α has asked for
        self.has_taken_over = False  # those were too slow, so Newton's method serves from now on

    def known(self, x: Vector) -> Matrix | None:
        is_here = self._x is not None and np.array_equal(x, self._x)
        return self._latest if self.is_constant or is_here else None

    def keep(self, x: Vector, matrix: Matrix) -> Matrix:
        self._x, self._latest, self._systems = x, matrix, {}
        return matrix

    def system(self, penalty: Penalty) -> System:
        """For the latest matrix."""
        if penalty not in self._systems:
            self._systems[penalty] = System(self._latest, penalty)
        return self._systems[penalty]

    def by_rows(self, here: Linearisation) -> Vector:
        ratio = self._domain.weight / self._codomain.weight
        return ratio * by_columns(here.adjoint, self._codomain.size).T

    def by_columns(self, slope: Callable[[Vector], Vector]) -> Vector:
        return by_columns(slope, self._domain.size)

    def updated(self, difference: Vector, gradient: Vector) -> Vector | None:
        """The latest, made to give this gradient of the misfit, if that changes it little."""
        if not isinstance(matrix := self._latest, np.ndarray):
            return None
        error, columns = self._error(matrix, difference, gradient), np.linalg.norm(matrix, axis=0)
        by_chance = norm(difference, 2.0) / math.sqrt(difference.size)
        by_chance *= np.maximum(columns, np.median(columns))
        is_fresh = rms(error / by_chance) < STALE
        return self.with_gradient(matrix, difference, gradient) if is_fresh else None

    def with_gradient(self, matrix: Vector, difference: Vector, gradient: Vector) -> Vector:
        """The nearest matrix that gives this gradient of the misfit."""
        change = np.outer(difference, self._error(matrix, difference, gradient))
        return np.asarray(matrix + change / (difference @ difference or 1))

    def _error(self, matrix: Vector, difference: Vector, gradient: Vector) -> Vector:
        return gradient / self._codomain.weight - difference @ matrix
