"""Choose which iterates of a run to keep."""

import math
from typing import NamedTuple

from dtigra.arrays import Vector
from dtigra.solvers.result import Iterate


class Record(NamedTuple):
    x: Vector
    iteration: int
    level: int
    alpha: float
    residual: float
    functional: float
    gradient_norm: float
    step: float

    @classmethod
    def of(cls, point: Iterate) -> "Record":
        return cls(*(getattr(point, name) for name in cls._fields))


class History:
    """A solver callback. It keeps the start, the last iterate of each level, about
    `per_decade` iterates for each tenfold of the step count, and each `every`-th if that is set.
    """

    def __init__(self, per_decade: int = 20, every: int = 0) -> None:
        self._growth = 10 ** (1 / per_decade)
        self._every = every
        self._kept: list[Record] = []
        self._latest: Iterate | None = None  # seen, but not kept so far
        self._next_geometric = self._due = 0

    def __call__(self, point: Iterate) -> None:
        latest = self._latest
        if latest is not None and latest.level != point.level:
            self._kept.append(Record.of(latest))
        if point.iteration < self._due:
            self._latest = point
            return
        self._kept.append(Record.of(point))
        self._latest = None
        k = point.iteration
        if k >= self._next_geometric:
            self._next_geometric = max(k + 1, math.floor(k * self._growth))
        self._due = self._next_geometric
        if self._every:
            self._due = min(self._due, (k // self._every + 1) * self._every)

    @property
    def records(self) -> list[Record]:
        return self._kept + ([] if self._latest is None else [Record.of(self._latest)])
