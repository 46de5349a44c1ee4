"""What the rules are written with."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import report

from dtigra.cases import PAPER_CASE
from dtigra.plugins.catalogue import Choice
from dtigra_runtime import SCRIPTS
from dtigra_runtime.fingerprint import fingerprint


@cache
def script(name: str) -> str:
    """The shell command for a file in workflow/scripts, with each param that the file names.

    Unlike `script:`, it spares each job the import of Snakemake, allows a space in the path to
    Python, and changes with all the code that the file imports. Paths come from the environment,
    so that moving the checkout redoes nothing.
    """
    used = sorted(set(re.findall(r"\bparams\.(\w+)", (SCRIPTS / name).read_text("utf-8"))))
    return (
        f'CODE={fingerprint(SCRIPTS / name)}; "$DTIGRA_PYTHON" -S "$DTIGRA_LAUNCH" {name} {{log:q}}'
        + "".join(f" {param}={{params.{param}!s:q}}" for param in used)
        + " --input {input:q} --output {output:q} >> {log:q} 2>&1 || (cat {log:q} >&2; exit 1)"
    )


def chosen(choice: Choice) -> str:
    """A method or a case as a param, which changes with its settings, its code and its files."""
    files = _named_files(choice.settings) if choice.plugin else []
    watched = {"code": fingerprint(*choice.files), "files": contents(files)}
    return json.dumps(choice.as_data() | watched)


def contents(files: Iterable[str | Path]) -> list[str]:
    """A param for inputs that no rule makes, so that their content counts and not their date."""
    return [_digest(Path(file)) for file in files]


def shown(stem: str, endings: str, category: str, caption: str = "", name: str = "") -> list[str]:
    """Outputs that differ in their ending. `--report` shows the last, with a caption in report/."""
    *others, last = (f"{stem}.{ending}" for ending in endings.split())
    text = f"../report/{caption or category.split()[0].lower()}.rst"
    case = case_in_path if "{tree}" in stem else None  # or several cases' files would look alike
    return [*others, report(last, text, category, case, {"name": name} if name else None)]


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
