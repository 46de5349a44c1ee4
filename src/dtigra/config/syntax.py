"""Faults in config files and in `--config` that Snakemake would pass over, or report badly.

Snakemake meets some of them before it reads the Snakefile. So envs/run first calls this file as a
script, with Snakemake's arguments.
"""

import argparse
import json
import re
import shlex
import sys
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NoReturn

import yaml
from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError
from ruamel.yaml.error import YAMLError

from dtigra.checks.keys import ConfigError

_KEY = r"[a-zA-Z_][\w-]*\w"  # what Snakemake accepts before the = sign
_TOO_SHORT = {"p": "grid.p", "n": "truth.n"}  # our keys that it does not accept
_INVISIBLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\xa0\u2000-\u200b\u202f\u3000]")
_EXAMPLE = "--config 'grid={p: 1.2}' seed=1"


def _refuse(fault: str) -> NoReturn:
    raise ConfigError(fault)


def _load_strictly(text: str, place: str, numbered: bool = False) -> Any:
    """The values in JSON or YAML. Snakemake's own readers let the last of two equal keys win."""
    try:
        return YAML(typ="base", pure=True).load(text.replace("\t", " "))
    except DuplicateKeyError as error:
        key, line = error.problem.split('"')[1], error.problem_mark.line + 1
        _refuse(f"{place}{f', line {line}' if numbered else ''}: {key} is set twice; give it once")
    except YAMLError:  # in --config, Snakemake takes this as text
        return text


def _load_as_snakemake(path: Path, text: str) -> Any:
    """As JSON, or else with PyYAML. Both refuse some files that ruamel.yaml would read."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        as_json = error
    try:
        return yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError as as_yaml:
        is_json = path.suffix.lower() == ".json" or text.lstrip("\ufeff \t\n").startswith("{")
        if odd := _INVISIBLE.search(text) or yaml.reader.Reader.NON_PRINTABLE.search(text):
            at, fault = odd.start(), f"replace the invisible character U+{ord(odd[0]):04X}"
            fault += " with a space"
        elif is_json and not text.startswith("\ufeff"):
            at, fault = as_json.pos, f"this is not JSON: {as_json.msg}"
        elif is_json and "\t" in text:
            at, fault = (
                0,
                "with tabs, a byte-order mark cannot be read; save it as UTF-8 without BOM",
            )
        else:
            at, fault = as_yaml.problem_mark.index, as_yaml.problem
            fault = "YAML allows no tab; use spaces" if "'\\t'" in fault else fault
    line = text.count("\n", 0, at) + 1
    _refuse(f"{path}, line {line}: {fault}")


def check_config_file(path: Path) -> None:
    try:
        if b"\0" in (content := path.read_bytes()):
            _refuse(f"{path} is UTF-16, or not text; save it as UTF-8")
        text = "\n".join(line.decode() for line in content.splitlines())
    except OSError as error:
        _refuse(f"{path}: {error.strerror}")
    except UnicodeDecodeError as error:
        line = content.splitlines().index(error.object) + 1
        _refuse(f"{path}, line {line}: this is not UTF-8; save it as UTF-8")
    if not isinstance(_load_as_snakemake(path, text), dict):
        _refuse(f"{path} holds no `key: value` lines")
    _load_strictly(text, str(path), numbered=True)


def _entry(word: str) -> dict[str, Any]:
    """What one word after --config sets."""
    key, equals, value = word.partition("=")
    value = value.strip("'\"")
    if not equals:
        _refuse(
            f"--config: {word!r} is not KEY=VALUE; put targets before --config, "
            f"and quote a value with spaces, as in {_EXAMPLE}"
        )
    if re.fullmatch(_KEY, key):
        return {key: _load_strictly(value, f"--config {key}")}
    if not re.fullmatch(rf"{_KEY}(\.\w+)+", dotted := _TOO_SHORT.get(key, key)):
        _refuse(f"--config {word}: unknown key; keys are given as in {_EXAMPLE}")
    section, *inner = dotted.split(".")
    if "," in value and not value.startswith(("[", "{")):
        value = f"[{value}]"
    for name in reversed(inner):
        value = f"{{{name}: {value}}}"
    _refuse(f"--config {word}: type --config {shlex.quote(f'{section}={value}')} instead")


def _merge(seen: dict[str, Any], new: dict[str, Any], place: str = "") -> None:
    """Two words may name one section, as Snakemake merges them, but not the same key in it."""
    for key, value in new.items():
        if key not in seen:
            seen[key] = value
        elif isinstance(seen[key], dict) and isinstance(value, dict):
            _merge(seen[key], value, f"{place}{key}.")
        else:
            _refuse(f"--config: {place}{key} is set twice; give it once")


def _options(arguments: Sequence[str]) -> list[list[list[str]]]:
    """The words after each --config, and after each --configfile."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    for names in (("--config", "-C"), ("--configfile", "--configfiles")):
        parser.add_argument(*names, nargs="*", action="append", default=[])
    return list(vars(parser.parse_known_args(arguments)[0]).values())


def _check_options(configs: list[list[str]], configfiles: list[list[str]]) -> None:
    seen: dict[str, Any] = {}
    for word in chain(*configs):
        _merge(seen, _entry(word))
    for name, uses in (("--config", configs), ("--configfile", configfiles)):
        if len(uses) > 1:
            _refuse(
                f"{name} is given {len(uses)} times, and Snakemake would keep only the last; "
                f"type {name} {shlex.join(chain(*uses))} instead"
            )


def check_command(entries: Sequence[str], files: Sequence[Path]) -> None:
    """Given what Snakemake has kept of --config and --configfile, look for what it has dropped."""
    configs, configfiles = _options(sys.argv[1:])
    # A profile, or a program with arguments of its own, may have set them instead.
    kept = [list(entries)]
    _check_options(configs if configs[-1:] == kept else kept, configfiles if files else [])
    for path in files:
        check_config_file(path)


def check_arguments(arguments: Sequence[str]) -> None:
    """Those of a call of Snakemake."""
    configs, configfiles = _options(arguments)
    _check_options(configs, configfiles)
    for name in chain(*configfiles):
        check_config_file(Path(name))


if __name__ == "__main__":
    try:
        check_arguments(sys.argv[1:])
    except ConfigError as error:
        sys.exit(f"Error in the config: {error}")
