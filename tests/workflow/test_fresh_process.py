"""A job that the server forks behaves as a fresh process does."""

import json
import os

import pytest
from helpers import Checkout

PLUGIN = """
import atexit, json, os, sys, tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from threadpoolctl import threadpool_info
import dtigra

pool, diary = cache(ProcessPoolExecutor), []

@dtigra.method
def habits(problem, x0):
    diary.append(open("unflushed.txt", "w"))
    diary[0].write("kept")
    seen = {
        "threads": max(library["num_threads"] for library in threadpool_info()),
        "tmpdir": tempfile.gettempdir(),
        "forked": "dtigra_runtime.server" in sys.modules,
        "pooled": list(pool(2).map(abs, [-1, -2])),
    }
    atexit.register(Path("seen.json").write_text, json.dumps(seen))
    return dtigra.Result.of(problem, x0)
"""
CELL = "results/runs/habits/p2_delta0.05_norm1.nc"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Checkout(tmp_path_factory.mktemp("habits"), truth={"n": 32})
    (project.folder / "mine.py").write_text(PLUGIN)
    (project.folder / "scratch").mkdir()
    return project


def seen(project, *arguments, **env):
    for name in ("seen.json", "unflushed.txt"):
        (project.folder / name).unlink(missing_ok=True)
    project.snakemake(CELL, "--force", *arguments, "--config", "plugins=mine.py", env=env)
    assert (project.folder / "unflushed.txt").read_text() == "kept"
    return json.loads((project.folder / "seen.json").read_text())


def test_a_forked_job_flushes_ends_its_pool_and_calls_atexit_as_a_fresh_one(project):
    forked, fresh = seen(project), seen(project, DTIGRA_FRESH_JOBS="1")
    assert (forked.pop("forked"), fresh.pop("forked")) == (True, False)
    assert forked == fresh
    assert (forked["threads"], forked["pooled"]) == (1, [1, 2])


def test_a_job_gets_its_threads_and_its_tmpdir(project):
    threads, scratch = min(2, len(os.sched_getaffinity(0))), str(project.folder / "scratch")
    found = seen(project, "--set-threads", "cell=2", "--set-resources", f"cell:tmpdir={scratch}")
    assert (found["threads"], found["tmpdir"]) == (threads, scratch)
