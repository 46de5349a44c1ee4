import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import forked
import numpy as np
import yaml

import dtigra
from dtigra.cases.autoconvolution import autoconvolution
from dtigra.config.loading import load_config
from dtigra.operators.base import adapt
from dtigra.problem import plain
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.requests import GivenDelta
from dtigra.trials.draws import Draw

ROOT = Path(__file__).parent.parent
CASE = autoconvolution()
TRUTH = CASE.truth
CONFIG = load_config({})


def paper_cell(p=1.2, delta=0.05, start_norm=1, number=0, starts="shared"):
    draw = Draw.make(CASE, delta, seed=0, number=number)
    return draw.problem(p), draw.start(start_norm, starts)


def objective_of(operator, data, p=2.0):
    """What the parts of `solve` work on."""
    return Objective.of(plain(dtigra.Problem(operator, data, 0.0, p), adapt(operator)))


def discrepancy(goal):
    """The request for this residual."""
    return GivenDelta(noise=goal / 1.1, delta=goal / 1.1, tau=1.1)


def read_csv(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def published(name):
    rows = read_csv(ROOT / "workflow" / "published" / f"{name}.csv")
    return [{key: float(value) if value else None for key, value in row.items()} for row in rows]


class Diagonal(dtigra.Operator):
    """A linear operator in plain NumPy."""

    def __init__(self, diagonal):
        self.diagonal = np.asarray(diagonal, dtype=float)
        self.domain = self.codomain = dtigra.Space(self.diagonal.size)

    def linearize(self, x):
        return self.diagonal * x, lambda r: self.diagonal * r


class Checkout:
    """A copy of the project, with some of its config changed."""

    def __init__(self, folder, **changes):
        self.folder = folder
        for name in ("src", "workflow"):
            shutil.copytree(ROOT / name, folder / name)
        for name in ("Snakefile", "config.yaml", "pyproject.toml"):
            shutil.copy(ROOT / name, folder / name)
        config = yaml.safe_load((folder / "config.yaml").read_text())
        for section, values in changes.items():
            config[section].update(values)
        (folder / "config.yaml").write_text(yaml.safe_dump(config))
        self.results = folder / "results"

    @classmethod
    def empty(cls, folder):
        """A user's own folder, to run the workflow in with -s."""
        self = cls.__new__(cls)
        self.folder, self.results = folder, folder / "results"
        return self

    def command(self, *arguments):
        return [sys.executable, "-m", "snakemake", *arguments]

    def snakemake(self, *arguments, succeeds=True, cores="2", env=None, cwd=None, new_python=False):
        words, cwd = ("--cores", cores, "--nolock", *arguments), cwd or self.folder
        if not new_python:
            code, output = forked.snakemake(words, cwd, os.environ | (env or {}))
        else:
            done = subprocess.run(
                self.command(*words),
                cwd=cwd,
                env=os.environ | (env or {}),
                text=True,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                timeout=900,
            )
            code, output = done.returncode, done.stdout
        assert (code == 0) == succeeds, output
        return output

    def planned(self, *arguments):
        """The first output of each job that would run, below results/."""
        plan = self.snakemake("--dry-run", *arguments)
        return set(re.findall(r"^    output: results/([^,\n]+)", plan, re.MULTILINE))
