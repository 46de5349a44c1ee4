"""The random draws of noise and start. docs/method.md gives the conventions."""

import math
from dataclasses import dataclass
from decimal import Context, Decimal

import numpy as np

from dtigra.arrays import Array, Vector
from dtigra.cases.base import Case
from dtigra.config.cells import Starts
from dtigra.problem import Problem
from dtigra.spaces import flat, norm, shaped

_TAIL = 3.6541528853610088  # r, where the tail of NumPy's ziggurat begins


def _gaussian(size: int, seed: int, number: int, *row: float) -> Vector:
    """NumPy's standard normal numbers, with the same last bit on every processor.

    NumPy makes one in 4000 as ±(r - ln(1 - u) / r), with the C library's logarithm. For those we
    look u up among the generator's uniform numbers, and take the logarithm in decimal arithmetic.
    """
    bits = np.array(row, dtype="<f8").view("<u4").tolist()
    source = np.random.SeedSequence(seed, spawn_key=(number, *bits))
    values = np.random.default_rng(source).standard_normal(size)
    uniform = np.sort(np.random.default_rng(source).random(2 * size + 100))  # more than it used
    for i in np.flatnonzero(np.abs(values) > _TAIL):
        about = 1 - math.exp(_TAIL * (_TAIL - abs(values[i])))
        u = uniform[np.searchsorted(uniform, about - 1e-14)]
        logarithm = float(Decimal.from_float(1 - u).ln(Context(prec=30, traps=[])))
        values[i] = math.copysign(_TAIL - logarithm / _TAIL, values[i])
    return values


@dataclass(frozen=True)
class Draw:
    """Noisy data and starts for one noise level.

    They depend only on the seed, the level and the draw's number, so all p and methods share
    them, and no cell depends on another.
    """

    case: Case
    data: Array
    absolute_delta: float
    direction: Vector  # the start of norm 1
    delta: float
    seed: int
    number: int = 0

    @classmethod
    def make(cls, case: Case, delta: float, seed: int, number: int = 0) -> "Draw":
        space, exact = case.operator.codomain, case.operator(case.truth)
        if not 0 < space.norm(exact) < math.inf:
            raise ValueError(f"the exact data F(truth) have the norm {space.norm(exact)}")
        count = flat(exact).size
        both = _gaussian(count + case.truth.size, seed, number, delta)
        noise, start = shaped(space, both[:count]), both[count:].reshape(case.truth.shape)
        absolute_delta = delta * space.norm(exact)
        data = exact + noise * (absolute_delta / space.norm(noise))
        return cls(case, data, absolute_delta, start / norm(start, 2), delta, seed, number)

    def start(self, start_norm: float, starts: Starts) -> Vector:
        """Each start norm has a direction of its own, unless the starts are shared."""
        if starts == "shared" or start_norm == 1:
            return start_norm * self.direction
        direction = _gaussian(self.direction.size, self.seed, self.number, self.delta, start_norm)
        return start_norm / norm(direction, 2) * direction.reshape(self.direction.shape)

    def problem(self, p: float) -> Problem:
        return Problem(self.case.operator, self.data, self.absolute_delta, p)
