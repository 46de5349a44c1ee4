"""The tutorial on one's own method, run as it is written, and what follows an edit."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from helpers import ROOT, Checkout, blocks, read_csv

PAGE = "docs/own-method.md"
OWN = ("-s", str(ROOT / "Snakefile"), "--configfile", "mine.yaml")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Checkout.empty(tmp_path_factory.mktemp("my work"))
    (folder.folder / "mine.py").write_text("\n".join(blocks(PAGE, "python")))
    (folder.folder / "mine.yaml").write_text(*blocks(PAGE, "yaml"))
    for command in blocks(PAGE, "sh"):
        program, *words = shlex.split(command)
        subprocess.run(
            [Path(sys.executable).with_name(program), *words], cwd=folder.folder, check=True
        )
    return folder


@pytest.mark.parametrize("tree", ["", "cases/smear"])
def test_the_method_is_in_the_table(folder, tree):
    tigra, heavy = read_csv(folder.results / tree / "tables/methods.csv")
    assert ",".join(heavy) == "method,p,delta,start_norm,status,iterations,evaluations,error"
    assert (tigra["status"], heavy["method"], heavy["status"]) == (
        "converged",
        "heavy",
        "converged",
    )
    assert int(heavy["evaluations"]) == 3 * int(heavy["iterations"]) + 1
    run = xr.load_dataset(folder.results / tree / "runs/heavy/p1.6_delta0.05_norm1.nc")
    assert float(heavy["error"]) == run.error[-1] < run.error[0]
    assert (run.sizes["s"], run.settings) == (
        96 if tree else 512,
        '{"momentum": 0.9, "steps": 5000}',
    )


def test_an_edit_redoes_the_files_own_cells_and_a_failure_spares_the_rest(folder):
    mine, tigra = folder.folder / "mine.py", next(folder.results.glob("runs/tigra/*.nc"))
    mine.write_text(mine.read_text().replace("x, move = x0, 0", "from aid import x, move"))
    (folder.folder / "aid.py").write_text("import numpy\nx, move = numpy.ones(512) / 20, 0")
    cell, before = "runs/heavy/p1.6_delta0.05_norm1.nc", tigra.stat()
    folder.snakemake(f"results/{cell}", *OWN)
    (folder.folder / "aid.py").write_text("x, move = 1 / 0, 0")
    assert {name for name in folder.planned(*OWN) if name.endswith(".nc")} == {cell}
    output = folder.snakemake(*OWN, succeeds=False)
    assert re.search(r"mine.py, line 7: the method heavy raised ZeroDivisionError", output)
    assert tigra.stat().st_mtime_ns == before.st_mtime_ns
