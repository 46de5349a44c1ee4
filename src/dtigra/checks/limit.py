"""What all limits share."""

import reprlib
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Limit(Generic[Value]):
    """What a value may be. This one allows anything."""

    def check(self, name: str, value: Any) -> Value:
        """A Python caller's value, converted. A fault raises an error that begins with the name."""
        unchanged: Value = value
        return unchanged

    def read(self, name: str, value: Any) -> Value:
        """The same for a value as a config or a command line spells it."""
        return self.check(name, value)


ANYTHING = Limit[Any]()


def refusal(name: str, value: object, wanted: str) -> ValueError:
    return ValueError(f"{name} is {shown(value)}; it must be {wanted}")


def shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return repr(value) if isinstance(value, str) else reprlib.repr(value)
