"""Limits on one number."""

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from dtigra.arrays import Shape
from dtigra.checks.arrays import ARRAY
from dtigra.checks.limit import Limit, refusal


class AnyFloat(Limit[float]):
    """A real number, or the only value of an array. It may be NaN or infinite."""

    def check(self, name: str, value: Any) -> float:
        if isinstance(value, float):
            return float(value)
        array = ARRAY.check(name, value)
        if array.size != 1:
            raise ValueError(f"{name} has shape {array.shape}; it must be one number")
        return float(array.item())


ANY_FLOAT = AnyFloat()


def spelt_number(value: Any) -> float | None:
    """YAML gives 1e6 as text, and a command line gives every value so. None if it is no number."""
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError, OverflowError):
            return float(value)
    return None


@dataclass(frozen=True, kw_only=True)
class Number(Limit[float]):
    """A real number within the bounds that are given. `advice` ends a refusal."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    finite: bool = True
    keeps_fractions: bool = False  # as a float, a Fraction may round to a bound
    advice: str = ""

    def check(self, name: str, value: Any) -> float:
        is_kept = type(value) is float or (self.keeps_fractions and isinstance(value, Fraction))
        number: float = value if is_kept else ANY_FLOAT.check(name, value)
        if not self._allows(number):
            raise refusal(name, number, self._wanted)
        return number

    def read(self, name: str, value: Any) -> float:
        if (number := spelt_number(value)) is None:
            raise refusal(name, value, f"{self._wanted}, written like 0.05 or 1e6")
        return self.check(name, number)

    def _allows(self, number: float) -> bool:
        return (
            (math.isfinite(number) if self.finite else not math.isnan(number))
            and (self.above is None or number > self.above)
            and (self.at_least is None or number >= self.at_least)
            and (self.below is None or number < self.below)
            and (self.at_most is None or number <= self.at_most)
        )

    @property
    def _wanted(self) -> str:
        bounds = {
            "above": self.above,
            "of at least": self.at_least,
            "below": self.below,
            "at most": self.at_most,
        }
        span = " and ".join(f"{words} {v:g}" for words, v in bounds.items() if v is not None)
        if self.at_least is not None and self.at_most is not None:
            span = f"from {self.at_least:g} to {self.at_most:g}"
        has_top = self.below is not None or self.at_most is not None
        noun = "a finite number" if self.finite and not has_top else "a number"
        return " ".join(filter(None, [noun, span, self.advice and f"({self.advice})"]))


@dataclass(frozen=True)
class Whole(Limit[int]):
    at_least: float = -math.inf
    at_most: float = math.inf

    def check(self, name: str, value: Any) -> int:
        number = value if isinstance(value, int) else ANY_FLOAT.check(name, value)
        if not self._allows(number):
            raise refusal(name, number, self._wanted)
        return int(number)

    def read(self, name: str, value: Any) -> int:
        if (number := spelt_number(value)) is None:
            raise refusal(name, value, self._wanted)
        return self.check(name, value if isinstance(value, int) else number)

    def _allows(self, number: float) -> bool:
        return self.at_least <= number <= self.at_most and number % 1 == 0

    @property
    def _wanted(self) -> str:
        if math.isfinite(self.at_most):
            return f"a whole number from {self.at_least} to {self.at_most}"
        if math.isfinite(self.at_least):
            return f"a whole number of at least {self.at_least}"
        return "a whole number"


@dataclass(frozen=True)
class PowerOfTwo(Whole):
    advice: str = "the Haar basis needs that"

    def _allows(self, number: float) -> bool:
        return super()._allows(number) and int(number).bit_count() == 1

    @property
    def _wanted(self) -> str:
        return f"{super()._wanted}, and a power of two ({self.advice})"


class Sizes(Limit[Shape]):
    """A size, or a tuple or list of sizes, as a shape."""

    def check(self, name: str, value: Any) -> Shape:
        if not isinstance(value, tuple | list):
            return (COUNT.check(name, value),)
        if not value:
            raise refusal(name, value, "a size, or a shape such as (48, 60)")
        return tuple(COUNT.check(f"{name}[{k}]", size) for k, size in enumerate(value))


FINITE = Number()
POSITIVE = Number(above=0)
NON_NEGATIVE = Number(at_least=0)
BELOW_ONE = Number(above=0, below=1)
COUNT = Whole(1)
STEPS = Whole(0)
SHAPE = Sizes()

Positive = Annotated[float, POSITIVE]
NonNegative = Annotated[float, NON_NEGATIVE]
BelowOne = Annotated[float, BELOW_ONE]
Count = Annotated[int, COUNT]
Steps = Annotated[int, STEPS]
