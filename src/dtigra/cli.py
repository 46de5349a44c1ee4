"""The `dtigra` command."""

import argparse
import io
import os
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from dtigra.measured.options import (
    CHOICES,
    MAX_MEBIBYTES,
    MAX_ROWS,
    MIN_ROWS,
    USUAL_P,
    USUAL_WAVELET,
    InputError,
    Options,
    plain,
)
from dtigra.plugins.catalogue import catalogue, names
from dtigra.solvers import OUR_METHOD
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

    def group(title: str) -> Callable[..., None]:
        arguments = solve.add_argument_group(title)

        def add(
            name: str, metavar: str | tuple[str, ...] | None, text: str, *short: str, **more: Any
        ) -> None:
            more |= {"metavar": metavar} if metavar else {}
            more |= {"choices": CHOICES[name]} if name in CHOICES else {}
            arguments.add_argument(*short, f"--{name}", help=text, **more)

        return add

    solve.add_argument("data", metavar="DATA", type=Path)
    add = group("what to write")
    add("output", "OUT", ".csv, or .nc for netCDF", "-o", type=Path, required=True)
    add("plot", "FILE", ".png, .pdf or .svg (default: OUT as .png)", nargs="?", const="")
    add("band", None, "add f_low and f_high, the 95%% band, to a CSV", action="store_true")
    add = group("reading")
    add("columns", "COLUMN", "s and y, or y: names, or numbers from 1", nargs="+", default=())
    add("sigma", "COLUMN", "the standard deviations of y")
    add("rows", "FIRST:LAST", "only these lines of the file")
    add("block", "BLOCK", "one of several blocks of numbers: a number from 1, or a sheet's name")
    add("decimal", None, "the decimal mark")
    add = group("the axis")
    add(
        "range",
        ("LOW", "HIGH"),
        "only the rows between these two s, in the file's units",
        nargs=2,
        type=float,
    )
    add("wavelength", None, "convert s from this unit (default: nm) to THz", nargs="?", const="nm")
    add("spacing", "H", "step in s, for y alone (default: s ends at 1)", type=float)
    add = group("the model")
    add("shape", None, "a peak on a background, or a rise from an onset")
    add("onset", "S", "where y starts from zero", type=float)
    add("full", None, "the data after the onset cover twice the support of f", action="store_true")
    add("background", None, "fitted along with f; step is Shirley's")
    add("sign", None, "of f; with any, f is positive where its size first reaches half its peak")
    add("response", "FWHM|FILE", "the instrument's: a Gaussian's width, or offsets and values")
    add("noise", "LEVEL", "rms in y's units, a share like 1%% of y's rms, or counts")
    add("basis", None, "by default splines for a peak, and wavelets after an onset")
    add("smoothing", "FACTOR", "for splines: multiply the chosen alpha by this", type=float)
    add = group("the wavelet basis (each of these selects it)")
    add("wavelet", "NAME", f"{USUAL_WAVELET} (default), or for a smooth f one like sym6")
    add("p", "P", f"the penalty's exponent in [1, 2] (default: {USUAL_P})", "-p", type=float)
    add("method", None, f"default: {OUR_METHOD}", choices=names(catalogue(), "method"))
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
