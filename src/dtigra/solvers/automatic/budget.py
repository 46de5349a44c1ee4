"""The limits on a run: its evaluations and its seconds."""

import math
import time
from dataclasses import dataclass, field, replace

from dtigra.operators.adapted import Adapted


class OutOfBudget(Exception):
    """Its text is the name of the limit."""


@dataclass(frozen=True)
class Budget:
    operator: Adapted  # whose evaluations count
    evaluations: float = math.inf
    seconds: float = math.inf
    started: float = field(default_factory=time.monotonic)

    def permit(self, calls: int) -> None:
        """Raise OutOfBudget, unless so many more evaluations may begin."""
        if self.operator.evaluations + calls > self.evaluations:
            raise OutOfBudget("max_evaluations")
        self.check_time()

    def check_time(self) -> None:
        if time.monotonic() - self.started > self.seconds:
            raise OutOfBudget("max_seconds")

    def part(self, share: float) -> "Budget":
        return replace(self, evaluations=share * self.evaluations, seconds=share * self.seconds)
