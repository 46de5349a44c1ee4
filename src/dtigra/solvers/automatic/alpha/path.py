"""The minimisers of one valley along α. Each is solved when it is first asked for."""

import math
from functools import cached_property

from dtigra.solvers.automatic.alpha.freedom import Freedom
from dtigra.solvers.automatic.alpha.score import STRICTNESS
from dtigra.solvers.automatic.candidate import Candidate, has_collapsed
from dtigra.solvers.automatic.continuation import plain_fit
from dtigra.solvers.automatic.effort import RATING
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point


class SolvedLevel:
    def __init__(self, path: "SolvedPath", point: Point, alpha: float) -> None:
        self._path, self._point = path, point
        self.alpha, self.x, self.residual = alpha, point.x, point.residual

    @property
    def point(self) -> Point:
        return self._path.warm(self._point)

    @cached_property
    def penalty(self) -> float:
        return 0.0 if self._point.is_unseen else self._point.cost / self._point.p

    @cached_property
    def freedom(self) -> float:
        path = self._path
        freedom = min(path.most_freedom, path.freedom(self.point, self.alpha))
        if unused := 1 - freedom / path.size:
            path.objective.progress.rate(self.point, self.alpha, self.residual / unused**STRICTNESS)
        return freedom


class SolvedPath:
    def __init__(self, objective: Objective, start: Candidate) -> None:
        """If a fit has leapt to the start from a plateau, the path begins there."""
        self.objective, self.size, self.signal = objective, objective.data.size, objective.signal
        self.most_freedom = float(min(self.size, objective.unknowns))
        starts = [each for each in (start.plateau, start) if each and each.alpha]
        self.first = max(each.alpha for each in starts)
        self._starts = {each.alpha: each.point for each in starts}
        self._levels: dict[float, SolvedLevel] = {}
        self._curvature = start.point.curvature
        self.freedom = Freedom(objective)
        self._reached, self._is_at_its_end = start.point, False  # by a fit without penalty

    def at(self, alpha: float) -> SolvedLevel:
        if alpha not in self._levels:
            start = self._starts[min(self._starts, key=lambda known: _remoteness(known, alpha))]
            self.objective.whole.levels += 1
            point = minimise(self.objective, self.warm(start), alpha, RATING)
            self._curvature, point = point.curvature, point._replace(curvature=None)
            if self.objective.is_linear or not has_collapsed(start, point, alpha):
                self._starts[alpha] = point
            self._levels[alpha] = SolvedLevel(self, point, alpha)
        return self._levels[alpha]

    def warm(self, point: Point) -> Point:
        """With the latest curvature. One for each level would take too much memory."""
        return point._replace(curvature=self._curvature)

    def can_reach(self, residual: float) -> bool:
        closest = min(self._reached, *self._starts.values(), key=lambda point: point.residual)
        if closest.residual > residual and not self._is_at_its_end:
            closest = self._reached = plain_fit(self.objective, closest.x, residual)
            self._is_at_its_end = closest.residual > residual
        return closest.residual <= residual


def _remoteness(known: float, alpha: float) -> float:
    """Of two starts that are equally near, the one with the larger α is the better."""
    return abs(math.log2(known) - math.log2(alpha) - 0.01)
