"""Hashes of what makes a result: code, library versions and data files.

Snakemake watches no imported module, and does not read an input that is older than the output.
"""

import ast
import hashlib
import re
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from importlib.machinery import all_suffixes
from pathlib import Path

from dtigra_runtime import PACKAGE, ROOT
from dtigra_runtime.launch import IMPORT_PATH

_OURS = PACKAGE, ROOT / "workflow"
_INSTALLED = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
_NO_NUMBERS = {"pydantic", "pydantic_core", "snakemake", "threadpoolctl", "yaml"}
# Names that spare the slow search of all distributions, and libraries that work unseen.
_DISTRIBUTIONS = {"numba": ["numba", "llvmlite"], "pywt": ["PyWavelets"]}
_STRING_OR_COMMENT = re.compile(rb"""(("{3}|'{3}|"|')(?:\\.|[^\\])*?\2)|#[^\n]*""", re.DOTALL)
_search = cache(metadata.packages_distributions)


def _installed(names: list[str]) -> set[str]:
    try:
        return {f"{name} {metadata.version(name)}" for name in names}
    except metadata.PackageNotFoundError:
        return set()


@cache
def _versions(package: str) -> set[str]:
    """Such as {"numpy 2.4.6"}. Empty for a package that is missing, or computes nothing."""
    if package in _NO_NUMBERS or package in sys.stdlib_module_names:
        return set()
    usual = _installed(_DISTRIBUTIONS.get(package, [package]))
    return usual or _installed(_search().get(package, []))


def _is_ours(file: Path) -> bool:
    return any(map(file.is_relative_to, _OURS))


@cache
def _entries(folder: Path) -> set[str]:
    try:
        return {entry.name.partition(".")[0] for entry in folder.iterdir()}
    except OSError:
        return set()


@cache
def _module(folder: Path, name: str) -> Path | None:
    stem = folder.joinpath(*name.split("."))
    if stem.name.partition(".")[0] not in _entries(stem.parent):
        return None
    files = [stem / "__init__.py", *(Path(f"{stem}{suffix}") for suffix in all_suffixes())]
    return next((file for file in files if file.is_file()), None)


@cache
def _editable(path: tuple[str, ...]) -> list[Path]:
    """The folders of the import path that hold no installed libraries."""
    folders = (Path(entry).resolve() for entry in path)
    return [f for f in folders if not any(f.is_relative_to(Path(i).resolve()) for i in _INSTALLED)]


@cache
def _tree(file: Path) -> ast.Module:
    try:
        return ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # a compiled extension, or a fault that the job will report
        return ast.Module([], [])


def _statements(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    for node in body:
        yield node
        for part in ("body", "orelse", "finalbody", "handlers", "cases"):
            yield from _statements(getattr(node, part, []))


def _is_library(package: str, path: list[Path]) -> bool:
    """Not the user's own code. A cluster's modules install libraries on PYTHONPATH too."""
    # A name alone proves nothing: the folder of `snakemake` also holds a program called numba.
    named = (folder for folder in path if package in _entries(folder))
    folder = next((f for f in named if _module(f, package) or (f / package).is_dir()), None)
    return folder is None or (_has_libraries(folder) and bool(_versions(package)))


@cache
def _has_libraries(folder: Path) -> bool:
    return any(folder.glob("*.dist-info"))


@cache
def _imports(file: Path) -> set[Path | str]:
    """The files and the libraries that a file's import statements name, wherever they stand."""
    found: set[Path | str] = set()
    path = _editable((*IMPORT_PATH, *sys.path))
    for node in _statements(_tree(file).body):
        if isinstance(node, ast.Import):
            folders, wanted = path, [[alias.name] for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            folders = [file.parents[node.level - 1]] if node.level else path
            module = node.module or ""
            wanted = [[f"{module}.{alias.name}", module] for alias in node.names]
        else:
            continue
        for names in wanted:  # a name is a module of its own, or else a member of the module
            package, places = names[0].partition(".")[0], folders
            if folders is path and package == PACKAGE.name:  # its code counts, even if installed
                places = [PACKAGE.parent]
            elif folders is path and _is_library(package, path):
                found |= _versions(package)
                continue
            files = (_module(folder, name) for name in names for folder in places)
            found.add(next(filter(None, files), file))
    if not _is_ours(file) and (init := _module(file.parent, "")):  # it runs before its members
        found |= {init, _module(file.parent.parent, "") or init}
    return found


@cache
def _content(file: Path) -> bytes:
    """Our files count without comments and docstrings. A user's counts whole."""
    if not _is_ours(file):
        return file.read_bytes()
    lines = file.read_bytes().splitlines()
    for node in _statements(_tree(file).body):
        if isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str):
            lines[node.lineno - 1 : node.end_lineno] = [b""] * (node.end_lineno - node.lineno + 1)
    code = _STRING_OR_COMMENT.sub(rb"\1", b"\n".join(lines))
    return b"\n".join(filter(None, map(bytes.rstrip, code.splitlines())))


@cache
def fingerprint(*roots: Path) -> str:
    """Changes with these files and all that they import, however indirectly."""
    found: set[Path | str] = set()
    new: set[Path | str] = set(roots)
    while new:
        found |= new
        new = set().union(*(_imports(each) for each in new if isinstance(each, Path))) - found
    parts = (_content(each) if isinstance(each, Path) else each.encode() for each in found)
    return hashlib.sha256(b"\0".join(sorted(parts))).hexdigest()[:16]
