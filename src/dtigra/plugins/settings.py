"""The settings of a method or a case, which are its keywords.

They are kept as plain data, so that a job can be given them and a result file can hold them.
"""

import inspect
import json
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python

from dtigra.checks.annotations import Section, for_config, limit_of_parameter
from dtigra.checks.keys import refuse_unknown_keys, within
from dtigra.checks.limit import Limit
from dtigra.declaring import Settings

_plain = partial(to_jsonable_python, inf_nan_mode="constants", serialize_unknown=True)


class _Setting(NamedTuple):
    default: Any
    limit: Limit[Any]


@cache
def _settings(function: Callable[..., Any], skip: int) -> dict[str, _Setting]:
    """The function's first `skip` parameters are no settings."""
    found = {}
    for name, parameter in list(inspect.signature(function).parameters.items())[skip:]:
        if parameter.default is parameter.empty or name == "callback":
            continue
        if limit := for_config(limit_of_parameter(function, parameter)):
            found[name] = _Setting(parameter.default, limit)
    return found


def read_settings(
    function: Callable[..., Any], skip: int, place: str, given: Any, present: Settings
) -> Settings:
    """Every setting of the function, after the changes `given` under the config's key `place`.

    One that is not given keeps its `present` value, within a section too, or else its default.
    """
    known, values = _settings(function, skip), {}
    refuse_unknown_keys(place, given, known)
    for name, (default, limit) in known.items():
        key = within(place, name)
        if isinstance(limit, Section):
            inner, before = given.get(name, {}), present.get(name, {})
            values[name] = read_settings(limit.make, 0, key, inner, before)
        elif name in given:
            values[name] = _plain(limit.read(key, given[name]))
        else:
            values[name] = present[name] if name in present else _plain(default)
    return values


def default_settings(function: Callable[..., Any], skip: int) -> Settings:
    return read_settings(function, skip, "", {}, {})


def keywords(function: Callable[..., Any], skip: int, settings: Settings) -> Settings:
    """The arguments for these settings. Those that are the function's own are left to it."""
    known, usual = _settings(function, skip), default_settings(function, skip)
    return {
        name: known[name].limit.read(name, value)
        for name, value in settings.items()
        if json.dumps(value) != json.dumps(usual[name])  # as text, NaN equals NaN
    }
