"""Annotations that say which values a setting takes, in a config and in a Python call alike."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from dtigra.arrays import as_number


@dataclass(frozen=True)
class Rule:
    """Turns what a config holds into a setting's value, or raises a ValueError with the cause."""

    check: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, _source: Any, _handler: Any) -> Any:
        from pydantic_core import core_schema  # only here, as solvers run without pydantic

        return core_schema.no_info_plain_validator_function(self.check)


@dataclass(frozen=True)
class MadeBy:
    """Marks a setting that the config gives as a section: the keywords of this function."""

    function: Callable[..., Any]


class NeedsPAboveOne:
    """Marks the problem of a method that cannot work at p = 1."""


def check_p(method: Callable[..., Any], name: str, p: float | None) -> None:
    if p == 1:
        problem = next(iter(inspect.signature(method).parameters.values()))
        if any(isinstance(part, NeedsPAboveOne) for part in get_args(problem.annotation)):
            raise ValueError(f"p is 1, but {name} needs p > 1; raise p, or use the method solve")


def number(value: Any) -> float:
    """YAML gives 1e6 as text, and --config gives every nested value as text."""
    try:
        if not isinstance(value, bool) and math.isfinite(result := float(value)):
            return result
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{value!r} is not a finite number; write it like 0.05 or 1e6")


def real(accepts: Callable[[Any], bool], complaint: str) -> Rule:
    def check(value: Any) -> Any:
        result = value if isinstance(value, Fraction) else number(value)  # it may round to a bound
        if not accepts(result):
            raise ValueError(f"{value} {complaint}")
        return result

    return Rule(check)


def whole(low: float = -math.inf, high: float = math.inf) -> Rule:
    def check(value: Any) -> int:
        result = number(value)
        if not (result.is_integer() and low <= result <= high):
            span = f" of at least {low}" if math.isfinite(low) else ""
            span = f" from {low} to {high}" if math.isfinite(high) else span
            raise ValueError(f"{value} is not a whole number{span}")
        return value if isinstance(value, int) else int(result)

    return Rule(check)


Number = Annotated[float, Rule(number)]
POSITIVE = real(lambda v: v > 0, "is not above 0")
Positive = Annotated[float, POSITIVE]
NON_NEGATIVE = real(lambda v: v >= 0, "is below 0")
NonNegative = Annotated[float, NON_NEGATIVE]
BELOW_ONE = real(lambda v: 0 < v < 1, "is outside (0, 1)")
Count = Annotated[int, whole(1)]
Steps = Annotated[int, whole(0)]


def checked_argument(name: str, value: Any, kind: Any) -> Any:
    """A Python caller's value, held to the limits in its annotation. Text is no number here."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Literal and not (isinstance(value, str) and value in parts):
        raise ValueError(f"{name} is {value!r}; it must be {' or '.join(map(repr, parts))}")
    if origin in (Union, UnionType) and parts[1:] == (NoneType,) and value is not None:
        return checked_argument(name, value, parts[0])
    rules = [part for part in parts if isinstance(part, Rule)]
    others = [get_origin(other) or other for other in get_args(parts[0])] if rules else []
    if not rules or (Callable in others and callable(value)):
        return value
    is_exact = type(value) is int or (Fraction in others and isinstance(value, Fraction))
    plain = as_number(name, value)
    try:
        return rules[0].check(value if is_exact else plain)
    except ValueError as error:  # which begins with the value
        raise ValueError(f"{name} is {str(error).replace(' ', ', which ', 1)}") from None
