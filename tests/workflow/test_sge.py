"""The workflow on a real Grid Engine."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pytest
import xarray as xr
from helpers import ROOT, Checkout

# These tests look at the whole queue, so they need a Grid Engine of their own.
pytestmark = pytest.mark.skipif(
    not os.environ.get("DTIGRA_TEST_SGE"), reason="no test Grid Engine: use .ci/local-sge"
)

PROFILE = ("--profile", "workflow/profiles/cluster-generic", "--seconds-between-status-checks", "1")
SMALL = {"truth": {"n": 32}, "grid": {"p": 1.6, "delta": 0.05, "start_norm": [1, 2, 3]}}
PLUGIN = """
import os, pathlib, shutil, sys
import numpy as np
import dtigra

@dtigra.method(work=lambda *_: (10, 10, 1))
def picky(problem, x0):
    with open("calls", "a") as file:
        print(round(np.linalg.norm(x0)), "dtigra_runtime.server" in sys.modules, file=file)
    assert shutil.which("my-tool") and os.environ["LD_LIBRARY_PATH"] == "/my libraries"
    assert round(np.linalg.norm(x0)) != 2, "this start is refused"
    return dtigra.Result.of(problem, x0)
"""


def queue():
    listing = subprocess.check_output(["qstat", "-u", "*"], text=True)
    return re.findall(r"(?m)^ *(\d+) ", listing)


def wait_until(condition, process=None):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline and (process is None or process.poll() is None)
        time.sleep(0.1)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Checkout(tmp_path_factory.mktemp("the clone"), **SMALL)
    project.snakemake("--until", "noisy_data")
    return project


@pytest.fixture
def held(project):
    """Starts Snakemake, as from a terminal, with jobs that wait in the queue."""
    env = os.environ | {"DTIGRA_SCHEDULER": "sge", "DTIGRA_SUBMIT_OPTIONS": "-h"}
    started = []

    def start(*words):
        command = project.command("--nolock", *PROFILE, *words)
        options = {"cwd": project.folder, "env": env, "stderr": subprocess.DEVNULL}
        started.append(subprocess.Popen(command, start_new_session=True, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
    subprocess.run(["qdel", *queue()], capture_output=True)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_no_job_stays_in_the_queue(held, name):
    """Ctrl-C comes amid the submissions. A kill there could hide the id of the latest job."""
    snakemake = held("--group-components", "seconds_per_job=1")
    wait_until(lambda: len(queue()) >= (2 if name == "SIGINT" else 6), snakemake)
    time.sleep(0 if name == "SIGINT" else 1)
    os.killpg(snakemake.pid, getattr(signal, name))
    assert snakemake.wait(100) != 0
    if name in ("SIGHUP", "SIGKILL"):  # Snakemake is gone at once, and the watchdog acts after it
        wait_until(lambda: not queue())
    assert queue() == []


@pytest.mark.parametrize("words", [[], ["--groups", "cell=g", "--group-components", "g=72"]])
def test_a_group_asks_for_one_cells_memory_and_time_for_all(held, words):
    wait_until(queue, held(*words))
    [job] = queue()
    shown = subprocess.check_output(["qstat", "-j", job], text=True)
    assert 1000 <= int(re.search(r"mem_free=(\d+)M", shown)[1]) < 1100
    assert int(re.search(r"h_rt=(\d+)", shown)[1]) == 60 * (4 + 1)  # six cells of a second


def test_a_job_that_cannot_start_is_deleted_with_its_reason(project):
    env = {"DTIGRA_SCHEDULER": "sge", "DTIGRA_SUBMIT_OPTIONS": "-i /absent"}
    cell = "results/runs/tigra/p1.6_delta0.05_norm1.nc"
    output = project.snakemake(cell, *PROFILE, "--retries", "1", env=env, succeeds=False)
    assert len(re.findall("cannot start, and is deleted: .*/absent", output)) == 2
    assert queue() == []


def test_a_failing_cell_spares_its_companions_in_a_folder_elsewhere_with_spaces(project, tmp_path):
    (folder := tmp_path / "Ann's work").mkdir()
    (environment := tmp_path / "an environment").symlink_to(sys.prefix)
    shutil.copy(shutil.which("true"), folder / "my-tool")
    (folder / "mine.py").write_text(PLUGIN)
    env = {"PATH": f"{folder}:{os.environ['PATH']}", "LD_LIBRARY_PATH": "/my libraries"}
    config = "--config", "plugins=mine.py", "grid={methods: [picky, tigra]}"
    command = [environment / "bin/python", "-m", "snakemake", "-d", folder, *PROFILE]
    done = subprocess.run(
        [*command, "--retries", "1", "--until", "cell", *config],
        cwd=project.folder,
        env=os.environ | env | {"DTIGRA_SCHEDULER": "sge", "DTIGRA_OUTPUT": "full"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 1
    assert re.findall(r"Submitted (group job|job)", done.stderr) == ["group job", "job"], (
        done.stderr
    )
    # All ran once, warm. Then the failing one ran again, alone.
    calls = (folder / "calls").read_text().splitlines()
    assert (sorted(calls[:3]), calls[3:]) == (["1 True", "2 True", "3 True"], ["2 False"])
    assert "refused" in (folder / "results/logs/runs/picky/p1.6_delta0.05_norm2.log").read_text()
    assert len(list(folder.glob("results/runs/*/*.nc"))) == 5
    planned = project.planned("-d", folder, "--until", "cell", "--rerun-incomplete", *config)
    assert planned == {"runs/picky/p1.6_delta0.05_norm2.nc"}

    (local := Checkout.empty(tmp_path)).snakemake(
        cell := "results/runs/tigra/p1.6_delta0.05_norm2.nc",
        *("-s", ROOT / "Snakefile", "--config", "truth={n: 32}"),
    )
    xr.testing.assert_identical(*(xr.load_dataset(f / cell) for f in (folder, local.folder)))
