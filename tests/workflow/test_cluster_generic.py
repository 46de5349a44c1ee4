"""The profile for PBS, SGE and LSF, with local scripts in place of their commands."""

import os
import subprocess

import pytest
import xarray as xr
from helpers import ROOT, Checkout

PROFILE = ROOT / "workflow/profiles/cluster-generic"
# It loses its first job, as a scheduler may kill one, and runs the others from another folder.
QSUB = """
echo "$@" >> "$HERE/submitted"
id=$(($(wc -l < "$HERE/submitted")))
cat > "$HERE/$id.sh"
if [ $id -gt 1 ]; then
    touch "$HERE/$id.running"
    (cd / && sh "$HERE/$id.sh"; rm "$HERE/$id.running") > "$HERE/$id.log" 2>&1 < /dev/null &
fi
echo $id
"""
QSTAT = '[ -e "$HERE/$2.running" ] || { echo "Following jobs do not exist: $2" >&2; exit 1; }'


class Cluster:
    def __init__(self, folder, scheduler):
        self.folder, self.commands = folder, folder / "bin"
        self.commands.mkdir()
        path = f"{self.commands}{os.pathsep}{os.environ['PATH']}"
        self.env = {"PATH": path, "DTIGRA_SCHEDULER": scheduler, "HERE": str(self.commands)}

    def provide(self, name, script):
        (self.commands / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.commands / name).chmod(0o755)

    def call(self, action, *words):
        options = {"cwd": self.folder, "env": os.environ | self.env, "text": True}
        return subprocess.run([PROFILE / action, *words], capture_output=True, **options)

    def submit(self, body="true"):
        properties = '{"rule": "cell", "resources": {"mem_mb": 1200, "runtime": 65}}'
        (self.folder / "job's.sh").write_text(f"#!/bin/sh\n# properties = {properties}\n{body}\n")
        return self.call("submit", "job's.sh")

    def statuses(self, job_id, looks=1):
        return [self.call("status", job_id).stdout.strip() for _ in range(looks)]


@pytest.mark.parametrize(
    ("scheduler", "commands", "accepted", "job_id", "limits", "waiting", "ended"),
    [
        (
            "pbs",
            ("qsub", "qstat", "qdel"),
            "17.head",
            "17.head",
            "-l walltime=1:05:00,mem=1200mb",
            "    job_state = Q",
            "qstat: Unknown Job Id 17.head",
        ),
        (
            "sge",
            ("qsub", "qstat", "qdel"),
            "17",
            "17",
            "-l h_rt=1:05:00,mem_free=1200M",
            "error: unable to contact qmaster",
            "Following jobs do not exist: 17",
        ),
        (
            "lsf",
            ("bsub", "bjobs", "bkill"),
            "Job <17> is submitted to default queue <normal>.",
            "17",
            "-W 65 -M 1200MB -R rusage[mem=1200MB]",
            "PEND",
            "EXIT",
        ),
    ],
    ids=["pbs", "sge", "lsf"],
)
def test_a_job_is_submitted_with_its_limits_and_not_awaited_once_killed(
    tmp_path, scheduler, commands, accepted, job_id, limits, waiting, ended
):
    cluster, (submit, query, cancel) = Cluster(tmp_path, scheduler), commands
    cluster.env["DTIGRA_SUBMIT_OPTIONS"] = "-q short"
    cluster.provide(submit, f"echo \"$@\" > words; echo 'A warning' >&2; echo '{accepted}'")
    cluster.provide(cancel, 'echo "$@" > cancelled')
    assert cluster.submit().stdout == f"{job_id}\n"
    assert (tmp_path / "words").read_text().endswith(f"{limits} -q short\n")
    cluster.provide(query, f"echo '{waiting}'")
    assert cluster.statuses(job_id, 8) == 8 * ["running"]
    cluster.call("cancel", job_id, "18")
    assert (tmp_path / "cancelled").read_text() == f"{job_id} 18\n"
    cluster.provide(query, f"echo '{ended}'")
    assert cluster.statuses(job_id, 7) == [*6 * ["running"], "failed"]


def test_a_job_gives_its_own_verdict_even_under_a_used_id(tmp_path):
    cluster = Cluster(tmp_path, "sge")
    cluster.provide("qsub", "(cd / && sh); echo 17")
    for body, verdict in ("true", "success"), ("exit 3", "failed"):
        cluster.submit(body)
        assert cluster.statuses("17") == [verdict]


@pytest.mark.parametrize(
    ("scheduler", "query", "answer", "looks"),
    [
        ("pbs", "qstat", "job_state = H\n comment = job held, too many failed attempts to run", 1),
        ("lsf", "bjobs", "UNKWN", 7),
        ("lsf", "bjobs", "POST_ERR", 7),
    ],
)
def test_a_job_that_will_never_report_is_deleted(tmp_path, scheduler, query, answer, looks):
    cluster = Cluster(tmp_path, scheduler)
    cluster.provide(query, f"echo '{answer}'")
    cluster.provide("bkill" if scheduler == "lsf" else "qdel", 'echo "$@" > cancelled')
    assert cluster.statuses("17", looks) == ["running"] * (looks - 1) + ["failed"]
    assert (tmp_path / "cancelled").read_text() == "17\n"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("-l select=1:ncpus=1,place=pack", "-l select=1:ncpus=1:mem=1200mb,place=pack"),
        ("-lselect=1:mem=4gb", "-lselect=1:mem=4gb"),
    ],
)
def test_pbs_pro_gets_the_memory_within_a_select(tmp_path, options, expected):
    cluster = Cluster(tmp_path, "pbs")
    cluster.env["DTIGRA_SUBMIT_OPTIONS"] = options
    cluster.provide("qsub", 'echo "$@" > words; echo 17')
    cluster.submit()
    assert (tmp_path / "words").read_text().endswith(f"-l walltime=1:05:00 {expected}\n")


@pytest.mark.parametrize(("state", "code"), [("do not exist", 0), ("job_number: 17", 1)])
def test_cancelling_fails_only_if_a_job_is_left(tmp_path, state, code):
    cluster = Cluster(tmp_path, "sge")
    cluster.provide("qdel", "echo denied; exit 1")
    cluster.provide("qstat", f"echo '{state}'")
    done = cluster.call("cancel", "17")
    assert (done.returncode, done.stderr.strip()) == (code, "denied" * code)


def test_a_refusal_and_an_unknown_scheduler_are_explained(tmp_path):
    cluster = Cluster(tmp_path, "pbs")
    cluster.provide("qsub", "echo 'qsub: Unknown queue' >&2; exit 1")
    assert (done := cluster.submit()).returncode == 1
    assert "gave no job id, but said: qsub: Unknown queue" in done.stderr
    cluster.env["DTIGRA_SCHEDULER"] = "slurm"
    assert "set it to one of pbs, sge, lsf" in cluster.submit().stderr


def test_a_lost_job_is_retried_with_more_memory_and_the_cell_equals_a_local_one(tmp_path):
    cluster, cell = Cluster(tmp_path, "sge"), "results/runs/tigra/p1.6_delta0.05_norm1.nc"
    cluster.provide("qsub", QSUB)
    cluster.provide("qstat", QSTAT)
    cluster.provide("qdel", "true")
    project, call = Checkout.empty(tmp_path), (cell, "-s", ROOT / "Snakefile")
    quick = "--seconds-between-status-checks", "1"
    output = project.snakemake(*call, "--profile", PROFILE, *quick, env=cluster.env)
    assert "Job 1 was killed" in output
    first, second = (
        int(line.rpartition("mem_free=")[2].removesuffix("M"))
        for line in (cluster.commands / "submitted").read_text().splitlines()
    )
    assert second == 2 * first
    remote = xr.load_dataset(tmp_path / cell)
    (tmp_path / cell).unlink()
    project.snakemake(*call)
    xr.testing.assert_equal(remote, xr.load_dataset(tmp_path / cell))
