"""When a δ is given up: the way down to it makes x take up noise.

A faint signal also slows the residual's fall. But fitting it predicts the data better, or at least
leaves the rest of x alone.
"""

import math
from itertools import chain

from dtigra.kernels.powers import norm
from dtigra.solvers.automatic.alpha.levels import Level, Path, upwards
from dtigra.solvers.automatic.alpha.score import PLAINLY, Scoring, is_telling, standard_error

SLOW = 0.03  # the residual has levelled off if halving α gains less than this share
NOISY = 0.5  # of the signal: no noise is larger
AMPLIFIED = 3  # x is spoilt if it changes so many times as much as the fit,
RUINED = 10  # and ruined if it changes by so many times its size,
SURELY_RUINED = 1000  # or by so many, where the score says little
BISECTIONS = 4
MISJUDGED = 5  # the factor by which a δ may well be too small
BESIDE_VISIBLE = 3  # a residual up to so many times the visible noise may be that noise


class Watch:
    """Is shown each level on the way down to the goal."""

    def __init__(self, path: Path, goal: float, visible: float) -> None:
        self._path, self._goal, self._visible = path, goal, visible
        # δ gets the benefit of the doubt, unless the data themselves show more noise.
        self._score = Scoring.without_delta(path, is_strict=visible > goal)
        self._levels: list[Level] = []
        self._lows: list[Level] = []  # of the score

    def sees_noise_in(self, level: Level) -> bool:
        self._levels.append(level)
        return self._is_in_doubt(level) and self._takes_up_noise(self.best(), level)

    def harmless_fit(self) -> Level | None:
        """The last level may have leapt far beyond the goal. One that just meets it may do."""
        best, level = self.best(), self._levels[-1]
        if level.residual > self._goal:
            return None
        upper = best
        for _ in range(BISECTIONS):
            between = self._path.at(level.alpha * math.sqrt(upper.alpha / level.alpha))
            level, upper = (between, upper) if between.residual <= self._goal else (level, between)
        return None if self._takes_up_noise(best, level) else level

    @property
    def looser(self) -> Level | None:
        """The best level, if there has been any doubt and δ rules that level out."""
        best = min(self._lows, key=self._score, default=None)
        return best if best and best.residual > self._goal else None

    def best(self) -> Level:
        """The level that predicts best so far. It is sought upwards while the score falls."""
        *above, low = self._levels
        for level in chain(reversed(above), upwards(self._path, self._levels[0])):
            if self._score(level) > self._score(low) + standard_error(low):
                break
            low = min(level, low, key=self._score)
        self._lows.append(low)
        return min(self._lows, key=self._score)

    def _is_in_doubt(self, level: Level) -> bool:
        """The residual has levelled off, or has got below the goal or the visible noise."""
        is_first = len(self._levels) == 1
        if level.residual <= self._goal and not self._visible:
            return not is_first or is_telling(level, self._path.size)
        if level.residual <= max(self._goal, self._visible):
            return self._visible > self._goal
        if is_first or level.residual == math.inf:
            return False
        above = self._levels[-2]
        halvings = math.log2(above.alpha / level.alpha)
        return bool(level.residual > above.residual * (1 - SLOW) ** halvings)

    def _takes_up_noise(self, best: Level, level: Level) -> bool:
        """It predicts the data worse than the best, and spoils x."""
        path, goal, visible = self._path, self._goal, self._visible
        rise = (self._score(level) - self._score(best)) / standard_error(best)
        if not (rise > 1 and goal < best.residual < NOISY * path.signal):
            return False
        change = norm(level.x - best.x, 2.0) / (norm(best.x, 2.0) or math.inf)
        ruined = RUINED if is_telling(level, path.size) else SURELY_RUINED
        if change > ruined and rise > PLAINLY and is_telling(best, path.size):
            return True
        change_of_fit = math.sqrt(max(0.0, best.residual**2 - level.residual**2)) / path.signal
        if not change > AMPLIFIED * change_of_fit:
            return False
        # The user's δ stands, unless the noise shows in the data, or δ is near what the score says.
        if level.residual < visible and best.residual < BESIDE_VISIBLE * visible:
            return is_telling(best, path.size)
        if not is_telling(level, path.size) or best.residual >= MISJUDGED * goal:
            return False
        return level.residual <= goal or rise > PLAINLY
