"""Faults in the keys of a config, and how any fault in a config is reported."""

import difflib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from dtigra.checks.limit import refusal


class ConfigError(ValueError):
    """A fault in the config. The message names the key and the value."""


@contextmanager
def in_config(key: str = "") -> Iterator[None]:
    """Turn a ValueError into a ConfigError. Give the key if the message does not name it."""
    try:
        yield
    except ValueError as error:
        raise ConfigError(f"{key}: {error}" if key else str(error)) from None


def within(section: str, key: object) -> str:
    """A key's whole name, such as grid.p."""
    return f"{section}.{key}" if section else str(key)


def refuse_unknown_keys(section: str, values: Any, known: Collection[str]) -> None:
    if not isinstance(values, Mapping):
        raise refusal(section, values, f"a mapping with the keys {', '.join(known)}")
    for key, value in values.items():
        if key not in known:
            cure = hint(key, known, "keys")
            raise ValueError(f"{within(section, key)}: unknown key (set to {value!r}); {cure}")


def hint(wrong: object, known: Collection[str], plural: str) -> str:
    if close := difflib.get_close_matches(str(wrong).lower(), known, n=1):
        return f"did you mean {close[0]}?"
    return f"the {plural} here are {', '.join(known)}" if known else f"there are no {plural} here"
