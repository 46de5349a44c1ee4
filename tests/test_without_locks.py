"""A file system without locks, made by a library whose `flock` always fails."""

import fcntl
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT, Checkout

from dtigra.files.netcdf import read_dataset, write_dataset

SHIM = """
#include <errno.h>
#include <stdlib.h>
int flock(int file, int how) { errno = atoi(getenv("FLOCK_ERRNO")); return -1; }
"""
VARIABLE = "HDF5_USE_FILE_LOCKING"
CELL = "results/runs/tigra/p1.6_delta0.05_norm1.nc"
LIBRARY = """
import os, netCDF4, xarray
from pathlib import Path
from dtigra.files import load_grid
from dtigra.files.netcdf import read_dataset, write_dataset
from dtigra.measured import read

write_dataset(read_dataset(Path("{cell}")), Path("copy.nc"))
print(load_grid(["copy.nc"]).iterations.item(), read("data.nc").y[-1])
print(os.environ.get("HDF5_USE_FILE_LOCKING"))
"""
TAKING_TURNS = """
import os, sys, time
from pathlib import Path
import locking

locking.BEAT, locking.PATIENCE = 0.02, float(sys.argv[1])
with locking.locked(Path("lock")):
    print("in", flush=True)
    for word in sys.stdin:
        os._exit(0)  # as if killed
    with open("left", "a") as file:
        print(sys.argv[2], file=file)
"""


@pytest.fixture(scope="module")
def no_locks(tmp_path_factory):
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("needs Linux and a C compiler")
    shim = tmp_path_factory.mktemp("shim") / "no_flock.so"
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", shim]
    subprocess.run(command, input=SHIM, text=True, check=True)
    unset = {name: value for name, value in os.environ.items() if name != VARIABLE}
    return unset | {"LD_PRELOAD": str(shim), "FLOCK_ERRNO": "37"}


def python(*arguments, cwd, env):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, no_locks):
    """With one cell that the workflow made there, and data whose answer is f = 2."""
    project = Checkout.empty(tmp_path_factory.mktemp("no locks"))
    words = ["-s", ROOT / "Snakefile", "--cores", "1", CELL, "--config", "truth={n: 16}"]
    done = python("-m", "snakemake", *words, cwd=project.folder, env=no_locks)
    assert done.returncode == 0, done.stderr
    s = np.arange(1, 25) / 2
    xr.Dataset({"y": ("s", 4 * s)}, {"s": s}).to_netcdf(project.folder / "data.nc")
    return project.folder


def can_be_edited(path):
    """Only a file that HDF5 itself wrote to the disk can."""
    xr.Dataset({"note": 1}).to_netcdf(path, mode="a")
    return read_dataset(path).note == 1


def test_the_workflow_makes_a_cell(folder):
    assert read_dataset(folder / CELL).status == "converged"
    assert can_be_edited(shutil.copy(folder / CELL, folder / "edited.nc"))


def test_the_command_reads_and_writes_netcdf(folder, no_locks):
    main = "from dtigra.cli import main; main('solve data.nc -o f.nc --noise 0.01'.split())"
    done = python("-c", main, cwd=folder, env=no_locks | {"FLOCK_ERRNO": "524"})
    assert done.stderr == ""
    assert read_dataset(folder / "f.nc").f.values == pytest.approx(2, abs=0.1)
    assert can_be_edited(folder / "f.nc")


def test_the_library_works_though_hdf5_was_loaded_first(folder, no_locks):
    done = python("-c", LIBRARY.format(cell=CELL), cwd=folder, env=no_locks)
    cell = read_dataset(folder / CELL)
    assert done.stdout.split() == [f"{cell.iterations:.1f}", "48.0", "None"], done.stderr
    xr.testing.assert_equal(read_dataset(folder / "copy.nc"), cell)


def test_a_user_who_asks_for_locks_is_not_overruled(folder, no_locks):
    main = "from dtigra.cli import main; exit(main('solve data.nc -o f.nc'.split()))"
    assert python("-c", main, cwd=folder, env=no_locks | {VARIABLE: "TRUE"}).returncode == 2


def test_a_lock_that_a_writer_holds_is_respected(tmp_path, no_locks):
    write_dataset(xr.Dataset({"x": 1}), tmp_path / "x.nc")
    reading = "from dtigra.files.netcdf import read_parts; read_parts('x.nc')"
    with (tmp_path / "x.nc").open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        done = python("-c", reading, cwd=tmp_path, env=no_locks | {"LD_PRELOAD": ""})
    assert "HDF error" in done.stderr


def builder(name, cwd, env, patience=0.5):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", TAKING_TURNS, str(patience), name]
    env = env | {"PYTHONPATH": str(ROOT / "envs")}
    return subprocess.Popen(command, cwd=cwd, env=env, text=True, **pipes)


@pytest.mark.parametrize("change", [{"LD_PRELOAD": ""}, {"FLOCK_ERRNO": "38"}], ids=str)
def test_two_builders_take_turns(tmp_path, no_locks, change):
    with builder("first", tmp_path, no_locks | change) as first:
        assert first.stdout.readline() == "in\n"
        with builder("second", tmp_path, no_locks | change) as second:
            second.stdin.close()
            try:
                assert "waiting for another call" in second.stderr.readline()
                with pytest.raises(subprocess.TimeoutExpired):
                    second.wait(0.8)  # longer than its patience with a dead builder
            finally:
                first.stdin.close()
            assert (first.wait(10), second.wait(10)) == (0, 0)
    assert (tmp_path / "left").read_text() == "first\nsecond\n"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["left", "lock"]


def test_a_killed_builder_is_not_awaited_for_ever(tmp_path, no_locks):
    builder("killed", tmp_path, no_locks).communicate("die\n")
    assert (tmp_path / "lock.held").is_dir()
    builder("next", tmp_path, no_locks, patience=0.1).communicate(timeout=10)
    assert (tmp_path / "left").read_text() == "next\n"
