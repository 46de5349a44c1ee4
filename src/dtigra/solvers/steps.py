"""Rules for the step size β."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from dtigra.checks.annotations import Section, check_fields
from dtigra.checks.combined import Either
from dtigra.checks.numbers import POSITIVE, Positive
from dtigra.checks.words import FUNCTION
from dtigra.solvers.dual_steps import capped
from dtigra.solvers.result import Iterate

StepRule = Callable[[Iterate], float]


@dataclass(frozen=True)
class CappedStep:
    """β = min(length / ‖∇Φ‖_q, cap), equation (5.2)."""

    cap: Positive = 0.02
    length: Positive = 1.0

    def __post_init__(self) -> None:
        check_fields(self)

    def __call__(self, point: Iterate) -> float:
        return float(capped(self.cap, self.length, point.gradient_norm))


PAPER_STEP = CappedStep()


def _from_config(
    *,
    cap: Positive = PAPER_STEP.cap,
    length: Positive = PAPER_STEP.length,
    constant: Positive | None = None,
) -> StepRule | float:
    return constant or CappedStep(cap, length)


Step = Annotated[StepRule | float, Section(_from_config, in_python=Either((POSITIVE, FUNCTION)))]


def as_rule(step: StepRule | float) -> StepRule:
    """A number stands for that constant step size."""
    if callable(step):
        return step
    return CappedStep(step, length=sys.float_info.max)
