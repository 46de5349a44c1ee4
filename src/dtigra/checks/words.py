"""Limits on one value that is no number."""

from dataclasses import dataclass
from typing import Any

from dtigra.checks.limit import Limit, refusal

_YES = ("true", "t", "yes", "y", "on", "1")
_NO = ("false", "f", "no", "n", "off", "0")


@dataclass(frozen=True)
class OneOf(Limit[Any]):
    choices: tuple[Any, ...]

    def check(self, name: str, value: Any) -> Any:
        for choice in self.choices:
            if isinstance(value, type(choice)) and value == choice:
                return choice
        raise refusal(name, value, " or ".join(map(repr, self.choices)))

    def read(self, name: str, value: Any) -> Any:
        for choice in self.choices:
            if value in (choice, str(choice)) or str(value) == choice:
                return choice
        return self.check(name, value)


class Flag(Limit[bool]):
    """In Python, any value counts by its truth."""

    def read(self, name: str, value: Any) -> bool:
        if value in (0, 1):
            return bool(value)
        if str(value).lower() not in _YES + _NO:
            raise refusal(name, value, "true or false")
        return str(value).lower() in _YES


class Text(Limit[str]):
    """YAML takes a name such as 2 for a number, so that is turned back."""

    def read(self, name: str, value: Any) -> str:
        if not isinstance(value, str) and type(value) not in (int, float):
            raise refusal(name, value, "text")
        return str(value)


class Function(Limit[Any]):
    def check(self, name: str, value: Any) -> Any:
        if not callable(value):
            raise TypeError(str(refusal(name, value, "a function")))
        return value


FLAG, TEXT, FUNCTION = Flag(), Text(), Function()
