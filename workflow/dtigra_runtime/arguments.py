"""What a script gets from its rule. `rules.for_script` is the other end."""

import json
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from types import SimpleNamespace


def arguments() -> tuple[SimpleNamespace, SimpleNamespace, SimpleNamespace]:
    """The rule's params, inputs and outputs, by name. A file is a Path, and many are a list."""
    from dtigra.plugins.catalogue import Choice

    _script, packed, names, *files = sys.argv
    params, counts, paths = json.loads(packed), json.loads(names), map(Path, files)
    choices = {name: Choice.from_data(data) for name, data in params["choices"].items()}
    inputs, outputs = _named(counts["input"], paths), _named(counts["output"], paths)
    return SimpleNamespace(**params["values"], **choices), inputs, outputs


def runs_users_code() -> bool:
    """Whether a method or a case among the params is a plug-in. This imports none."""
    _script, packed, *_ = sys.argv
    return any(choice["plugin"] for choice in json.loads(packed)["choices"].values())


def _named(counts: dict[str, int | None], paths: Iterator[Path]) -> SimpleNamespace:
    """Takes as many of the paths as the names need."""
    files = {
        name: next(paths) if count is None else list(islice(paths, count))
        for name, count in counts.items()
    }
    return SimpleNamespace(**files)
