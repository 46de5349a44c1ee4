import json
import shutil
import subprocess

import numpy as np
import pytest
import xarray as xr
from helpers import CASE, CONFIG, TRUTH, paper_cell

import dtigra
from dtigra.config.cells import Cell
from dtigra.files import load_grid
from dtigra.files.history import History
from dtigra.files.netcdf import read_dataset, write_dataset
from dtigra.plugins.calling import run_method
from dtigra.studies.paper.tables import PaperTable
from dtigra.studies.published import rounded
from dtigra.trials.draws import Draw
from dtigra.trials.trial import cell_dataset

CELLS = [
    Cell("tigra", 1.2, 0.05, 1),
    Cell("landweber", 1.2, 0.05, 1),
    Cell("landweber", 1.2, 0.05, 1e4),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, draw = tmp_path_factory.mktemp("results"), Draw.make(CASE, 0.05, 0)
    for cell in CELLS:
        run = cell_dataset(cell, CONFIG.method(cell.method), draw, "shared", {})
        write_dataset(run, folder / "runs" / f"{cell.name}.nc")
    return folder


@pytest.mark.parametrize("cell", CELLS)
def test_a_cell_describes_itself_and_can_be_made_again(folder, cell):
    run = xr.load_dataset(folder / "runs" / f"{cell.name}.nc")
    assert run.format_version == 1
    assert all("long_name" in variable.attrs for variable in run.variables.values())
    assert run.iterates.encoding["zlib"]
    assert np.array_equal(run.iterates[-1], run.x)
    n = run.sizes["t"]
    operator = dtigra.Autoconvolution(n) @ dtigra.Haar(n)
    problem = dtigra.Problem(operator, run["data"], run.absolute_delta, run.p)
    again = run_method(
        CONFIG.method(run.method).changed(json.loads(run.settings)), problem, run.x0.values
    )
    assert np.array_equal(again.x, run.x)
    assert (again.status, again.iterations) == (run.status, run.iteration[-1])
    middle = run.isel(record=run.sizes["record"] // 2)
    x, alpha = middle.iterates.values, middle.alpha.item()
    assert middle.functional == pytest.approx(problem.functional(x, alpha))
    assert middle.gradient_norm == pytest.approx(np.linalg.norm(problem.gradient(x, alpha), 6))


def test_history_keeps_what_it_promises():
    seen, thin, dense = [], History(per_decade=3), History(every=7)
    dtigra.dual_tigra(
        *paper_cell(), callback=lambda point: [f(point) for f in (seen.append, thin, dense)]
    )
    ends = {point.level: point.iteration for point in seen}
    kept = [(record.level, record.iteration) for record in thin.records]
    assert kept == sorted(set(kept))
    assert set(ends.items()) < set(kept)
    assert len(kept) < len(ends) + 12
    assert set(range(0, seen[-1].iteration, 7)) < {record.iteration for record in dense.records}


def test_grid_marks_missing_cells(folder):
    grid = load_grid(folder)
    assert grid.status.dims == ("method", "p", "delta", "start_norm")
    assert grid.status.values.ravel().tolist() == ["converged", "collapsed", "converged", "missing"]
    assert grid.f.sel({"method": "tigra", "start_norm": 1e4}).isnull().all()
    with pytest.raises(FileNotFoundError, match="no cell files"):
        load_grid(folder / "nothing")


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "truth.nc"
    write_dataset(xr.Dataset({"x": TRUTH}), path)
    with pytest.raises(TypeError):
        write_dataset(xr.Dataset({"x": 2 * TRUTH}).assign_attrs(bad=None), path)
    assert list(tmp_path.iterdir()) == [path]
    assert np.array_equal(read_dataset(path).x, TRUTH)


def test_a_newer_format_is_refused(tmp_path):
    xr.Dataset(attrs={"format_version": 99}).to_netcdf(tmp_path / "new.nc")
    with pytest.raises(ValueError, match="newer dtigra"):
        read_dataset(tmp_path / "new.nc")


def test_rounding_is_the_papers():
    values = [
        ("alpha", 0.07509),
        ("alpha", 0.0996),
        ("error", 0.0968),
        ("error", 0.6),
        ("levels", 47),
    ]
    assert [rounded(*value) for value in values] == ["7.5e-2", "1.0e-1", "0.097", "0.6", "47"]


@pytest.fixture
def table(folder):
    return PaperTable("landweber", load_grid(folder / "runs" / "landweber"))


def test_a_failed_run_has_dashes(table):
    assert table.csv().splitlines()[::2] == [
        "p,delta,start_norm,alpha,iterations,error,status",
        "1.2,0.05,10000,,,,collapsed",
    ]
    assert "| 5% | 10000 | – | – | – |" in table.plain().markdown()
    assert r"5\% & 10000 & -- & -- & --" in table.tex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", ["table", "article"])
def test_tex_compiles_alone_and_inside_a_document(table, tmp_path, name):
    table.write([tmp_path / "table.tex"])
    (tmp_path / "article.tex").write_text(
        r"\documentclass{article}\begin{document}\input{table}\typeout{AFTER}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert ("AFTER" in done.stdout) == (name == "article")
