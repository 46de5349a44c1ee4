"""Rough sizes of jobs, for scheduling. No result depends on them."""

from dtigra.experiment.cells import Cell
from dtigra.experiment.config import Config


def expected_steps(cell: Cell, config: Config) -> float:
    if cell.method == "landweber":  # it ends when α_k, about ‖x0‖ / k, has fallen to about δ
        steps = (30 + cell.start_norm) / cell.delta
    else:  # the first level shrinks J_p(x0) by 1 in each step
        steps = 40 / cell.delta + cell.start_norm ** (cell.p - 1)
    return float(min(steps, config.max_steps(cell.method)))
