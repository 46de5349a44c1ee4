"""Rough sizes of jobs, for scheduling. No result depends on them."""

import math
from pathlib import Path

from dtigra.experiment.cells import Cell
from dtigra.experiment.config import Config
from dtigra.experiment.data_files import DataFile
from dtigra.measured.options import MAX_ROWS


def expected_steps(cell: Cell, config: Config) -> float:
    if cell.method == "landweber":  # it ends when α_k, about ‖x0‖ / k, has fallen to about δ
        steps = (30 + cell.start_norm) / cell.delta
    elif cell.method == "solve":
        steps = 1000
    else:  # the first level shrinks J_p(x0) by 1 in each step
        steps = 40 / cell.delta + cell.start_norm ** (cell.p - 1)
    return float(min(steps, config.max_steps(cell.method)))


def minutes_for_steps(steps: float, n: int) -> int:
    """A time limit, which allows for a slow node and a cold compile cache."""
    seconds_per_step = 3 * (8e-6 + 2.5e-9 * n * math.log2(n))
    return 3 + math.ceil(steps * seconds_per_step / 60)


def minutes(cell: Cell, config: Config, runs: int = 1) -> int:
    """The limit for runs of one cell, which may take far more steps than expected."""
    steps = min(10 * expected_steps(cell, config), config.max_steps(cell.method))
    return minutes_for_steps(runs * steps, config.truth.n)


def megabytes(n: int, stored_bytes: int = 0) -> int:
    """Python with its libraries, over a hundred working vectors, and copies of what is stored."""
    return 500 + math.ceil((1000 * n + 4 * stored_bytes) / 1e6)


def _points(file: DataFile) -> int:
    """From the file's size, at some eight bytes a row, and doubled for the basis."""
    return 2 * min(16 + Path(file.path).stat().st_size // 8, MAX_ROWS)


def minutes_for_file(file: DataFile, config: Config) -> int:
    return minutes_for_steps(2 * config.max_steps(file.method), _points(file))


def megabytes_for_file(file: DataFile) -> int:
    return megabytes(_points(file), stored_bytes=500 * 8 * _points(file))
