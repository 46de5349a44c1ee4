"""Solve one data file, and write its answer."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from dtigra.cli.arguments import CONVERGED, NOT_CONVERGED
from dtigra.measured.options import InputError, Options, plain
from dtigra.plugins.catalogue import catalogue
from dtigra.solvers.result import Status

if TYPE_CHECKING:
    import xarray as xr

ANSWERS, PICTURES = (".csv", ".nc"), (".png", ".pdf", ".svg")


def _identity(path: Path) -> object:
    """The same for all names of a file: links, and other cases on a case-blind file system."""
    try:
        return (found := path.stat()).st_dev, found.st_ino
    except OSError:
        return os.path.realpath(path)


def check_targets(targets: Iterable[Path], data: Iterable[Path], options: Options) -> None:
    """Before solving, so that no long run ends with nowhere to go."""
    inputs = {_identity(path) for path in [*data, options.response_file] if path}
    for path in targets:
        if _identity(path) in inputs:
            raise InputError(f"{path} is an input file, which is never overwritten; change -o")
        folder = next((each for each in path.absolute().parents if each.exists()), path)
        if path.is_dir() or not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"{path} cannot be written")


def answer(
    data: Path,
    output: Path,
    plot: Path | None,
    options: Options,
    with_doubts: bool = True,
    report: Callable[[str], None] | None = None,
) -> "xr.Dataset":
    # Imported late, so that --help and mistakes are answered quickly.
    from dtigra.files.netcdf import write_dataset
    from dtigra.measured.inversion import invert_file
    from dtigra.measured.outputs import write_csv

    run = invert_file(data, options, catalogue()[options.method_name], report, with_doubts)
    if output.suffix.lower() == ".csv":
        write_csv(run, output, options.band)
    else:
        write_dataset(run, output)
    if plot:
        from dtigra.measured.plot import write_plot

        write_plot(run, plot)
    return run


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


def solve_one(data: Path, output: Path, picture: str | None, options: Options) -> int:
    plot = None if picture is None else Path(picture or output.parent / f"{output.stem}.png")
    check_targets(filter(None, [output, plot]), [data], options)
    for path, endings in (output, ANSWERS), (plot, PICTURES):
        if path and path.suffix.lower() not in endings:
            raise InputError(f"{path} must end in {' or '.join(endings)}")
    progress = _Progress() if sys.stderr.isatty() else None
    needs_band = options.band or plot is not None or output.suffix.lower() != ".csv"
    try:
        run = answer(data, output, plot, options, needs_band, progress)
    finally:
        if progress:
            progress.show("")

    from dtigra.measured.outputs import summary

    print(summary(run))
    print("wrote    ", plain(output if plot is None else f"{output} and {plot}"))
    return CONVERGED if run.status == Status.CONVERGED else NOT_CONVERGED
