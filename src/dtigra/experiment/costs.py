"""Rough sizes of jobs, for scheduling. No result depends on them."""

import math

from dtigra.experiment.cells import Cell
from dtigra.experiment.config import Config


def expected_steps(cell: Cell, config: Config) -> float:
    if cell.method == "landweber":  # it ends when α_k, about ‖x0‖ / k, has fallen to about δ
        steps = (30 + cell.start_norm) / cell.delta
    elif cell.method == "solve":
        steps = 1000
    else:  # the first level shrinks J_p(x0) by 1 in each step
        steps = 40 / cell.delta + cell.start_norm ** (cell.p - 1)
    return float(min(steps, config.max_steps(cell.method)))


def minutes_for_steps(steps: float, config: Config) -> int:
    """A time limit, which allows for a slow node and a cold compile cache."""
    n = config.truth.n
    seconds_per_step = 3 * (8e-6 + 2.5e-9 * n * math.log2(n))
    return 3 + math.ceil(steps * seconds_per_step / 60)


def minutes(cell: Cell, config: Config, runs: int = 1) -> int:
    """The limit for runs of one cell, which may take far more steps than expected."""
    steps = min(10 * expected_steps(cell, config), config.max_steps(cell.method))
    return minutes_for_steps(runs * steps, config)


def megabytes(config: Config, stored_bytes: int = 0) -> int:
    """Python with its libraries, over a hundred working vectors, and copies of what is stored."""
    return 500 + math.ceil((1000 * config.truth.n + 4 * stored_bytes) / 1e6)
