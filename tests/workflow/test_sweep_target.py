"""Two methods swept on two cases, one of them a user's with awkward text."""

import json

import xarray as xr
from helpers import ROOT, Checkout, read_csv

MINE = """
import dtigra

@dtigra.method(title="$mine$")
def mine(problem, x0, *, word="a"):
    return dtigra.dual_tigra(problem, x0, max_levels=len(word))
"""
WORD = "$(touch x) '{p}',\\%j/é"
CELL = "p1.6_delta0.05_norm1.nc"


def test_a_sweep_on_two_cases_and_what_a_further_value_redoes(tmp_path):
    project, results = Checkout.empty(tmp_path), tmp_path / "results"
    config = {
        "plugins": "mine.py",
        "case": ["hammerstein", "autoconvolution"],
        "truth": {"n": 32},
        "grid": {"methods": "tigra", "p": 1.6, "delta": 0.05, "start_norm": 1},
        "sweep": {"tigra": {"step": {"cap": [0.02]}}, "mine": {"word": [WORD]}},
    }
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "mine.json").write_text(json.dumps(config))
    own = "-s", ROOT / "Snakefile", "--configfile", "mine.json"
    project.snakemake("sweep", "results/tables/cases.csv", *own)

    rows = read_csv(results / "sweep/sweep.csv")
    assert [list(row.values())[:4] for row in rows] == [
        [case, *rest]
        for case in config["case"]
        for rest in (["tigra", "0.02", ""], ["mine", "", json.dumps(WORD, ensure_ascii=False)])
    ]
    assert all(float(row["seconds"]) > 0 for row in rows)
    for swept, cell in zip(rows[::2], read_csv(results / "tables/cases.csv"), strict=True):
        assert swept.items() > cell.items()  # 0.02 is the default
    [file] = results.glob("sweep/runs/mine/*/*.nc")
    run = xr.load_dataset(file)
    assert (json.loads(run.settings), run.levels) == ({"word": WORD}, len(WORD))
    assert (results / "cases/hammerstein/sweep/mine.png").exists()

    planned = project.planned("sweep", *own, "--config", "sweep={tigra: {step: {cap: [1, 2e-2]}}}")
    assert {name for name in planned if name.endswith(".nc")} == {
        f"{tree}sweep/runs/tigra/step.cap=1/{CELL}" for tree in ("", "cases/hammerstein/")
    }
