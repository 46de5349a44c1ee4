"""The key `sweep`. A swept run is a cell with changed settings, in a folder that names them.

A key within a section is written with a dot, as in the folder `factor=0.5/step.cap=0.02`.
"""

import json
from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import Any

from dtigra.checks.combined import Several
from dtigra.checks.keys import ConfigError, in_config
from dtigra.checks.limit import ANYTHING, Limit, refusal
from dtigra.config.spelling import escaped, from_path, in_path, unescaped, without_point
from dtigra.declaring import Settings
from dtigra.plugins.catalogue import Choice

Axes = dict[str, list[Any]]  # the values of each swept key
_LONGEST_FOLDER = 180  # Slurm's log has it in one name, with the rest of the cell's


class ByMethod(Limit[dict[str, Any]]):
    """The key `sweep`. `checked_axes` reads each method's part, once the methods are known."""

    def read(self, name: str, value: Any) -> dict[str, Any]:
        if value and not isinstance(value, dict):
            raise refusal(name, value, "a mapping of methods, like {tigra: {tau: [1.5, 2]}}")
        return value or {}


def setting(settings: Settings, key: str) -> Any:
    """The value under a key with dots."""
    first, _, rest = key.partition(".")
    return setting(settings[first], rest) if rest else settings[first]


def _replaced(section: Any, key: str, value: Any) -> Settings:
    first, _, rest = key.partition(".")
    old: Settings = section if isinstance(section, dict) else {}
    return old | {first: _replaced(old.get(first), rest, value) if rest else value}


def _changed(method: Choice, key: str, value: Any, place: str) -> Choice:
    first = key.partition(".")[0]
    return method.changed({first: _replaced(method.settings, key, value)[first]}, place)


def _checked(method: Choice, key: str, value: Any) -> Any:
    return setting(_changed(method, key, value, f"sweep.{method.name}").settings, key)


def _part(method: Choice, key: str, value: Any) -> str:
    """A value's part of the folder. 2.0 is written 2, unless the method would then get an int."""
    short = without_point(value)
    is_same = json.dumps(_checked(method, key, short)) == json.dumps(value)
    return f"{escaped(key)}={in_path(short if is_same else value)}"


def _listed(given: Any, place: str) -> Iterator[tuple[str, list[Any]]]:
    """Each key with its values. A mapping leads to the keys within, and one value is a list."""
    if not (isinstance(given, Mapping) and given):
        raise ConfigError(f"{place}: {given!r} names no setting; write it like {{tau: [1.5, 2]}}")
    for key, values in given.items():
        if isinstance(values, Mapping):
            yield from ((f"{key}.{k}", v) for k, v in _listed(values, f"{place}.{key}"))
        else:
            with in_config():
                listed = Several(ANYTHING).read(f"{place}.{key}", values)
            yield str(key), listed


def checked_axes(method: Choice, given: Any) -> Axes:
    place, axes = f"sweep.{method.name}", {}
    listed = list(_listed(given, place))
    for outer, inner in combinations(sorted(key for key, _ in listed), 2):
        if f"{inner}.".startswith(f"{outer}."):
            raise ConfigError(f"{place}.{inner}: it is swept twice; give it once")
    for key, values in listed:
        checked = (_checked(method, key, value) for value in values)
        distinct = {in_path(without_point(value)): value for value in checked}
        if len({name.lower() for name in distinct}) < len(distinct):
            raise ConfigError(
                f"{place}.{key}: two values differ only in their capitals, so on some file "
                "systems they would share a file; rename one"
            )
        axes[key] = list(distinct.values())
    return axes


def folders(method: Choice, axes: Axes) -> list[str]:
    """One for each combination. Its keys are sorted, so their order in the config is free."""
    parts = [[(key, _part(method, key, value)) for value in axes[key]] for key in axes]
    names = ["/".join(part for _, part in sorted(chosen)) for chosen in product(*parts)]
    if len(longest := max(names, key=len)) > _LONGEST_FOLDER:
        raise ConfigError(
            f"sweep.{method.name}: the folder {longest} would have over {_LONGEST_FOLDER} "
            "characters; sweep fewer keys at once, or shorter values"
        )
    return names


def in_folder(method: Choice, folder: str) -> Choice:
    """The method with the settings that the folder names, whether the config sweeps them or not."""
    pairs = (part.partition("=") for part in folder.split("/"))
    values = {unescaped(key): from_path(text) for key, _, text in pairs}
    for key, value in values.items():
        method = _changed(method, key, value, method.name)
    [usual] = folders(method, {key: [setting(method.settings, key)] for key in values})
    if folder != usual:
        raise ConfigError(f"in a file name, write {folder} as {usual}")
    return method
