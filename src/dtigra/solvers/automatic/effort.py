"""How closely a level is minimised, for each purpose."""

import math
from typing import NamedTuple

PROVED = 0.01  # the most `optimality` of an answer that has converged


class Effort(NamedTuple):
    tolerance: float  # F(x) may stay this share of the residual away from its value at the minimum
    steps: int
    violation: float = math.inf  # the most that `Point.violation` may be
    excess: float = 1.0  # the most `optimality`, where that is cheap to know
    enough: float = -1.0  # a residual at which to stop early

    @property
    def newton_tolerance(self) -> float:
        """Newton's method gains digits for little. Its df needs some, and its zeros need more."""
        return 1e-6 if self.excess > PROVED else 1e-9


IN_WINDOW = Effort(tolerance=0.1, steps=50)
ROUGH = Effort(tolerance=0.05, steps=100)
CLOSE = Effort(tolerance=0.02, steps=300, excess=0.1)
RATING = Effort(tolerance=0.02, steps=300, violation=0.3, excess=0.1)
DISTINCT = Effort(tolerance=3e-3, steps=1000)
ON_MODEL = Effort(tolerance=5e-3, steps=500, violation=0.3, excess=0.1)
ANSWER = Effort(tolerance=3e-3, steps=2000, violation=8e-3, excess=PROVED)
SPLIT = Effort(tolerance=5e-3, steps=2000, violation=0.01, excess=PROVED)
OPTIMAL = Effort(tolerance=1e-3, steps=20_000, violation=2e-3, excess=PROVED)
