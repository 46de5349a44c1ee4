"""Limits for a user's settings whose annotation is missing, or is none that we know."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dtigra.checks.limit import Limit, shown
from dtigra.checks.numbers import FINITE


class Guessed(Limit[Any]):
    """Anything. Text that reads as a number is one, and an int if it has only digits."""

    def read(self, name: str, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [self.read(name, item) for item in value]
        if not isinstance(value, str):
            return value
        try:
            return int(value) if value.lstrip("-").isdecimal() else FINITE.read(name, value)
        except ValueError:
            return value


class GuessedNumber(Guessed):
    """For a default such as `tau=2`, which does not rule out 1.5."""

    def read(self, name: str, value: Any) -> Any:
        FINITE.read(name, value)
        return super().read(name, value)


@dataclass(frozen=True)
class ByPydantic(Limit[Any]):
    """Such as a Path, an Enum or a dict. pydantic is imported late, as we need it for no other."""

    annotation: Any

    @cached_property
    def adapter(self) -> Any:
        """None for what a config cannot hold, such as an array."""
        from pydantic import PydanticUserError, TypeAdapter

        try:
            return TypeAdapter(self.annotation)
        except PydanticUserError:
            return None

    def read(self, name: str, value: Any) -> Any:
        from pydantic import ValidationError

        try:
            return self.adapter.validate_python(value)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join([name, *map(str, fault["loc"])])
            raise ValueError(f"{place} is {shown(fault['input'])}; {fault['msg']}") from None
