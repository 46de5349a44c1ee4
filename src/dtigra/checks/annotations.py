"""The limits in the annotations of a function or a dataclass.

This is how a limit is written once: a Python call, the config and the command all find it here.
"""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache, wraps
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from dtigra.checks.combined import Either, Fixed, Maybe, Several
from dtigra.checks.foreign import ByPydantic, Guessed, GuessedNumber
from dtigra.checks.keys import refuse_unknown_keys, within
from dtigra.checks.limit import ANYTHING, Limit
from dtigra.checks.numbers import FINITE, Whole
from dtigra.checks.words import FLAG, FUNCTION, TEXT, OneOf

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_GUESSED = Maybe(Guessed())
_OF_TYPES: dict[Any, Limit[Any]] = {
    float: FINITE,
    int: Whole(),
    bool: FLAG,
    str: TEXT,
    Any: _GUESSED,
    Callable: FUNCTION,
}


def limit_of(annotation: Any) -> Limit[Any]:
    """The limit in `Annotated[float, Number(above=0)]`, or the one that a plain type implies."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated and isinstance(parts[-1], Limit):
        return parts[-1]
    if origin in (Union, UnionType):
        return _of_union(parts)
    if origin is Literal:
        return OneOf(parts)
    if origin in (list, Sequence) and parts:
        return Several(limit_of(parts[0]))
    if origin is tuple and parts[1:] == (...,):
        return Several(limit_of(parts[0]), tuple)
    if origin is tuple and parts:
        return Fixed(tuple(map(limit_of, parts)))
    if isinstance(kind := origin or annotation, type) and kind in _OF_TYPES:
        return _OF_TYPES[kind]
    return ByPydantic(annotation)


def _of_union(members: tuple[Any, ...]) -> Limit[Any]:
    limits = [limit_of(member) for member in members if member is not NoneType]
    # These come last, as they would also take a number or a word that is meant for another.
    limits.sort(key=lambda limit: limit is FLAG or isinstance(limit, ByPydantic))
    either = limits[0] if len(limits) == 1 else Either(tuple(limits))
    return Maybe(either) if NoneType in members else either


def _of_default(default: Any) -> Limit[Any]:
    if type(default) is int:
        return GuessedNumber()
    return _GUESSED if isinstance(default, NoneType | list | tuple) else limit_of(type(default))


def limit_of_parameter(function: Callable[..., Any], parameter: inspect.Parameter) -> Limit[Any]:
    annotation = parameter.annotation
    if isinstance(annotation, str):  # from `from __future__ import annotations`
        try:
            annotation = eval(annotation, vars(sys.modules[function.__module__]))
        except (NameError, AttributeError, KeyError):  # imported for type checkers alone
            annotation = parameter.empty
    return _of_default(parameter.default) if annotation is parameter.empty else limit_of(annotation)


@cache
def limits_of(function: Callable[..., Any]) -> dict[str, Limit[Any]]:
    """For each parameter of a function, or each field of a dataclass."""
    parameters = inspect.signature(function).parameters
    return {name: limit_of_parameter(function, parameter) for name, parameter in parameters.items()}


def for_config(limit: Limit[Any]) -> Limit[Any] | None:
    """The limit without what a config cannot hold, such as a function. None if nothing is left."""
    if isinstance(limit, Maybe):
        return Maybe(for_config(limit.limit) or OneOf((None,)))
    if isinstance(limit, Either):
        kept = tuple(filter(None, map(for_config, limit.limits)))
        return Either(kept) if kept else None
    if isinstance(limit, Several):
        return limit if for_config(limit.each) else None
    if isinstance(limit, Fixed):
        return limit if all(map(for_config, limit.limits)) else None
    if isinstance(limit, ByPydantic):
        return limit if limit.adapter else None
    return None if limit is FUNCTION else limit


def checked_arguments(function: Callable[..., Any], given: dict[str, Any]) -> dict[str, Any]:
    limits = limits_of(function)
    return {name: limits[name].check(name, value) for name, value in given.items()}


def named_arguments(
    function: Callable[..., Any], *arguments: Any, **keywords: Any
) -> dict[str, Any]:
    try:
        return inspect.signature(function).bind(*arguments, **keywords).arguments
    except TypeError as error:
        raise TypeError(f"{function.__name__}(): {error}") from None


def checked(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Hold each Python call to the limits in the function's annotations."""

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        given = named_arguments(function, *arguments, **keywords)
        return function(**checked_arguments(function, given))  # type: ignore[call-arg]

    return call


def check_fields(instance: Any) -> None:
    """The same for a dataclass, from its `__post_init__`. It may be frozen."""
    given = {field.name: getattr(instance, field.name) for field in fields(instance)}
    vars(instance).update(checked_arguments(type(instance), given))


@dataclass(frozen=True)
class Section(Limit[Any]):
    """A mapping in a config, whose keys are the keywords of `make`, a function or a dataclass.

    A Python caller gives the finished thing instead, within the limit `in_python`.
    """

    make: Callable[..., Any]
    in_python: Limit[Any] = ANYTHING

    def check(self, name: str, value: Any) -> Any:
        return self.in_python.check(name, value)

    def read(self, name: str, value: Any) -> Any:
        limits = limits_of(self.make)
        refuse_unknown_keys(name, value, limits)
        return self.make(**{key: limits[key].read(within(name, key), value[key]) for key in value})
