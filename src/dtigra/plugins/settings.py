"""Check settings from a config against a function's keywords and their annotations."""

import inspect
import json
import operator
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BeforeValidator, PydanticUserError, TypeAdapter
from pydantic_core import to_jsonable_python

from dtigra.plugins.declaring import Settings
from dtigra.plugins.faults import explained, refuse_unknown_keys
from dtigra.plugins.kinds import MadeBy, Number, Rule, number, whole


def _as_list(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    if not values:
        raise ValueError("[] is empty; give at least one value")
    return values


def _guessed(value: Any) -> Any:
    """For a setting without a type: text that reads as a number is one."""
    if isinstance(value, list | tuple):
        return [_guessed(each) for each in value]
    try:
        return int(value) if value.lstrip("-").isdecimal() else number(value)
    except (AttributeError, ValueError):
        return value


Listed = BeforeValidator(_as_list)
Nullable = BeforeValidator(lambda v: None if str(v).lower() in ("null", "none", "~", "") else v)
Text = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) in (int, float) else v)]
_GUESSED = Annotated[Any, Rule(_guessed), Nullable]
_PLAIN = {float: Number, int: Annotated[int, whole()], str: Text, Any: _GUESSED}


def _lenient(kind: Any) -> Any:
    """The annotation, made to accept its values as a config spells them."""
    origin, parts = get_origin(kind), get_args(kind)
    annotated: Any = Annotated  # a type checker cannot follow types that are built at run time
    if origin in (Union, UnionType):
        usable = [_lenient(part) for part in parts if _adapter(part)]
        either = reduce(operator.or_, usable) if usable else kind
        return annotated[either, Nullable] if NoneType in parts else either
    if origin in (list, Sequence) and parts:
        return annotated[list.__class_getitem__(_lenient(parts[0])), Listed]
    if origin is tuple:
        return annotated[tuple.__class_getitem__(tuple(map(_lenient, parts))), Listed]
    if origin is Literal:
        spelt = {str(part): part for part in parts}
        return annotated[kind, BeforeValidator(lambda v: spelt.get(str(v), v))]
    return _PLAIN.get(kind, kind) if isinstance(kind, type) else kind


def _adapter(kind: Any) -> "TypeAdapter[Any] | None":
    """None for what a config cannot hold, such as a function or an array."""
    try:
        return None if Callable in (kind, get_origin(kind)) else TypeAdapter(_lenient(kind))
    except PydanticUserError:
        return None


def _kind(function: Callable[..., Any], parameter: inspect.Parameter) -> Any:
    kind, default = parameter.annotation, parameter.default
    if isinstance(kind, str):  # from `from __future__ import annotations`
        try:
            return eval(kind, vars(sys.modules[function.__module__]))
        except (NameError, AttributeError, KeyError):  # imported for type checkers alone
            kind = parameter.empty
    if kind is not parameter.empty:
        return kind
    if type(default) is int:  # `tau=2` does not rule out 1.5
        return Annotated[Any, Rule(lambda v: _guessed(str(v)) if number(v) else 0)]
    return _GUESSED if isinstance(default, NoneType | list | tuple) else type(default)


class _Setting(NamedTuple):
    default: Any
    adapter: "TypeAdapter[Any] | None"
    made_by: Callable[..., Any] | None


@cache
def _settings(function: Callable[..., Any], skip: int) -> dict[str, _Setting]:
    found = {}
    for parameter in list(inspect.signature(function).parameters.values())[skip:]:
        if parameter.default is not parameter.empty and parameter.name != "callback":
            kind = _kind(function, parameter)
            makers = [m.function for m in getattr(kind, "__metadata__", ()) if type(m) is MadeBy]
            if makers:
                found[parameter.name] = _Setting(parameter.default, None, makers[0])
            elif adapter := _adapter(kind):
                found[parameter.name] = _Setting(parameter.default, adapter, None)
    return found


def checked(
    function: Callable[..., Any],
    skip: int,
    given: Any,
    *place: str,
    present: Settings | None = None,
) -> Settings:
    """Every setting of the function as plain data. Its first `skip` parameters are no settings.

    One that is not given keeps its `present` value, within a section too, or else its default.
    """
    known, values, present = _settings(function, skip), {}, present or {}
    with explained(*place):
        refuse_unknown_keys(given, known)
    for name, (default, adapter, made_by) in known.items():
        if made_by:
            section = given.get(name, {})
            values[name] = checked(made_by, 0, section, *place, name, present=present.get(name))
        elif adapter and name in given:
            with explained(*place, name):
                values[name] = _plain(adapter.validate_python(given[name]))
        else:
            values[name] = present[name] if name in present else _plain(default)
    return values


_plain = partial(to_jsonable_python, inf_nan_mode="constants", serialize_unknown=True)


def keywords(function: Callable[..., Any], skip: int, settings: Settings) -> Settings:
    """The arguments for checked settings. Those that are the function's own are left to it."""
    known, usual, arguments = _settings(function, skip), checked(function, skip, {}), {}
    for name, value in settings.items():
        _, adapter, made_by = known[name]
        if json.dumps(value) != json.dumps(usual[name]):  # as text, NaN equals NaN
            if made_by:
                arguments[name] = made_by(**keywords(made_by, 0, value))
            elif adapter:
                arguments[name] = adapter.validate_python(value)
    return arguments
