"""How badly a fit to m data, with df degrees of freedom, would predict new data:

    m residual² / δ² + 2.8 df                   with δ, after Mallows (1973), or
    2 m log(residual / (1 - df / m)^1.4)        without, after Golub, Heath and Wahba (1979).

Both are in units of the noise's variance, and they differ by a constant where df is far below m.
The factor 1.4 on df guards against too small an α (Kim and Gu, 2004). The second score rests on the
m - df data that the fit leaves unused. With few of them it can be low by chance, so twice its
standard error, m √(2 / (m - df)), is added.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from dtigra.solvers.automatic.alpha.levels import EXACT, Level, Path

STRICTNESS = 1.4
WARINESS = 2  # standard errors
PLAINLY = 3  # standard errors, by which two scores differ beyond doubt
MOST_USED = 0.7  # of the data: the score of a fit that uses more says little


@dataclass(frozen=True)
class Scoring:
    size: int
    delta: float | None
    least_residual: float  # a closer fit counts as no better
    most_residual: float = math.inf  # and one that is less close does not count
    is_strict: bool = True  # or else it has neither guard

    @classmethod
    def without_delta(cls, path: Path, is_strict: bool = True) -> "Scoring":
        return cls(path.size, None, EXACT * path.signal or math.ulp(0), is_strict=is_strict)

    def of(self, residual: float, freedom: float) -> float:
        residual = max(residual, self.least_residual)
        if self.delta:
            return self.size * (residual / self.delta) ** 2 + 2 * STRICTNESS * freedom
        if not (unused := 1 - freedom / self.size) > 0:
            return math.inf
        if not self.is_strict:
            return 2 * self.size * math.log(residual / unused)
        by_chance = math.sqrt(2 * self.size / unused)
        return 2 * self.size * math.log(residual / unused**STRICTNESS) + WARINESS * by_chance

    def allows(self, level: Level) -> bool:
        return level.residual <= self.most_residual and level.residual < math.inf

    def __call__(self, level: Level) -> float:
        return self.of(level.residual, level.freedom) if self.allows(level) else math.inf

    def bar(self, levels: Sequence[Level], errors: float = 1) -> float:
        """So many standard errors above the least score."""
        best = min(levels, key=self)
        return self(best) + errors * standard_error(best)


def standard_error(level: Level) -> float:
    """Of the score, beside that of a level nearby."""
    return max(1.0, math.sqrt(2 * level.freedom))


def unused_by(level: Level, size: int) -> float:
    """The share of the data that the fit has left to show the noise."""
    return max(0.0, 1 - level.freedom / size) if level.residual < math.inf else 0.0


def noise_in(level: Level, size: int) -> float:
    """Its norm, of which the fit has taken up a part."""
    return level.residual / math.sqrt(unused) if (unused := unused_by(level, size)) else math.inf


def is_telling(level: Level, size: int) -> bool:
    return level.freedom < MOST_USED * size
