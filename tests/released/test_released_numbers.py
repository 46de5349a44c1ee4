"""With shared starts and the stop after each level, the numbers of release b22c6db come out."""

import pytest
from helpers import CASE, ROOT, read_csv

from dtigra.config.cells import Cell
from dtigra.config.loading import load_config
from dtigra.trials.draws import Draw
from dtigra.trials.trial import cell_dataset

CONFIG = load_config({"starts": "shared", "tigra": {"stop": "level"}})


def amplifies_rounding(cell):
    """Landweber oscillates from these starts. A change in their last bits moves its end by 2%."""
    is_far = cell.start_norm == 10000 or (cell.p == 2 and cell.start_norm > 1)
    return cell.method == "landweber" and is_far


def test_every_cell():
    rows = read_csv(ROOT / "tests/released/b22c6db/cells.csv")
    assert len(rows) == 72
    for row in rows:
        cell = Cell(row["method"], *(float(row[key]) for key in Cell._fields[1:]))
        draw = Draw.make(CASE, cell.delta, CONFIG.seed)
        run = cell_dataset(cell, CONFIG.method(cell.method), draw, CONFIG.starts, {})
        assert (run.status, run.levels) == (row["status"], int(row["levels"])), cell
        found = [run.iterations, run.alpha.values[-1], run.error.values[-1]]
        released = [float(row[key]) for key in ("iterations", "alpha", "error")]
        assert found == pytest.approx(released, rel=0.1 if amplifies_rounding(cell) else 1e-8), cell
