"""A hash of the code behind a job. Snakemake itself does not watch imported modules."""

import ast
import hashlib
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent


def _file(module: str) -> Path:
    return Path(
        ROOT / "src" if module.startswith("dtigra") else ROOT, *module.split(".")
    ).with_suffix(".py")


@cache
def _imports(path: Path) -> set[Path]:
    """The project's modules that a file names. It imports them all as `from … import …`."""
    modules = []
    for node in ast.walk(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.ImportFrom) and node.module:
            modules += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return {file for file in map(_file, modules) if file.is_file()}


@cache
def fingerprint(script: str) -> str:
    """Changes with workflow/scripts/<script>.py and all that it imports, however indirectly."""
    files, new = set(), {_file(f"workflow.scripts.{script}")}
    while new:
        files |= new
        new = set().union(*map(_imports, new)) - files
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()[:16]
