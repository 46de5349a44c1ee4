"""The histories of many cells, whose numbers of records differ."""

import numpy as np
import pytest
import xarray as xr
from helpers import CONFIG

from dtigra.cases.autoconvolution import autoconvolution
from dtigra.config.cells import Cell
from dtigra.files import load_grid, load_histories
from dtigra.files.netcdf import write_dataset
from dtigra.trials.draws import Draw
from dtigra.trials.trial import cell_dataset

CELLS = [Cell("tigra", 1.6, 0.05, 1), Cell("tigra", 1.2, 0.05, 500), Cell("solve", 1.6, 0.05, 1)]
SERIES = {"iteration", "level", "alpha", "residual", "error", "functional", "gradient_norm"}
SERIES |= {"step", "evaluations_so_far"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, draw = tmp_path_factory.mktemp("results"), Draw.make(autoconvolution(n=16), 0.05, 0)
    for cell in CELLS:
        run = cell_dataset(cell, CONFIG.method(cell.method), draw, CONFIG.starts, {})
        write_dataset(run, folder / "runs" / f"{cell.name}.nc")
    return folder


def test_each_cell_keeps_its_own_records_and_attributes(folder):
    histories, lengths = load_histories(folder, iterates=True), set()
    for cell in CELLS:
        run = xr.load_dataset(folder / "runs" / f"{cell.name}.nc")
        one, length = histories.sel(cell._asdict()), run.sizes["record"]
        lengths.add(length)
        for name in (*SERIES, "iterates"):
            assert np.array_equal(one[name][:length], run[name], equal_nan=True), name
            assert one[name][length:].isnull().all()
            assert one[name].long_name == run[name].long_name
        assert one.dropna("record", how="all").record.values.tolist() == list(range(length))
        assert (one.status, one.iterations, one.settings) == (
            run.status,
            run.iterations,
            run.settings,
        )
    assert len(lengths) == 3
    assert histories.sizes["record"] == max(lengths)
    assert histories.coefficient.values.tolist() == list(range(16))


def test_a_cell_without_a_file_is_blank(folder):
    histories = load_histories(folder)
    assert {name for name, v in histories.variables.items() if v.ndim == 5} == SERIES
    missing = histories.sel(Cell("solve", 1.2, 0.05, 1)._asdict())
    assert missing.status == "missing"
    assert missing.residual.isnull().all()
    xr.testing.assert_identical(histories.status, load_grid(folder).status)


def test_a_file_of_final_results_is_no_history(folder, tmp_path):
    run = xr.load_dataset(folder / "runs" / f"{CELLS[0].name}.nc")
    write_dataset(run.drop_dims("record"), tmp_path / "draws.nc")
    with pytest.raises(ValueError, match="not a cell"):
        load_histories([tmp_path / "draws.nc"])
