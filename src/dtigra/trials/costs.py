"""Rough sizes of jobs, for scheduling. No result depends on them."""

import math
from pathlib import Path

from dtigra.cases import PAPER_CASE
from dtigra.config.cells import Cell
from dtigra.config.loading import Config
from dtigra.config.measurements import DataFile
from dtigra.measured.options import MAX_ROWS
from dtigra.plugins.catalogue import Choice
from dtigra.solvers import PAPER_METHODS

_UNKNOWN_MINUTES = 30  # for each run of an operator or a method whose speed we do not know
_UNKNOWN_SECONDS = 180  # what such a run is expected to take, so that it travels alone
_PYTHON_STEP = 2e-4  # the seconds that a step takes besides, if its loop is not compiled
_LARGEST_KNOWN = 1024  # unknowns or data of our other cases; beyond it their steps are slower
_STEPS_ON_A_SIGNAL = 100_000  # of the suite, as compiled steps
# On a cluster a job is two Snakemake processes and the script, which may have to compile its
# kernels. docs/cluster.md has the measurements.
_BASE_MEGABYTES = 1000


def most_steps(method: str, config: Config) -> int:
    return config.work(config.grid.cells(method)[0]).most_steps


def minutes_for_steps(steps: float, n: int) -> int:
    """A time limit, which allows for a slow node and a cold compile cache."""
    return 3 + math.ceil(3 * steps * _compiled_step(n) / 60)


def _compiled_step(n: int) -> float:
    """The seconds of one step of the paper's methods on its problem."""
    return 8e-6 + 2.5e-9 * n * math.log2(n)


def seconds(cell: Cell, config: Config, case: str = PAPER_CASE, runs: int = 1) -> int:
    """What runs of one cell are expected to take, once Python is warm."""
    size = config.size(case)
    is_ours = not config.chosen_case(case).plugin
    is_known_case = case == PAPER_CASE or (is_ours and size <= _LARGEST_KNOWN)
    if not (is_known_case and config.method(cell.method).declared.work):
        return runs * _UNKNOWN_SECONDS
    is_compiled = case == PAPER_CASE and cell.method in PAPER_METHODS
    step = _compiled_step(size) + (0 if is_compiled else _PYTHON_STEP)
    return math.ceil(runs * config.work(cell).expected_steps * step)


def seconds_for_suite(method: Choice, config: Config) -> int:
    steps = min(_STEPS_ON_A_SIGNAL, most_steps(method.name, config))
    known = steps * _compiled_step(config.size(PAPER_CASE))
    return math.ceil(
        config.comparison.signals * (known if method.declared.work else _UNKNOWN_SECONDS)
    )


def minutes(cell: Cell, config: Config, case: str = PAPER_CASE, runs: int = 1) -> int:
    """The limit for runs of one cell, which may take far more steps than expected."""
    work = config.work(cell)
    steps = min(10 * work.expected_steps, work.most_steps)
    is_known = case == PAPER_CASE and config.method(cell.method).declared.work
    extra = 0 if is_known else runs * _UNKNOWN_MINUTES
    return minutes_for_steps(runs * steps, config.size(case)) + extra


def minutes_for_suite(method: Choice, config: Config) -> int:
    steps = config.comparison.signals * most_steps(method.name, config)
    return minutes_for_steps(steps, config.size(PAPER_CASE))


def megabytes(n: int, stored_bytes: int = 0) -> int:
    """The job's processes, over a hundred working vectors, and copies of what is stored."""
    return _BASE_MEGABYTES + math.ceil((1000 * n + 4 * stored_bytes) / 1e6)


def _points(file: DataFile) -> int:
    """From the file's size, at some eight bytes a row, and doubled for the basis."""
    return 2 * min(16 + Path(file.path).stat().st_size // 8, MAX_ROWS)


def minutes_for_file(file: DataFile, config: Config) -> int:
    return minutes_for_steps(2 * most_steps(file.options.method_name, config), _points(file))


def megabytes_for_file(file: DataFile) -> int:
    return megabytes(_points(file), stored_bytes=500 * 8 * _points(file))
