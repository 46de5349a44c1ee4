"""A minimiser at one α, on its way to being the answer."""

import math
from typing import NamedTuple

from dtigra.solvers.automatic.alpha.levels import Level
from dtigra.solvers.automatic.alpha.score import noise_in, unused_by
from dtigra.solvers.automatic.convex.by_steps import SHRUNK
from dtigra.solvers.automatic.point import Point


class Candidate(NamedTuple):
    point: Point
    alpha: float
    fits: bool  # it meets the goal that it was made for
    best_level: Level | None = None  # of its path, once the rule has chosen α
    looser: Level | None = None  # as for `ChosenAlpha`
    plateau: "Candidate | None" = None  # the end of the path from which a fit has leapt here
    is_polished: bool = False  # it is the last word on its valley

    @property
    def unused(self) -> float:
        level, size = self.best_level, self.point.difference.size
        return unused_by(level, size) if level else 1.0

    @property
    def noise(self) -> float:
        level, size = self.best_level, self.point.difference.size
        return noise_in(level, size) if level else self.point.residual


def power_of_two(alpha: float) -> float:
    """While searching, α is a power of two, so that different attempts meet at the same ones."""
    return math.ldexp(0.5, math.frexp(alpha)[1])


def has_collapsed(start: Point, new: Point, alpha: float) -> bool:
    """α is too large for this start. It is not to blame if the penalty was next to nothing."""
    had_a_say = alpha * start.cost > SHRUNK * new.residual * new.residual
    return had_a_say and new.cost < SHRUNK * start.cost
