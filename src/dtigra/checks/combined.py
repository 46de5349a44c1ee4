"""Limits that are made of others."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dtigra.checks.limit import Limit, refusal
from dtigra.checks.words import OneOf

_NULL = ("null", "none", "~", "")


@dataclass(frozen=True)
class Maybe(Limit[Any]):
    """None, or a value within the limit."""

    limit: Limit[Any]

    def check(self, name: str, value: Any) -> Any:
        return None if value is None else self.limit.check(name, value)

    def read(self, name: str, value: Any) -> Any:
        is_choice = isinstance(self.limit, OneOf) and value in self.limit.choices  # such as "none"
        if str(value).lower() in _NULL and not is_choice:
            return None
        return self.limit.read(name, value)


@dataclass(frozen=True)
class Either(Limit[Any]):
    """The first of the limits that takes the value. If none does, the first refuses it."""

    limits: tuple[Limit[Any], ...]

    def check(self, name: str, value: Any) -> Any:
        return self._first([limit.check for limit in self.limits], name, value)

    def read(self, name: str, value: Any) -> Any:
        return self._first([limit.read for limit in self.limits], name, value)

    @staticmethod
    def _first(ways: list[Any], name: str, value: Any) -> Any:
        faults = []
        for way in ways:
            try:
                return way(name, value)
            except (TypeError, ValueError) as fault:
                faults.append(fault)
        raise faults[0]


def _as_list(value: Any) -> list[Any]:
    """One value stands for a list of one."""
    return list(value) if np.iterable(value) and not isinstance(value, str | dict) else [value]


@dataclass(frozen=True)
class Several(Limit[Any]):
    """Values that are each within one limit, as a list or a tuple."""

    each: Limit[Any]
    container: type = list
    may_be_empty: bool = False
    at_most: float = math.inf
    drops_repeats: bool = False

    def check(self, name: str, value: Any) -> Any:
        return self._gathered(name, [self.each.check(name, item) for item in _as_list(value)])

    def read(self, name: str, value: Any) -> Any:
        is_nothing = value is False or value in (None, "", {})
        items = [] if self.may_be_empty and is_nothing else _as_list(value)
        return self._gathered(name, [self.each.read(name, item) for item in items])

    def _gathered(self, name: str, items: list[Any]) -> Any:
        if not items and not self.may_be_empty:
            raise refusal(name, items, "at least one value")
        if len(items) > self.at_most:
            raise refusal(name, items, f"at most {self.at_most} values")
        return self.container(dict.fromkeys(items) if self.drops_repeats else items)


@dataclass(frozen=True)
class Fixed(Limit[tuple[Any, ...]]):
    """A tuple with one value for each of the limits."""

    limits: tuple[Limit[Any], ...]

    def check(self, name: str, value: Any) -> tuple[Any, ...]:
        return tuple(limit.check(name, item) for limit, item in self._paired(name, value))

    def read(self, name: str, value: Any) -> tuple[Any, ...]:
        return tuple(limit.read(name, item) for limit, item in self._paired(name, value))

    def _paired(self, name: str, value: Any) -> list[tuple[Limit[Any], Any]]:
        if len(items := _as_list(value)) != len(self.limits):
            raise refusal(name, value, f"{len(self.limits)} values")
        return list(zip(self.limits, items, strict=True))
