"""The workflow on a real Slurm."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import contextmanager, suppress

import psutil
import pytest
import xarray as xr
from helpers import ROOT, Checkout, blocks, read_csv

QUICK = ("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2")
PROFILE = ("--profile", ROOT / "workflow/profiles/slurm", *QUICK)
SMALL = {"truth": {"n": 64}, "grid": {"p": 1.6, "delta": 0.05, "start_norm": [1, 20]}}


def slurm_is_local():
    if not (shutil.which("scontrol") and os.environ.get("SLURM_CONF")):
        return False
    config = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True).stdout
    return bool(re.search(r"^ClusterName\s+= local$", config, re.MULTILINE))


# Tests do not submit to a shared cluster unasked.
pytestmark = pytest.mark.skipif(
    not (os.environ.get("DTIGRA_TEST_SLURM") or slurm_is_local()),
    reason="no test Slurm: use .ci/local-slurm, or set DTIGRA_TEST_SLURM=1 on a cluster",
)


def run(command, folder, cancel_first=False, prefix=()):
    """Snakemake's exit code and output, and the ids of the jobs that it submitted."""
    lines, jobs = [], []
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    limited = [*prefix, "timeout", "--kill-after=10", "300", *command]
    with subprocess.Popen(limited, cwd=folder, **options) as process:
        for line in process.stdout:
            print(line, end="")
            lines.append(line)
            if submitted := re.search(r"submitted with SLURM jobid (\d+)", line):
                if cancel_first and not jobs:
                    subprocess.run([*prefix, "scancel", submitted[1]], check=True)
                jobs.append(submitted[1])
    return process.returncode, "".join(lines), jobs


def shown(job):
    text = subprocess.check_output(["scontrol", "show", "job", job], text=True)
    return dict(re.findall(r"(\w+)=(\S+)", text))


def mebibytes(job):
    return int(shown(job)["MinMemoryNode"].removesuffix("M"))


@contextmanager
def peak_memory(folder):
    """For each job that runs in the folder, the peak of its processes' summed RSS, in MiB."""
    peaks, done = Counter(), threading.Event()

    def sample():
        while not done.wait(0.1):
            sums = Counter()
            for process in psutil.process_iter():
                with suppress(psutil.Error):
                    if process.cwd() == str(folder):
                        sums[process.environ().get("SLURM_JOB_ID")] += process.memory_info().rss
            for job in sums.keys() - {None}:
                peaks[job] = max(peaks[job], sums[job] / 2**20)

    thread = threading.Thread(target=sample)
    thread.start()
    try:
        yield peaks
    finally:
        done.set()
        thread.join()


def cells(project):
    return {path.relative_to(project.results): path for path in project.results.glob("runs/*/*.nc")}


def test_a_cancelled_job_is_reported_then_retried_and_the_arrays_equal_a_local_run(tmp_path):
    cluster, local = Checkout(tmp_path / "cluster", **SMALL), Checkout(tmp_path / "local", **SMALL)

    command = cluster.command(*PROFILE, "--group-components", "seconds_per_job=1")  # each alone
    code, _, jobs = run([*command, "--retries", "0"], cluster.folder, cancel_first=True)
    assert code == 1
    assert [shown(job)["JobState"] for job in jobs] == ["CANCELLED"] + 3 * ["COMPLETED"]
    kept = {path: path.stat().st_mtime_ns for path in cells(cluster).values()}
    assert len(kept) == 3

    code, _, [cancelled, retried] = run(command, cluster.folder, cancel_first=True)
    assert (code, shown(retried)["JobState"]) == (0, "COMPLETED")
    assert shown(retried)["TimeLimit"] > shown(cancelled)["TimeLimit"]
    assert mebibytes(retried) == 2 * mebibytes(cancelled)
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert (cluster.results / "figures/convergence.png").exists()

    local.snakemake("--until", "cell")
    assert cells(local).keys() == cells(cluster).keys()
    for name in cells(local):
        xr.testing.assert_identical(*(xr.load_dataset(p.results / name) for p in (local, cluster)))


def test_a_plugin_and_a_sweep_run_within_their_memory_with_a_space_in_every_path(tmp_path):
    clone, folder = Checkout(tmp_path / "the clone").folder, tmp_path / "Ann's work"
    (environment := tmp_path / "an environment").symlink_to(sys.prefix)
    folder.mkdir()
    (plugin := tmp_path / "my method.py").write_text(blocks("docs/own-method.md", "python")[0])
    grid = "{methods: heavy, p: 1.6, delta: 0.05, start_norm: 1}"
    sweep = "{tigra: {factor: [0.5], step: {cap: [0.01, 0.02]}}}"
    (folder / "my config.yaml").write_text(f"plugins: [{plugin}]\ngrid: {grid}\nsweep: {sweep}")
    command = [environment / "bin/python", "-m", "snakemake", "results/tables/methods.csv", "sweep"]
    command += ["-s", clone / "Snakefile", "--profile", clone / "workflow/profiles/slurm", *QUICK]
    command += ["--retries", "0", "--configfile", "my config.yaml"]
    with peak_memory(folder) as peaks:
        code, _, jobs = run([*command, "--config", "heavy={momentum: 0.8}"], folder)

    assert (code, len(jobs)) == (0, 2)  # a method of unknown speed, and the two swept cells
    small, large = read_csv(folder / "results/sweep/sweep.csv")
    assert (small["step.cap"], large["step.cap"], large["status"]) == ("0.01", "0.02", "converged")
    assert int(small["iterations"]) > int(large["iterations"])
    rows = read_csv(folder / "results/tables/methods.csv")
    assert [(row["method"], row["status"]) for row in rows] == [("heavy", "converged")]
    heavy = xr.load_dataset(folder / "results/runs/heavy/p1.6_delta0.05_norm1.nc")
    assert '"momentum": 0.8' in heavy.settings
    if slurm_is_local():  # or the jobs' processes are out of sight
        for job in jobs:
            assert mebibytes(job) / 3 < peaks[job] < mebibytes(job)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGHUP])
def test_no_job_stays_in_the_queue(tmp_path, ending):
    def waiting():
        listing = subprocess.check_output(["squeue", "--noheader", "--format=%Z"], text=True)
        return str(tmp_path) in listing.splitlines()

    command = Checkout(tmp_path, **SMALL).command(*PROFILE)
    command += ["--default-resources", "slurm_extra='--hold'"]
    snakemake = subprocess.Popen(command, cwd=tmp_path, start_new_session=True)
    while not waiting():
        assert snakemake.poll() is None
        time.sleep(0.2)
    os.killpg(snakemake.pid, ending)
    assert snakemake.wait(100) != 0
    deadline = time.monotonic() + 60
    while waiting():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_a_path_that_the_shell_would_expand_is_refused_at_once(tmp_path):
    (folder := tmp_path / "US$ 5").mkdir()
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", *PROFILE]
    code, output, jobs = run(command, folder)
    assert (code, jobs) == (1, [])
    assert f"cannot pass a path with $ to a Slurm job; rename {folder}" in output
    assert "Traceback" not in output


@pytest.fixture
def forgetful_slurm():
    """The words that run a command under a second Slurm, which forgets a job after 2 s."""
    if not slurm_is_local():
        pytest.skip("it needs a Slurm of its own: use .ci/local-slurm")
    with tempfile.TemporaryDirectory(prefix="slurm.", dir="/tmp") as state:  # short, for sockets
        script = ["env", f"LOCAL_SLURM_DIR={state}", "LOCAL_SLURM_MIN_JOB_AGE=2"]
        script.append(ROOT / ".ci/local-slurm")
        subprocess.run([*script, "start"], check=True)
        yield [*script, "run"]
        subprocess.run([*script, "stop"], check=True)


def test_a_forgotten_job_is_judged_by_whether_its_results_are_new(tmp_path, forgetful_slurm):
    project, name = Checkout(tmp_path, **SMALL), "results/runs/tigra/p1.6_delta0.05_norm1.nc"
    project.snakemake(name)
    command = project.command(name, *PROFILE, "--latency-wait", "1", "--config", "tigra={tau: 3}")

    code, output, jobs = run(command, tmp_path, cancel_first=True, prefix=forgetful_slurm)
    assert (code, len(jobs)) == (0, 2)  # the old file did not pass for the cancelled job's
    assert f"Slurm job {jobs[0]} left the queue without writing its results" in output
    assert '"tau": 3' in xr.load_dataset(tmp_path / name).settings
