"""Rules for the step size β."""

from collections.abc import Callable
from dataclasses import dataclass

from dtigra.arrays import check_number
from dtigra.solvers.result import Iterate

StepRule = Callable[[Iterate], float]


@dataclass(frozen=True)
class CappedStep:
    """β = min(length / ‖∇Φ‖_q, cap), equation (5.2)."""

    cap: float = 0.02
    length: float = 1.0

    def __post_init__(self) -> None:
        check_number("cap", self.cap)
        check_number("length", self.length)

    def __call__(self, point: Iterate) -> float:
        if point.gradient_norm * self.cap <= self.length:
            return self.cap
        return self.length / point.gradient_norm


PAPER_STEP = CappedStep()


def as_rule(step: StepRule | float) -> StepRule:
    """A number stands for that constant step size."""
    if callable(step):
        return step
    check_number("step", step)
    return lambda _point: step
