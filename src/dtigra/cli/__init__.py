"""The `dtigra` command."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from dtigra.cli import workflow
from dtigra.cli.arguments import BAD_INPUT, INTERRUPTED, parser, read_options
from dtigra.cli.one_file import ANSWERS, solve_one
from dtigra.measured.options import InputError, plain


def _is_folder(output: str) -> bool:
    exists = bool(output) and Path(output).is_dir() and Path(output).suffix.lower() not in ANSWERS
    return exists or output.endswith(("/", os.sep))


def main(argv: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else list(argv)
    if words[:1] == ["run"]:  # before argparse, which would take some of Snakemake's words
        return workflow.run(words[1:])
    if argv is None:  # the process is ours, and nearly all its objects are imports that stay
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may not fit the terminal
    given = parser().parse_args(words)
    if given.command == "config":
        return workflow.print_config()
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # some file systems have no locks
    try:
        options, workers = read_options(given)
        if _is_folder(given.output):
            from dtigra.cli.many_files import solve_many

            return solve_many(given.data, Path(given.output), given.plot, options, workers)
        if len(given.data) > 1:
            raise InputError("several files need a folder for their answers, as in -o answers/")
        return solve_one(given.data[0], Path(given.output), given.plot, options)
    except (InputError, OSError) as error:
        print(f"dtigra: {plain(error)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("dtigra: interrupted", file=sys.stderr)
        return INTERRUPTED
