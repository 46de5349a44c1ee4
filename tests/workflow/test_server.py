"""The warm server: failures stay apart, and nothing outlives Snakemake."""

import os
import signal
import subprocess
import time

import psutil
import pytest
import xarray as xr
from helpers import ROOT, Checkout

PLUGIN = """
import os, pathlib, time, dtigra

@dtigra.method
def crash(problem, x0):
    os.kill(os.getpid(), 11)

@dtigra.method
def endless(problem, x0):
    pathlib.Path("started").touch()
    time.sleep(300)

@dtigra.method
def edit(problem, x0):
    file = pathlib.Path(dtigra.__file__).with_name("version.py")
    file.write_text('__version__ = "edited"')
    return dtigra.Result.of(problem, x0)
"""
CELL = "results/runs/{}/p1.6_delta0.05_norm1.nc"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    grid = {"p": 1.6, "delta": 0.05, "start_norm": 1}
    project = Checkout(tmp_path_factory.mktemp("server"), truth={"n": 32}, grid=grid)
    (project.folder / "mine.py").write_text(PLUGIN)
    return project


def targets(*methods):
    profile = ["--profile", str(ROOT / "workflow/profiles/local")]
    return [*map(CELL.format, methods), *profile, "--config", "plugins=mine.py"]


def test_a_crash_is_reported_in_brief_output_and_spares_the_other_cells(project):
    output = project.snakemake(
        *targets("crash", "tigra"), succeeds=False, env={"DTIGRA_OUTPUT": "brief"}
    )
    assert "the job was ended by signal 11" in output and "Error in rule cell" in output
    assert "3 of 4 jobs done" in output and "Finished jobid" not in output
    assert xr.load_dataset(project.folder / CELL.format("tigra")).status == "converged"
    header, row = (project.results / "benchmarks/runs/tigra/p1.6_delta0.05_norm1.tsv").open()
    assert 50 < float(dict(zip(header.split(), row.split(), strict=True))["max_rss"]) < 1000


@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_nothing_outlives_snakemake(project, how):
    (flag := project.folder / "started").unlink(missing_ok=True)
    command = project.command("--cores", "1", "--nolock", *targets("endless"))
    run = psutil.Popen(command, cwd=project.folder, start_new_session=True, stderr=subprocess.PIPE)
    while not flag.exists():
        assert run.poll() is None, run.stderr.read()
        time.sleep(0.05)
    started = run.children(recursive=True)
    assert any("dtigra_runtime.server" in " ".join(process.cmdline()) for process in started)
    os.killpg(run.pid, signal.SIGINT) if how == "ctrl-c" else run.kill()
    alive = psutil.wait_procs([run, *started], timeout=10)[1]
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
    run.stderr.close()


def test_a_job_after_an_edit_gets_the_new_code(project):
    first = ["--prioritize", CELL.format("edit")]
    project.snakemake(*targets("edit", "landweber"), *first, cores="1")
    before, after = (
        xr.load_dataset(project.folder / CELL.format(m)) for m in ("edit", "landweber")
    )
    assert ("edited" in before.versions, "edited" in after.versions) == (False, True)
