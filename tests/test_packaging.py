import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

SOLVE = """
import sys, numpy as np, dtigra
F = dtigra.Autoconvolution(16) @ dtigra.Haar(16)
problem = dtigra.Problem(F, F(np.eye(16)[0] * 3), delta=0.1, p=1.6)
print(dtigra.__file__, dtigra.dual_tigra(problem, np.ones(16)).status)
assert not {"xarray", "matplotlib", "snakemake"} & set(sys.modules)
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installs_and_solves_outside_the_checkout(tmp_path, route):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "src", source / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-build-isolation", "--no-index"),
    )
    if route == "wheel":
        run(*pip, "wheel", *offline, source, cwd=tmp_path)
        [package] = tmp_path.glob("*.whl")
    else:
        author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for words in (("init",), ("add", "."), (*author, "commit", "-m", "All")):
            run("git", *words, cwd=source)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", site, package)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", SOLVE, **outside) == f"{site}/dtigra/__init__.py converged\n"
    example = ROOT / "docs/examples/synthetic_spectrum.csv"
    assert "converged" in run(site / "bin/dtigra", "solve", example, "-o", "f.csv", **outside)


def test_pins_are_exact_and_hold_no_url():
    for line in (ROOT / "envs/requirements.txt").read_text().splitlines():
        assert re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line)
