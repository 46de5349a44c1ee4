"""What the rules are written with."""

import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import report

from dtigra.cases import PAPER_CASE
from dtigra.checks.keys import ConfigError
from dtigra.plugins.catalogue import Choice
from dtigra_runtime import SCRIPTS
from dtigra_runtime.fingerprint import fingerprint


@cache
def script(name: str) -> str:
    """The shell command for a file in workflow/scripts. The rule's params must be `for_script`.

    Unlike `script:`, it spares each job the import of Snakemake, allows a space in the path to
    Python, and changes with all the code that the file imports. Paths come from the environment,
    so that moving the checkout redoes nothing.
    """
    return (
        f'CODE={fingerprint(SCRIPTS / name)}; "$DTIGRA_PYTHON" -S "$DTIGRA_LAUNCH" {name} {{log:q}}'
        " {params.packed:q} {params.names:q} {input:q} {output:q}"
        " >> {log:q} 2>&1 || (cat {log:q} >&2; exit 1)"
    )


def for_script(**params: Any) -> dict[str, Callable[..., str]]:
    """Use it as `params: **for_script(seed=0, method=method_of)`, and name the rule's files.

    A param is plain data, a method or a case, or a function of the wildcards that gives one.
    """

    def packed(wildcards: Any) -> str:
        values, choices = {}, {}
        for name, param in params.items():
            is_function = callable(param) and not isinstance(param, Choice)
            value = param(wildcards) if is_function else param
            if isinstance(value, Choice):
                choices[name] = _watched(value)
            else:
                values[name] = value
        return json.dumps({"values": values, "choices": choices})

    # The names are apart, as Snakemake does not watch a param that depends on the files.
    return {"packed": packed, "names": _names}


def _names(_wildcards: Any, input: Any, output: Any) -> str:
    """For each name, how many files its list has; or None for a single file."""

    def counts(files: Any) -> dict[str, int | None]:
        return {name: len(v) if isinstance(v, list) else None for name, v in files.items()}

    return json.dumps({"input": counts(input), "output": counts(output)})


def _watched(choice: Choice) -> dict[str, Any]:
    """A method or a case as data, which change with its settings, its code and its files."""
    files = _named_files(choice.settings) if choice.plugin else []
    return choice.as_data() | {"code": fingerprint(*choice.files), "files": contents(files)}


@contextmanager
def reported(place: str) -> Iterator[None]:
    """End Snakemake on a ConfigError, with its message and no traceback."""
    try:
        yield
    except ConfigError as error:
        sys.exit(f"Error in {place}: {error}")


def contents(files: Iterable[str | Path]) -> list[str]:
    """A param for inputs that no rule makes, so that their content counts and not their date."""
    return [_digest(Path(file)) for file in files]


def shown(
    stem: str, endings: str, category: str, caption: str = "", name: str = ""
) -> str | list[str]:
    """An output, or a list that differ in their ending.

    `--report` shows the last, with a caption in report/.
    """
    *others, last = (f"{stem}.{ending}" for ending in endings.split())
    text = f"../report/{caption or category.split()[0].lower()}.rst"
    case = case_in_path if "{tree}" in stem else None  # or several cases' files would look alike
    in_report = report(last, text, category, case, {"name": name} if name else None)
    return [*others, in_report] if others else in_report


def case_in_path(wildcards: Any) -> str:
    return Path(wildcards.tree).name or PAPER_CASE


def growing(estimate: Callable[[Any], int]) -> Callable[[Any, int], int]:
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: estimate(wildcards) * 2 ** (attempt - 1)


@cache
def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()[:16]


def _named_files(setting: object) -> list[str]:
    """The files that a setting names, such as a user's case with a stored matrix."""
    if isinstance(setting, dict):
        setting = list(setting.values())
    if isinstance(setting, list | tuple):
        return [file for each in setting for file in _named_files(each)]
    # Not Path.is_file, which raises on text that is too long for a name.
    return [setting] if isinstance(setting, str) and os.path.isfile(setting) else []  # noqa: PTH113
