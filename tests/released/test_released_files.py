"""The files that earlier releases wrote open whole."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers import read_csv

from dtigra.files import load_grid, load_histories
from dtigra.files.netcdf import read_dataset, read_parts, write_dataset

HERE = Path(__file__).parent
RESULTS = HERE / "b22c6db/results"
CELL = "runs/{}/p1.6_delta0.05_norm500.nc"
METHODS = ("landweber", "solve", "tigra")
# A variable of each file, and the sum of its values as the release read them.
KNOWN = {
    "b22c6db": {
        "answers/tigra.nc": ("data", 684.493),
        "results/comparison/solve_at_tigra_tau.nc": ("error", 0.5940370051339454),
        "results/comparison/suite/oracle/steps.nc": ("error", 0.12844779567745448),
        "results/comparison/suite/tigra/steps.nc": ("error", 4.116011212034546),
        "results/data/noisy_delta0.05.nc": ("data", -18.863967755651295),
        "results/data/truth.nc": ("data", -18.470562748477164),
        "results/own/every_key.nc": ("data", 684.493),
        "results/replication/draws/minimiser/p1.6_delta0.05_norm1_draws0-2.nc": ("iterations", 594),
        "results/replication/draws/tigra/p1.6_delta0.05_norm1_draws0-2.nc": ("iterations", 594),
        "results/runs/landweber/p1.6_delta0.05_norm500.nc": ("error", 1483.8603508539557),
        "results/runs/solve/p1.6_delta0.05_norm500.nc": ("error", 213.9861486678359),
        "results/runs/tigra/p1.6_delta0.05_norm500.nc": ("error", 1122.264245840383),
    },
    "c21dd8c": {
        "results/cases/phase/data/truth.nc": ("data", 4.0765479370236575),
        "results/cases/phase/runs/sweep/p1.6_delta0.05_norm1.nc": ("error", 8.895648663449057),
        "results/cases/phase/runs/transmission/p1.6_delta0.05_norm1.nc": (
            "error",
            1.405007543242054,
        ),
        "results/comparison/draws/tigra/p1.6_delta0.05_norm1.nc": ("error", 0.7270354610076832),
        "results/own/peak.nc": ("data", 21.2377),
        "results/runs/irgnm/p1.6_delta0.05_norm1.nc": ("error", 4.684586060789186),
        "results/runs/sweep/p1.6_delta0.05_norm1.nc": ("error", 6.977457088648053),
        "results/runs/tigra/p1.6_delta0.05_norm1.nc": ("error", 33.982924820902205),
    },
    "2c264f2": {
        "results/cases/transmission/data/truth.nc": ("data", 51.46676770066364),
        "results/cases/transmission/runs/solve/p1.6_delta0.05_norm1.nc": (
            "error",
            11.918288568532388,
        ),
        "results/cases/transmission/runs/tigra/p1.6_delta0.05_norm1.nc": (
            "error",
            53.984898085135285,
        ),
        "results/own/spiked.nc": ("data", 28.969788),
        "results/sweep/runs/tigra/factor=0.5/step.cap=0.01/p1.6_delta0.05_norm1.nc": (
            "error",
            25.678972860043018,
        ),
    },
}
FILES = {f"{release}/{name}": sums for release in KNOWN for name, sums in KNOWN[release].items()}


def test_no_file_is_lost_or_left_out():
    assert {path.relative_to(HERE).as_posix() for path in HERE.rglob("*.nc")} == FILES.keys()


@pytest.mark.parametrize("name", FILES)
def test_a_file_opens_whole(name):
    with netCDF4.Dataset(HERE / name) as raw:
        raw.set_auto_mask(False)
        assert raw.format_version == 1
        whole, parts = read_dataset(HERE / name), read_parts(HERE / name, *raw.variables)
        for read in (whole, parts):
            assert read.variables.keys() >= raw.variables.keys()
            for key, variable in raw.variables.items():
                assert read[key].dims == variable.dimensions
                assert read[key].long_name == getattr(variable, "long_name", key)
                np.testing.assert_array_equal(read[key].values, variable[...], key)
            for key in set(raw.ncattrs()) - {"format_version", "coordinates"}:
                np.testing.assert_array_equal(read.attrs[key], raw.getncattr(key), key)
    key, total = FILES[name]
    assert whole[key].sum() == pytest.approx(total, rel=1e-12)


def test_the_grid_gives_the_numbers_of_the_releases_tables():
    grid = load_grid(RESULTS).squeeze()
    assert tuple(grid.method.values) == METHODS
    for number, method in (("1", "tigra"), ("2", "landweber")):
        row, cell = read_csv(RESULTS / f"tables/table{number}.csv")[1], grid.sel({"method": method})
        assert cell.status == row["status"]
        for key in ("alpha", "iterations", "error"):
            assert cell[key] == float(row[key])


def test_the_histories_hold_every_record():
    histories = load_histories(RESULTS, iterates=True).squeeze()
    assert "evaluations_so_far" not in histories
    for method in METHODS:
        run = xr.load_dataset(RESULTS / CELL.format(method))
        one = histories.sel({"method": method}).dropna("record", how="all")
        for key in (key for key, variable in run.variables.items() if "record" in variable.dims):
            np.testing.assert_array_equal(one[key], run[key], key)
        assert json.loads(one.settings.item()) == json.loads(run.settings)


def test_old_and_new_cells_load_together(tmp_path):
    old = RESULTS / CELL.format("tigra")
    run = read_dataset(old).assign_attrs(start_norm=1000.0)
    write_dataset(run.assign(evaluations_so_far=2 * run.iteration), new := tmp_path / "new.nc")
    counts = load_histories([old, new]).evaluations_so_far.squeeze()
    assert counts.sel(start_norm=500).isnull().all()
    assert counts.sel(start_norm=1000)[-1] == 2 * run.iterations
