"""The checksums of the default cells, and what `verify` says of them."""

import runpy
import sys

import numpy as np
import pytest
import yaml
from helpers import CONFIG, ROOT

from dtigra.config.cells import Cell
from dtigra.config.loading import load_config
from dtigra.files.netcdf import write_dataset
from dtigra.studies.verification import defaults
from dtigra.studies.verification.checksums import (
    checksums,
    differences,
    read_checksums,
    write_checksums,
)
from dtigra.studies.verification.defaults import default_cells, default_runs, other_settings
from dtigra.studies.verification.verdict import verdict

KEPT = ROOT / "workflow" / "checksums.csv"
RENEW = "envs/run python -m dtigra.studies.verification workflow/checksums.csv"
QUICK = [Cell("tigra", 1.6, 0.05, 1), Cell("landweber", 1.6, 0.05, 1), Cell("tigra", 2, 0.05, 1)]


def test_there_is_a_checksum_for_each_default_cell():
    assert list(read_checksums(KEPT)) == [cell.name for cell in default_cells()], RENEW


# Every cell, since a change may show only late in a long run.
@pytest.mark.parametrize("delta", CONFIG.grid.delta)
def test_the_checksums_are_up_to_date(delta):
    found = checksums(default_runs(cell for cell in default_cells() if cell.delta == delta))
    assert len(found) == 24
    assert differences(found, read_checksums(KEPT)) == [], f"If that is meant, run {RENEW}"


@pytest.fixture(scope="module")
def runs():
    return list(default_runs(QUICK))


def judge(folder, stored, kept):
    paths = [folder / f"{k}.nc" for k in range(len(stored))]
    for run, path in zip(stored, paths, strict=True):
        write_dataset(run, path)
    write_checksums(checksums(kept), folder / "kept.csv")
    return verdict(paths, folder / "kept.csv", [])


def nudged(run, name):
    """With the least possible change in one number."""
    run = run.copy(deep=True)
    values = np.array(getattr(run, name))
    last = values.flat[-1]
    values.flat[-1] = np.nextafter(last, np.inf) if values.dtype == float else last + 1
    if name in run.attrs:
        return run.assign_attrs({name: values.item()})
    return run.assign({name: run[name].variable.copy(data=values)})


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("x_true", "truth"),
        ("data", "data"),
        ("x0", "start"),
        ("iterates", "iterates"),
        ("x", "iterates"),
        ("iteration", "counts"),
        ("levels", "counts"),
        ("evaluations", "counts"),
    ],
)
def test_every_cell_with_one_other_bit_is_named(tmp_path, runs, name, part):
    passes, words = judge(tmp_path, [nudged(runs[0], name), runs[1], nudged(runs[2], name)], runs)
    assert not passes
    assert words.splitlines()[:-1] == [
        "Cells that fail the check: 2 of 3.",
        f"  tigra/p1.6_delta0.05_norm1 differs in its {part}",
        f"  tigra/p2_delta0.05_norm1 differs in its {part}",
    ]


def test_the_rest_of_a_file_does_not_count(tmp_path, runs):
    other = nudged(runs[0], "error").assign_attrs(message="other words")
    assert judge(tmp_path, [other, runs[1]], runs) == (
        True,
        "Verified: 2 of the 3 default cells compared; none differs.",
    )


def test_a_cell_without_a_checksum_fails(tmp_path, runs):
    passes, words = judge(tmp_path, runs, runs[1:])
    assert not passes
    assert "tigra/p1.6_delta0.05_norm1 has no checksum" in words


@pytest.mark.parametrize(
    ("values", "line"),
    [
        ({"seed": 1}, "seed is 1, not 0"),
        ({"starts": "shared"}, "starts is shared, not independent"),
        ({"case": "elliptic"}, "case is elliptic, not autoconvolution"),
        ({"case": ["elliptic", "autoconvolution"], "seed": 1}, "seed is 1, not 0"),
        ({"truth": {"n": 64}}, "truth.n is 64, not 512"),
        ({"tigra": {"step": {"cap": 0.1}}}, "tigra.step.cap is 0.1, not 0.02"),
        ({"landweber": {"tau": 3}}, "landweber.tau is 3.0, not 2.0"),
        ({"store": {"every": 500}}, "store.every is 500, not 0"),
        ({"grid": {"p": [1.2, 1.5]}}, "grid.p has [1.5], beyond the default [1.2, 1.6, 2.0]"),
        ({"grid": {"methods": "solve"}}, "grid.methods has ['solve'], beyond the default"),
    ],
)
def test_a_setting_that_bears_on_the_cells_is_named(values, line):
    [found] = other_settings(load_config(values))
    assert found.startswith(line)


@pytest.mark.parametrize(
    "values",
    [
        yaml.safe_load((ROOT / "config.yaml").read_text()),
        {"grid": {"p": "2.0", "start_norm": [1000, 1]}, "tigra": {"tau": "2"}},
        {"grid": {"methods": "tigra"}, "landweber": {"tau": 3}},
        {"solve": {"tau": 3}, "replication": {"draws": 2}, "elliptic": {"n": 32}},
    ],
)
def test_other_settings_do_not_hinder_the_comparison(values):
    assert other_settings(load_config(values)) == []


def test_the_command_renews_the_checksums(tmp_path, runs, monkeypatch, capsys):
    write_checksums(checksums([nudged(runs[0], "x"), *runs[1:]]), path := tmp_path / "kept.csv")
    monkeypatch.setattr(defaults, "default_cells", lambda: QUICK)
    monkeypatch.setattr(sys, "argv", ["", str(path)])
    runpy.run_module("dtigra.studies.verification")
    assert read_checksums(path) == checksums(runs)
    assert capsys.readouterr().out.endswith("1 of 3 checksums are new.\n")
