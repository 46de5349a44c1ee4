"""The kinds of value in the config, and how a bad one is reported."""

import difflib
import math
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    model_validator,
)


class ConfigError(ValueError):
    """A fault in the config. The message names the key and the value."""


def _number(value: Any) -> float:
    """YAML gives 1e6 as text, and --config gives every nested value as text."""
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{value!r} is not a finite number; write it like 0.05 or 1e6")


def real(accepts: Callable[[float], bool], complaint: str) -> BeforeValidator:
    def check(value: Any) -> float:
        if not accepts(number := _number(value)):
            raise ValueError(f"{value} {complaint}")
        return number

    return BeforeValidator(check)


def whole(low: int, high: int) -> BeforeValidator:
    def check(value: Any) -> int:
        number = _number(value)
        if not (number.is_integer() and low <= number <= high):
            raise ValueError(f"{value} is not a whole number from {low} to {high}")
        return int(number)

    return BeforeValidator(check)


def _as_list(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    if not values:
        raise ValueError("[] is empty; give at least one value")
    return values


Listed = BeforeValidator(_as_list)
Distinct = AfterValidator(lambda values: list(dict.fromkeys(values)))
Nullable = BeforeValidator(lambda v: None if str(v).lower() in ("null", "none", "~", "") else v)

Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[float, real(lambda v: v > 0, "is not above 0")]
NonNegative = Annotated[float, real(lambda v: v >= 0, "is below 0")]
Steps = Annotated[int, whole(1, 10**9)]
Exponent = Annotated[
    float, real(lambda v: 1 < v <= 2, "is outside (1, 2]; for a nearly l1 penalty use 1.05")
]
NoiseLevel = Annotated[
    float, real(lambda v: 1e-12 <= v < 1, "is outside [1e-12, 1); 5% noise is written 0.05")
]
# Snakemake takes twenty zeros in a file name for an endless recursion.
StartNorm = Annotated[float, real(lambda v: 1e-15 <= v <= 1e15, "is outside [1e-15, 1e15]")]


class Section(BaseModel):
    """A mapping that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, validate_default=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, cls):
            return values
        known = ", ".join(cls.model_fields)
        if not isinstance(values, dict):
            raise ValueError(f"{values!r} is not a mapping with the keys {known}")
        for key, value in values.items():
            if key not in cls.model_fields:
                close = difflib.get_close_matches(str(key).lower(), cls.model_fields, n=1)
                hint = f"did you mean {close[0]}?" if close else f"the keys here are {known}"
                raise _UnknownKey(key, f"unknown key (set to {value!r}); {hint}")
        return values


class _UnknownKey(ValueError):
    def __init__(self, key: object, message: str) -> None:
        super().__init__(message)
        self.key = str(key)


def explain(error: ValidationError) -> str:
    """One line for each fault: `grid.p: 1.0 is outside (1, 2]; …`."""
    lines = []
    for fault in error.errors():
        keys = [key for key in fault["loc"] if isinstance(key, str)]
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, _UnknownKey):
            keys.append(cause.key)
        text = (
            str(cause) if cause else f"{fault['input']!r} is not accepted: {fault['msg'].lower()}"
        )
        text = "is required" if fault["type"] == "missing" else text
        lines.append(f"{'.'.join(keys)}: {text}" if keys else text)
    return "\n".join(lines)
