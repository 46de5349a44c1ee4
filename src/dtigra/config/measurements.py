"""The config's `data_files`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dtigra.checks.annotations import Section, limits_of
from dtigra.checks.combined import Maybe, Several
from dtigra.checks.keys import refuse_unknown_keys
from dtigra.checks.limit import Limit
from dtigra.checks.words import TEXT
from dtigra.measured.options import InputError, Options


@dataclass(frozen=True)
class DataFile:
    """A path, a name for its results, and the options of `dtigra solve`."""

    path: str
    name: str | None
    options: Options

    @property
    def stem(self) -> str:
        """The name of its results, safe in a path and in a rule."""
        return re.sub(r"[^\w-]+", "_", self.name or Path(self.path).stem)[:100]

    @property
    def inputs(self) -> list[str]:
        response = self.options.response_file
        return [self.path, *([str(response)] if response else [])]


def _existing(key: str, text: str) -> str:
    path = Path(text).expanduser()
    if "{" in str(path) or "}" in str(path):
        raise ValueError(
            f"{key}: {text!r} has braces, which Snakemake reads as wildcards; rename it"
        )
    if not path.is_file():
        raise ValueError(f"{key}: there is no file {text!r}")
    return str(path.absolute() if text.startswith("-") else path)  # not to pass for an option


class _Entry(Limit[DataFile]):
    """A bare path stands for an entry."""

    def read(self, name: str, value: Any) -> DataFile:
        entry = {"path": value} if isinstance(value, str) else value
        refuse_unknown_keys(name, entry, ["path", "name", *limits_of(Options)])
        if "path" not in entry:
            raise ValueError(f"{name}.path is missing; every entry needs one")
        given = dict(entry)
        path = _existing(f"{name}.path", TEXT.read(f"{name}.path", given.pop("path")))
        stem = Maybe(TEXT).read(f"{name}.name", given.pop("name", None))
        try:
            options = Section(Options).read(name, given)
        except InputError as error:  # options that do not go together
            raise ValueError(f"{name}: {error}") from None
        if options.response_file:
            _existing(f"{name}.response", str(options.response_file))
        return DataFile(path, stem, options)


class DataFiles(Limit[tuple[DataFile, ...]]):
    def read(self, name: str, value: Any) -> tuple[DataFile, ...]:
        files: tuple[DataFile, ...] = Several(_Entry(), tuple, may_be_empty=True).read(name, value)
        stems = [file.stem.lower() for file in files]
        if repeated := [stem for stem in stems if stems.count(stem) > 1]:
            raise ValueError(
                f"{name}: two entries would both be called {repeated[0]!r}; give one a name"
            )
        return files
