"""The command line, its help and its exit codes."""

import argparse
from dataclasses import Field, fields
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from dtigra.checks.annotations import limits_of
from dtigra.checks.combined import Fixed, Maybe, Several
from dtigra.checks.limit import Limit
from dtigra.checks.numbers import COUNT
from dtigra.checks.words import FLAG, OneOf
from dtigra.measured.options import MAX_MEBIBYTES, MAX_ROWS, MIN_ROWS, InputError, Options, plain
from dtigra.plugins.catalogue import catalogue, names, pick
from dtigra.version import __version__

CONVERGED, NOT_CONVERGED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

_OVERVIEW = """\
examples:
  dtigra run --cores all                  the paper's figures and tables, under results/
  dtigra run replication --profile slurm  on a cluster; also --profile cluster-generic
  dtigra run --cores all --full-output    with Snakemake's usual output
  dtigra config > mine.yaml               edit it, and give run --configfile mine.yaml
  dtigra solve spectrum.csv -o f.csv      see dtigra solve --help"""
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
  dtigra solve *.csv -o answers/ --plot

exit code:
  0 f can be used; 1 it cannot, but OUT is written; 2 bad input
  With several files, it is the highest of theirs."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"dtigra: {plain(message)}; see {self.prog} --help\n")


def _limit(option: str) -> Limit[Any]:
    """On a command line, an option is None only by being left out."""
    limit = limits_of(Options)[option]
    return limit.limit if isinstance(limit, Maybe) else limit


def _keywords(option: Field[Any]) -> dict[str, Any]:
    """For argparse, which only splits the words. `read_options` checks them."""
    keywords, limit = dict(option.metadata), _limit(option.name)
    if option.name == "method":
        limit = OneOf(tuple(names(catalogue(), "method")))
    if limit is FLAG:
        del keywords["metavar"]
        return keywords | {"action": "store_const", "const": True}
    if isinstance(limit, OneOf):
        return keywords | {"metavar": "{" + ",".join(map(str, limit.choices)) + "}"}
    if isinstance(limit, Fixed):
        return keywords | {"nargs": len(limit.limits)}
    if isinstance(limit, Several):
        return keywords | {"nargs": "+"}
    return keywords


def read_options(given: argparse.Namespace) -> tuple[Options, int | None]:
    """The options, and the number of files to solve at a time."""
    words = {name: getattr(given, name) for name in limits_of(Options)}
    try:
        values = {name: _limit(name).read(name, v) for name, v in words.items() if v is not None}
        options = Options(**values)
        pick(catalogue(), "method", options.method_name)
        return options, None if given.jobs is None else COUNT.read("jobs", given.jobs)
    except ValueError as error:
        raise InputError(str(error)) from None


def parser() -> argparse.ArgumentParser:
    plainly = argparse.RawDescriptionHelpFormatter
    command = _Parser(prog="dtigra", epilog=_OVERVIEW, formatter_class=plainly)
    command.add_argument("--version", action="version", version=f"dtigra {__version__}")
    commands = command.add_subparsers(required=True, metavar="COMMAND", dest="command")
    commands.add_parser("run", help="run the workflow here; all further words go to Snakemake")
    commands.add_parser("config", help="print the workflow's default config")
    solve = commands.add_parser(
        "solve",
        help="find f from its self-convolution",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=plainly,
        allow_abbrev=False,
    )

    solve.add_argument("data", metavar="DATA", type=Path, nargs="+")
    group = cache(solve.add_argument_group)
    add = group("what to write").add_argument
    outputs = ".csv, .nc for netCDF, or a folder/ for an answer to each file and summary.csv"
    add("-o", "--output", metavar="OUT", help=outputs, required=True)
    pictures = ".png, .pdf or .svg (default: OUT as .png); with a folder, only the ending"
    add("--plot", metavar="FILE", help=pictures, nargs="?", const="")
    jobs = "files to solve at a time (default: one for each core)"
    solve.add_argument("-j", "--jobs", metavar="N", help=jobs)
    for option in fields(Options):
        keywords = _keywords(option)
        flag = option.name.replace("_", "-")
        flags = [f"-{flag}"] * (len(flag) == 1) + [f"--{flag}"]
        group(keywords.pop("group")).add_argument(*flags, **keywords)
    return command
