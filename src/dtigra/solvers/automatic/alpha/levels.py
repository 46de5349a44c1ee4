"""All that a rule knows of a problem, and the order in which it tries α."""

import math
from collections.abc import Iterator
from typing import Protocol

from dtigra.arrays import Vector

EXACT = 1e-8  # of the signal: a residual below this counts as none
STRIDE, LONGEST_STRIDE = 4, 256  # factors from one α to the next, as a rule and on a plateau
MOST_LEVELS = 100  # in one direction
# Changes of m log(residual²), which is in units of the noise's variance:
ONE_UNKNOWN = 2.8  # what a further degree of freedom must gain, to pay for itself
SPENT = 0.01  # if a larger α loses no more, the penalty has nothing left to take from the fit


class Level(Protocol):
    """The minimiser at one α. Its df may be dear, so it is asked for only where it matters."""

    @property
    def alpha(self) -> float: ...
    @property
    def x(self) -> Vector: ...
    @property
    def residual(self) -> float: ...
    @property
    def penalty(self) -> float:
        """Without α. It is 0 if x lies where the penalty does not see it."""

    @property
    def freedom(self) -> float: ...


class Path(Protocol):
    size: int  # m
    signal: float  # the norm of what the data have to explain
    first: float  # the α at which to begin
    most_freedom: float  # of any level

    def at(self, alpha: float) -> Level: ...

    def can_reach(self, residual: float) -> bool:
        """Whether a fit without penalty gets so close."""


def downwards(path: Path, level: Level, least_residual: float) -> Iterator[Level]:
    """The level and ever lower ones, until there is nothing more to fit."""
    yield level
    stride = 1
    for _ in range(MOST_LEVELS):
        if not least_residual < level.residual < math.inf:
            return
        stride = max(stride, STRIDE if level.residual > STRIDE * least_residual else 2)
        upper, level = level, path.at(level.alpha / stride)
        yield level
        if _gain(path, upper, level) > 1:
            stride = 1
        elif path.can_reach(level.residual * math.exp(-ONE_UNKNOWN / 2 / path.size)):
            stride = min(2 * stride, LONGEST_STRIDE)
        else:
            return


def upwards(path: Path, level: Level) -> Iterator[Level]:
    """Ever higher levels, until a larger α changes nothing."""
    for number in range(MOST_LEVELS):
        lower, level = level, path.at((STRIDE if number else 2) * level.alpha)
        yield level
        if level.residual == math.inf or is_spent(path, level, lower):
            return


def is_spent(path: Path, level: Level, lower: Level) -> bool:
    """The penalty has taken all that it can from the fit. At a tiny α it has not yet begun."""
    if not _gain(path, level, lower) < SPENT:
        return False
    if level.penalty <= lower.penalty / 2:
        return True
    # Only bounds can keep the penalty so high.
    return level.alpha * level.penalty > 2 * max(level.residual, EXACT * path.signal) * path.signal


def _gain(path: Path, upper: Level, lower: Level) -> float:
    floor = EXACT * path.signal or math.ulp(0)
    logs = [math.log(max(level.residual, floor)) for level in (upper, lower)]
    return 2 * path.size * (logs[0] - logs[1])
