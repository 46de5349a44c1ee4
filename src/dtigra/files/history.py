"""Choose which iterates of a run to keep."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector
from dtigra.plugins.judging import is_same_residual
from dtigra.problem import Problem, tikhonov
from dtigra.solvers.result import Iterate, Result, SparseCallback, quiet_overflow
from dtigra.spaces import duality_map, member

PER_DECADE = 20


class Record(NamedTuple):
    x: Vector
    iteration: int
    level: int
    alpha: float
    residual: float
    functional: float
    gradient_norm: float
    step: float
    evaluations: int

    @classmethod
    def of(cls, point: Iterate, evaluations: int) -> "Record":
        values = [getattr(point, name) for name in cls._fields[1:-1]]
        return cls._make([np.array(point.x, dtype=float), *values, evaluations])


class History(SparseCallback):
    """A solver callback. It keeps the start, the last iterate of each level, about
    `per_decade` iterates for each tenfold of the step count, and each `every`-th if that is set.
    """

    def __init__(self, per_decade: int = PER_DECADE, every: int = 0) -> None:
        self._growth = 10 ** (1 / per_decade)
        self._every = every
        self._kept: list[Record] = []
        self._latest: Record | None = None  # seen, but not kept so far
        self._next_geometric = self.due = 0

    def __call__(self, point: Iterate, evaluations: int = 0) -> None:
        record = Record.of(point, evaluations)  # a copy, as the method may change its point
        if self._latest and self._latest.level != point.level:
            self._kept.append(self._latest)
        if point.iteration < self.due:
            self._latest = record
            return
        self._kept.append(record)
        self._latest = None
        k = point.iteration
        if k >= self._next_geometric:
            self._next_geometric = max(k + 1, math.floor(k * self._growth))
        self.due = self._next_geometric
        if self._every:
            self.due = min(self.due, (k // self._every + 1) * self._every)

    @property
    def records(self) -> list[Record]:
        return self._kept + ([self._latest] if self._latest else [])


class Recorder(SparseCallback):
    """A history of any method's run, whether that shows an `Iterate`, x alone, or nothing."""

    def __init__(self, problem: Problem, history: History, spent: Callable[[], int] = int) -> None:
        self._problem, self._history, self._spent, self._steps = problem, history, spent, 0

    def __call__(self, point: Iterate | ArrayLike) -> None:
        if not isinstance(point, Iterate):
            self._steps += 1
            point = Iterate.at(self._problem, point, iteration=self._steps)
        self._history(point, self._spent())
        self.due = self._history.due

    def _made_true(self, record: Record) -> Record:
        """Worked out anew, if the method's numbers do not hold for our problem."""
        problem, alpha = self._problem, record.alpha
        record = record._replace(x=(x := member(problem.operator.domain, "x", record.x)))
        functional = tikhonov(record.residual, x, duality_map(x, problem.p), alpha, problem.p)
        is_off = abs(functional - record.functional) > 1e-6 * functional  # as with another p
        if not is_off and is_same_residual(problem, record.residual, problem.residual(x)):
            return record
        point = Iterate.at(problem, x, alpha=alpha, level=record.level, iteration=record.iteration)
        return Record.of(point, record.evaluations)._replace(step=record.step)

    @quiet_overflow
    def records(self, x0: Vector | None, result: Result) -> list[Record]:
        """From the start to the result."""
        records = [self._made_true(record) for record in self._history.records]
        if x0 is not None and (not records or records[0].iteration):
            records.insert(0, Record.of(Iterate.at(self._problem, x0), 0))
        if not records or not np.array_equal(records[-1].x, result.x):
            steps, level = max(result.iterations, self._steps), max(1, result.levels)
            end = Iterate.at(
                self._problem, result.x, alpha=result.alpha, level=level, iteration=steps
            )
            records.append(Record.of(end, 0))
        records[-1] = records[-1]._replace(evaluations=result.evaluations)
        return records
