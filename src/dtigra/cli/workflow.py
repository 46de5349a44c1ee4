"""`dtigra run` and `dtigra config`. Only this module of the package knows of Snakemake."""

import os
import runpy
import shlex
import sys
from collections.abc import Sequence
from importlib.util import find_spec

from dtigra.bundle import snakefile
from dtigra.cli.arguments import BAD_INPUT

_FULL_OUTPUT = "--full-output"


def run(words: Sequence[str]) -> int:
    """Becomes Snakemake, so that the exit code and the signals are its own."""
    if not (find_spec("snakemake") and find_spec("ruamel")):
        python = shlex.quote(sys.executable)
        print(
            "dtigra: the workflow needs Snakemake and a few more packages. Install them with\n"
            f"  {python} -m pip install 'dtigra[workflow]'",
            file=sys.stderr,
        )
        return BAD_INPUT
    command = runpy.run_path(str(snakefile().parent / "workflow/dtigra_runtime/command.py"))
    command["apply_settings"](is_brief=_FULL_OUTPUT not in words)
    theirs = command["prepared"](sys.executable, [word for word in words if word != _FULL_OUTPUT])
    # With -P, no file in the user's folder can hide a library.
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", "-s", snakefile(), *theirs])


def print_config() -> int:
    print(snakefile().with_name("config.yaml").read_text(encoding="utf-8"), end="")
    return 0
