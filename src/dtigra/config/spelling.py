"""How a setting's value is written in a table and in a path, and read back from a path."""

import json
import re
from typing import Any
from urllib.parse import unquote


def _read(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def without_point(value: Any) -> Any:
    """2 for 2.0."""
    if isinstance(value, list):
        return [without_point(each) for each in value]
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if is_whole else value


def as_words(value: Any) -> str:
    """As JSON. Text goes without quotes, unless it could pass for another value or a formula."""
    if isinstance(value, str) and re.match(r"[\w./]", value) and _read(value) == value:
        return value
    return json.dumps(value, ensure_ascii=False, sort_keys=True)


def escaped(text: str) -> str:
    """Safe in any path and shell. The usual % would not do, as Slurm reads it in a log's name."""
    return re.sub(rb"[^\w.-]", lambda match: b"@%02X" % match[0][0], text.encode()).decode()


def unescaped(text: str) -> str:
    return unquote(text.replace("@", "%"))


def in_path(value: Any) -> str:
    """0.5, true, null or step. A list is 1+2+3, or 1+ for one item, or + for none."""
    if isinstance(value, list):
        return "+".join(escaped(as_words(each)) for each in value) + "+" * (len(value) < 2)
    return escaped(as_words(value))


def from_path(text: str) -> Any:
    items = [_read(unescaped(part)) for part in text.split("+") if part]
    return items if "+" in text or not items else items[0]
