"""A script, commands and a config for release b22c6db still run, and give its numbers."""

import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT, Checkout, read_csv

from dtigra import cli

HERE = Path(__file__).parent
COMMANDS = (HERE / "commands.txt").read_text().splitlines()[1:]
# `solve` reaches the same minimiser by another path, and so stops a little elsewhere.
TOLERANCES = {"default.csv": 1e-3, "solve.csv": 1e-3, "full_by_default.csv": 1e-3}
# These runs amplify rounding, or rest on SciPy's minimiser, which stops where rounding has it.
SENSITIVE = re.compile("landweber/.*norm500|suite/|minimiser/")
LOOSELY = 0.1
AS_RELEASED = ("--config", "starts=shared", "tigra={stop: level}")


def assert_same(found, released, name, tolerance=1e-8):
    released = np.asarray(released)
    if released.dtype.kind in "fi":
        scale = np.nanmax(np.abs(released))
        np.testing.assert_allclose(found, released, tolerance, tolerance * scale, err_msg=name)
    else:
        np.testing.assert_array_equal(found, released, name)


def assert_same_file(path, released):
    """The file may have gained variables and attributes."""
    found, released = xr.load_dataset(path), xr.load_dataset(released)
    assert found.attrs.keys() >= released.attrs.keys()
    assert all(found[name].dims == variable.dims for name, variable in released.variables.items())
    tolerance = 1e-8
    if SENSITIVE.search(path.as_posix()):
        ends = {"record": [0, -1]} if "record" in found.dims else {}
        found, released, tolerance = found.isel(ends), released.isel(ends), LOOSELY
        released = released.drop_vars("minimiser_gradient", errors="ignore")  # zero but for that
    for name, variable in released.variables.items():
        assert_same(found[name].values, variable.values, f"{name} in {path.name}", tolerance)


@pytest.fixture
def folder(tmp_path):
    for name in ("scan.csv", "full.txt", "config.yaml"):
        shutil.copy(HERE / name, tmp_path)
    return tmp_path


def test_the_script(capsys):
    runpy.run_path(str(HERE / "script.py"))
    found = json.loads(capsys.readouterr().out)
    for name, released in json.loads((HERE / "script.json").read_text()).items():
        assert_same(found[name], released, name)


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command(line, folder, monkeypatch):
    code, _, *words = shlex.split(line)
    monkeypatch.chdir(folder)
    try:
        assert cli.main(words) == int(code)
    except SystemExit as end:
        assert end.code == int(code)
    if code == "2" or len(words) < 4:
        return
    output = folder / words[3]
    assert output.exists()
    if "--plot" in words:
        assert output.with_suffix(".png" if words[-1] == "--plot" else ".svg").exists()
    if output.suffix == ".nc":
        assert_same_file(output, HERE / "answers" / output.name)
    elif code == "0":
        found, released = read_csv(output), read_csv(HERE / "answers" / output.name)
        assert list(found[0]) == list(released[0])
        for name, tolerance in (("t", 1e-12), ("f", TOLERANCES.get(output.name, 1e-8))):
            columns = ([float(row[name]) for row in rows] for rows in (found, released))
            assert_same(*columns, name, tolerance)


def snakemake(folder, *arguments):
    options = ("-s", ROOT / "Snakefile", "--configfile", "config.yaml", *AS_RELEASED)
    return Checkout.empty(folder).snakemake(*arguments, *options)


def test_the_targets_plan_every_path_and_trust_no_file_without_a_record(folder):
    shutil.copytree(HERE / "results", folder / "results", copy_function=shutil.copy)
    plan = snakemake(folder, "--dry-run", "all", "own", "replication", "comparison", "theory")
    planned = set(", ".join(re.findall(r"^    output: (.+)", plan, re.MULTILINE)).split(", "))
    assert set((HERE / "paths.txt").read_text().split()) - planned == set()


def test_the_config_gives_the_releases_numbers_in_its_results_folder(folder):
    shutil.copytree(HERE / "results", folder / "results")
    # Not those that depend on the path of `solve`.
    kept = [path.relative_to(HERE) for path in HERE.glob("results/**/*.*")]
    kept = [path for path in kept if "solve" not in str(path)]
    snakemake(folder, *kept, "results/tables/methods.csv")

    for path in kept:
        assert (folder / path).stat().st_mtime > (HERE / path).stat().st_mtime
        if path.suffix == ".nc":
            assert_same_file(folder / path, HERE / path)
            continue
        for found, released in zip(read_csv(folder / path), read_csv(HERE / path), strict=True):
            assert list(found) == list(released)
            assert found.pop("status") == released.pop("status")
            numbers = ([float(text or "nan") for text in row.values()] for row in (found, released))
            is_sensitive = path.stem == "table2" and found["start_norm"] == "500"
            tolerance = LOOSELY if is_sensitive else 1e-8
            assert next(numbers) == pytest.approx(next(numbers), rel=tolerance, nan_ok=True)


def test_touch_adopts_a_file_without_a_record(folder):
    shutil.copytree(HERE / "results/data", folder / "results/data")
    snakemake(folder, "--touch", "results/data/truth.nc")
    assert "Nothing to be done" in snakemake(folder, "--dry-run", "results/data/truth.nc")
