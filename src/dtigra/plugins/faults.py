"""How a fault in the config or in a user's file is reported."""

import difflib
import traceback
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError


class PluginError(Exception):
    """A fault in a method, a case or their file. The message names the file and the cause."""


def raised(file: Path, error: BaseException, subject: str) -> PluginError:
    """`mine.py, line 7: the method heavy raised ZeroDivisionError: division by zero`."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f", line {frame.lineno}" for frame in frames if Path(frame.filename).resolve() == file]
    place = f"{file}{lines[-1] if lines else ''}"
    return PluginError(f"{place}: {subject} raised {type(error).__name__}: {error}")


class ConfigError(ValueError):
    """A fault in the config. The message names the key and the value."""


class _UnknownKey(ValueError):
    def __init__(self, key: object, message: str) -> None:
        super().__init__(message)
        self.key = str(key)


def refuse_unknown_keys(values: Any, known: Collection[str]) -> None:
    if not isinstance(values, Mapping):
        raise ValueError(f"{values!r} is not a mapping with the keys {', '.join(known)}")
    for key, value in values.items():
        if key not in known:
            raise _UnknownKey(key, f"unknown key (set to {value!r}); {hint(key, known, 'keys')}")


def hint(wrong: object, known: Collection[str], plural: str) -> str:
    if close := difflib.get_close_matches(str(wrong).lower(), known, n=1):
        return f"did you mean {close[0]}?"
    return f"the {plural} here are {', '.join(known)}" if known else f"there are no {plural} here"


def _explain(error: ValueError, place: Sequence[str]) -> str:
    """One line for each fault: `grid.p: 3 is outside [1, 2]`."""
    faults: Sequence[Any] = [{"loc": (), "ctx": {"error": error}, "type": ""}]
    lines = []
    for fault in error.errors() if isinstance(error, ValidationError) else faults:
        keys = [*place, *(str(key) for key in fault["loc"] if str(key).isidentifier())]
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, _UnknownKey):
            keys.append(cause.key)
        text = (
            str(cause) if cause else f"{fault['input']!r} is not accepted: {fault['msg'].lower()}"
        )
        text = "is required" if fault["type"] == "missing" else text
        lines.append(f"{'.'.join(keys)}: {text}" if keys else text)
    return "\n".join(lines)


@contextmanager
def explained(*place: str) -> Iterator[None]:
    """Turn a ValueError into a ConfigError that begins with these keys."""
    try:
        yield
    except ValueError as error:
        raise ConfigError(_explain(error, place)) from None
