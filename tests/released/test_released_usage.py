"""A script, commands and a config for each release still run, and give its numbers."""

import json
import re
import runpy
import shlex
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT, Checkout, read_csv

from dtigra import cli

HERE = Path(__file__).parent
# Each release, and the options under which today's workflow does what it did.
RELEASES = {
    "b22c6db": ("--config", "starts=shared", "tigra={stop: level}"),
    "c21dd8c": (),
    "2c264f2": (),
}
LATER_TARGETS = {"2c264f2": ("sweep",)}
COMMANDS = [
    (release, line)
    for release in RELEASES
    for line in (HERE / release / "commands.txt").read_text().splitlines()[1:]
]
# `solve` reaches the same minimiser by another path, and so stops a little elsewhere.
TOLERANCES = {"default.csv": 1e-3, "solve.csv": 1e-3, "full_by_default.csv": 1e-3}
TOLERANCES |= {"peak_f.csv": 0.02, "spiked_f.csv": 0.02}  # the spline fit tunes α in another way
# By a word in the name of a script's value. A release took some tangents by finite differences.
SCRIPT_TOLERANCES = {"tangent": 1e-5, "solve": 1e-2}
# Solved in another way now, so the workflow does not remake these.
OTHER_PATH = re.compile("solve|own/peak|own/spiked")
# These runs amplify rounding, or rest on finite differences or on where SciPy's minimiser stops.
SENSITIVE = re.compile("landweber/.*norm500|suite/|minimiser/|irgnm/")
LOOSELY = 0.1


def assert_same(found, released, name, tolerance=1e-8):
    released = np.asarray(released)
    if released.dtype.kind in "fi":
        scale = np.nanmax(np.abs(released), initial=0)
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
    if "irgnm/" in path.as_posix():  # an exact derivative costs fewer calls
        released = released.drop_vars("evaluations_so_far")
    for name, variable in released.variables.items():
        assert_same(found[name].values, variable.values, f"{name} in {path.name}", tolerance)


def assert_same_summary(path, released):
    for found, row in zip(read_csv(path), read_csv(released), strict=True):
        assert list(found) == list(row)
        assert (found["answer"], found["status"]) == (row["answer"], row["status"])
        assert path.with_name(row["answer"]).with_suffix(".svg").exists()
        for name in ("position", "width", "area"):
            assert float(row[f"{name}_low"]) < float(found[name]) < float(row[f"{name}_high"])


@pytest.fixture
def folder(release, tmp_path):
    """The user's folder, with the release's inputs and results. All have today's date."""
    shutil.copytree(HERE / release, tmp_path, copy_function=shutil.copy, dirs_exist_ok=True)
    return tmp_path


@pytest.mark.parametrize("release", RELEASES)
def test_the_script(release, capsys):
    runpy.run_path(str(HERE / release / "script.py"))
    found = json.loads(capsys.readouterr().out)
    for name, released in json.loads((HERE / release / "script.json").read_text()).items():
        tolerance = next((v for word, v in SCRIPT_TOLERANCES.items() if word in name), 1e-8)
        assert_same(found[name], released, name, tolerance)


@pytest.mark.parametrize(("release", "line"), COMMANDS)
def test_a_command(release, line, folder, monkeypatch):
    code, _, *words = shlex.split(line)
    monkeypatch.chdir(folder)
    try:
        assert cli.main(words) == int(code)
    except SystemExit as end:
        assert end.code == int(code)
    if code == "2" or len(words) < 4:
        return
    output = folder / next(word for flag, word in pairwise(words) if flag in ("-o", "--output"))
    assert output.exists()
    if output.is_dir():
        assert_same_summary(output / "summary.csv", HERE / release / "answers/summary.csv")
        return
    if "--plot" in words:
        assert output.with_suffix(".png" if words[-1] == "--plot" else ".svg").exists()
    if output.suffix == ".nc":
        assert_same_file(output, HERE / release / "answers" / output.name)
    elif code == "0":
        found, released = read_csv(output), read_csv(HERE / release / "answers" / output.name)
        assert list(found[0]) == list(released[0])
        for name, tolerance in (("t", 1e-12), ("f", TOLERANCES.get(output.name, 1e-8))):
            columns = ([float(row[name]) for row in rows] for rows in (found, released))
            assert_same(*columns, name, tolerance)


def snakemake(release, folder, *arguments):
    options = ("-s", ROOT / "Snakefile", "--configfile", "config.yaml", *RELEASES[release])
    return Checkout.empty(folder).snakemake(*arguments, *options)


def kept_results(release):
    files = filter(Path.is_file, (HERE / release).glob("results/**/*"))
    return [path.relative_to(HERE / release) for path in files]


@pytest.mark.parametrize("release", RELEASES)
def test_the_targets_plan_every_path_and_trust_no_file_without_a_record(release, folder):
    targets = "all", "own", "replication", "comparison", "theory", *LATER_TARGETS.get(release, ())
    plan = snakemake(release, folder, "--dry-run", *targets, *kept_results(release))
    planned = set(", ".join(re.findall(r"^    output: (.+)", plan, re.MULTILINE)).split(", "))
    assert set((folder / "paths.txt").read_text().split()) - planned == set()


@pytest.mark.parametrize("release", RELEASES)
def test_the_config_gives_the_releases_numbers_in_its_results_folder(release, folder):
    kept = [path for path in kept_results(release) if not OTHER_PATH.search(path.as_posix())]
    copied = {path: (folder / path).stat().st_mtime_ns for path in kept}
    snakemake(release, folder, *kept, "results/tables/methods.csv")

    for path in kept:
        assert (folder / path).stat().st_mtime_ns > copied[path]
        if path.suffix == ".nc":
            assert_same_file(folder / path, HERE / release / path)
            continue
        for found, released in zip(
            read_csv(folder / path), read_csv(HERE / release / path), strict=True
        ):
            assert list(found) == list(released)
            assert found.pop("status") == released.pop("status")
            numbers = ([float(text or "nan") for text in row.values()] for row in (found, released))
            is_sensitive = path.stem == "table2" and found["start_norm"] == "500"
            tolerance = LOOSELY if is_sensitive else 1e-8
            assert next(numbers) == pytest.approx(next(numbers), rel=tolerance, nan_ok=True)


@pytest.mark.parametrize("release", ["b22c6db"])
def test_touch_adopts_a_file_without_a_record(release, folder):
    snakemake(release, folder, "--touch", "results/data/truth.nc")
    assert "Nothing to be done" in snakemake(release, folder, "--dry-run", "results/data/truth.nc")
