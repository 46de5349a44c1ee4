"""The `dtigra` command."""

import argparse
import io
import os
import sys
import time
from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from dtigra.measured.options import (
    MAX_MEBIBYTES,
    MAX_ROWS,
    MIN_ROWS,
    InputError,
    Options,
    plain,
)
from dtigra.plugins.catalogue import catalogue, names
from dtigra.solvers.result import Status
from dtigra.version import __version__

CONVERGED, NOT_CONVERGED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

_DESCRIPTION = f"""\
Find f from its self-convolution y(s) = integral of f(s - t) f(t) dt.

DATA is columns of text, .xlsx, .npy, netCDF, JCAMP-DX, EMSA or VAMAS.
It holds s and y, or y alone: {MIN_ROWS} to {MAX_ROWS} rows, in at most {MAX_MEBIBYTES} MiB.
No option is needed: the summary states each choice, and the option for it."""
_EXAMPLES = """\
examples:
  dtigra solve spectrum.csv -o f.csv --plot
  dtigra solve scan.txt -o f.nc --columns energy counts --noise 2%
  dtigra solve auger.xlsx -o f.csv --band --range 240 290 --background step
  dtigra solve density.npy -o f.csv --full --wavelet sym6

exit code:
  0 converged; 1 the data are not fitted, but OUT is written; 2 bad input"""
_TAKES: dict[Any, dict[str, Any]] = {  # an option's type, as a command line writes it
    bool: {"action": "store_true"},
    float | None: {"type": float},
    tuple[float, float] | None: {"type": float, "nargs": 2},
    tuple[str, ...]: {"nargs": "+"},
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"dtigra: {plain(message)}; see {self.prog} --help\n")


def _parser() -> argparse.ArgumentParser:
    style = {"epilog": _EXAMPLES, "formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = _Parser(prog="dtigra", **style)  # type: ignore[arg-type]
    parser.add_argument("--version", action="version", version=f"dtigra {__version__}")
    solve = parser.add_subparsers(required=True, metavar="COMMAND").add_parser(
        "solve",
        help="find f from its self-convolution",
        description=_DESCRIPTION,
        allow_abbrev=False,
        **style,  # type: ignore[arg-type]
    )

    solve.add_argument("data", metavar="DATA", type=Path)
    group = cache(solve.add_argument_group)
    add = group("what to write").add_argument
    add("-o", "--output", metavar="OUT", help=".csv, or .nc for netCDF", type=Path, required=True)
    pictures = ".png, .pdf or .svg (default: OUT as .png)"
    add("--plot", metavar="FILE", help=pictures, nargs="?", const="")
    for option in fields(Options):
        keywords = {"default": option.default, **_TAKES.get(option.type, {}), **option.metadata}
        if "const" in keywords:
            keywords["nargs"] = "?"
        if option.name == "method":
            keywords["choices"] = names(catalogue(), "method")
        flag = option.name.replace("_", "-")
        flags = [f"-{flag}"] * (len(flag) == 1) + [f"--{flag}"]
        group(keywords.pop("group")).add_argument(*flags, **keywords)
    return parser


def _check_target(path: Path, endings: Sequence[str], inputs: Sequence[Path]) -> None:
    """Before solving, so that no long run ends with nowhere to go."""
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"{path} is an input file, which is never overwritten")
    if path.suffix.lower() not in endings:
        raise InputError(f"{path} must end in {' or '.join(endings)}")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path} cannot be written")


class _Progress:
    """One line on the terminal, once a run has taken a second."""

    def __init__(self) -> None:
        self._next = time.monotonic() + 1

    def __call__(self, text: str) -> None:
        if (now := time.monotonic()) > self._next:
            self._next = now + 0.2
            self.show(text)

    def show(self, text: str) -> None:
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)


def _solve(arguments: argparse.Namespace) -> int:
    data, output, plot = arguments.data, arguments.output, None
    options = Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})
    inputs = [data, *filter(None, [options.response_file])]
    _check_target(output, (".csv", ".nc"), inputs)
    if arguments.plot is not None:
        plot = Path(arguments.plot or output.with_suffix(".png"))
        _check_target(plot, (".png", ".pdf", ".svg"), inputs)

    # Imported late, so that --help and mistakes are answered quickly.
    from dtigra.files.netcdf import write_dataset
    from dtigra.measured.inversion import invert_file
    from dtigra.measured.outputs import summary, write_csv

    progress = _Progress() if sys.stderr.isatty() else None
    is_csv = output.suffix.lower() == ".csv"
    needs_band = options.band or plot is not None or not is_csv
    try:
        run = invert_file(data, options, catalogue()[options.method_name], progress, needs_band)
    finally:
        if progress:
            progress.show("")
    if is_csv:
        write_csv(run, output, options.band)
    else:
        write_dataset(run, output)
    if plot:
        from dtigra.measured.plot import write_plot

        write_plot(run, plot)
    print(summary(run))
    print("wrote    ", plain(output if plot is None else f"{output} and {plot}"))
    return CONVERGED if run.status == Status.CONVERGED else NOT_CONVERGED


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may not fit the terminal
    arguments = _parser().parse_args(argv)
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # some file systems have no locks
    try:
        return _solve(arguments)
    except (InputError, OSError) as error:
        print(f"dtigra: {plain(error)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("dtigra: interrupted", file=sys.stderr)
        return INTERRUPTED
