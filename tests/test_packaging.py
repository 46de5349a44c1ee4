import os
import re
import runpy
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, Checkout

SOLVE = """
import sys, numpy as np, dtigra
F = dtigra.Autoconvolution(16) @ dtigra.Haar(16)
problem = dtigra.Problem(F, F(np.eye(16)[0] * 3), delta=0.1, p=1.6)
print(dtigra.__file__, dtigra.dual_tigra(problem, np.ones(16)).status)
assert not {"xarray", "matplotlib", "snakemake"} & set(sys.modules)
"""
MODULE = """
import dtigra
module paper:
    snakefile: dtigra.snakefile()
    config: {"grid": {"p": 1.2}}
use rule * from paper as paper_*
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def installed(tmp_path, route):
    """The folder that holds the package, which came as a wheel, an sdist or from git."""
    source, site = tmp_path / "source", tmp_path / "my site"
    for name in ("src", "workflow"):
        junk = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / name, source / name, symlinks=True, ignore=junk)
    for name in ("pyproject.toml", "README.md", "LICENSE", "Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, source)
    if route == "git":
        author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for words in (("init",), ("add", "."), (*author, "commit", "-m", "All")):
            run("git", *words, cwd=source)
        package = f"git+{source.as_uri()}"
    else:
        run(sys.executable, "-m", "hatchling", "build", "--target", route, cwd=source)
        [package] = source.glob("dist/*")
    offline = "--no-deps", "--no-build-isolation", "--no-index", "--no-compile"
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, package)
    return site


@pytest.mark.parametrize("route", ["wheel", "sdist", "git"])
def test_every_route_installs_the_whole_workflow(tmp_path, route):
    bundle = installed(tmp_path, route) / "dtigra/bundled"
    files = [p for p in ROOT.glob("workflow/**/*") if p.is_file() and p.suffix != ".pyc"]
    for file in [ROOT / "Snakefile", ROOT / "config.yaml", *files]:
        copy = bundle / file.relative_to(ROOT)
        assert copy.read_bytes() == file.read_bytes()
        assert os.access(copy, os.X_OK) == os.access(file, os.X_OK)


@pytest.mark.parametrize("route", ["wheel", "sdist", "git"])
def test_every_route_solves_outside_the_checkout(tmp_path, route):
    site = installed(tmp_path, route)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", SOLVE, **outside) == f"{site}/dtigra/__init__.py converged\n"
    example = ROOT / "docs/examples/peak.csv"
    assert "converged" in run(site / "bin/dtigra", "solve", example, "-o", "f.csv", **outside)


def test_the_package_its_commands_and_the_workflow_run_without_a_clone(tmp_path):
    site, folder = installed(tmp_path, "wheel"), tmp_path / "work"
    shutil.rmtree(tmp_path / "source")
    folder.mkdir()
    outside = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}}
    for name in ("SNAKEMAKE_PROFILE", "PYTHONDONTWRITEBYTECODE"):
        outside["env"].pop(name, None)
    assert run(sys.executable, "-c", SOLVE, **outside) == f"{site}/dtigra/__init__.py converged\n"
    dtigra, example = site / "bin/dtigra", ROOT / "docs/examples/peak.csv"
    assert "converged" in run(dtigra, "solve", example, "-o", "f.csv", **outside)

    grid = {"methods": "tigra", "p": 1.6, "delta": 0.05, "start_norm": 1}
    words = "results/tables/table1.csv", "verify", "--cores", "2", "--config", f"grid={grid}"
    done = subprocess.run([dtigra, "run", *words], capture_output=True, text=True, **outside)
    assert done.returncode == 0, done.stderr
    assert "Verified: 1 of the 72" in done.stdout and "5 of 5 jobs done" in done.stderr
    refused = subprocess.run([dtigra, "run", "--absent"], capture_output=True, **outside)
    assert refused.returncode == 2 and b"--dry-run" in refused.stderr
    assert subprocess.run([dtigra, "run", "absent"], capture_output=True, **outside).returncode == 1

    # The clone has the same code, so it would make the same cell.
    cell = "results/runs/tigra/p1.6_delta0.05_norm1.nc"
    assert Checkout.empty(folder).planned(cell, "-s", ROOT / "Snakefile") == set()
    (folder / "Snakefile").write_text(MODULE)
    plan = run(sys.executable, "-m", "snakemake", "-n", "--cores", "1", **outside)
    assert f"{site}/dtigra/bundled/workflow/published/table1.csv" in plan


def pins(name):
    return (ROOT / "envs" / name).read_text().splitlines()


@pytest.mark.parametrize("name", ["requirements.txt", "tools.txt"])
def test_pins_are_exact_and_hold_no_url(name):
    for line in pins(name):
        assert re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line)


def test_the_tools_change_no_pin_of_the_package():
    ours, tools = (
        {tuple(line.split()[0].split("==")) for line in pins(name)}
        for name in ("requirements.txt", "tools.txt")
    )
    assert {pin for pin in tools if pin[0] in dict(ours)} <= ours


@pytest.mark.parametrize(
    ("file", "old", "new", "redone"),
    [
        ("pyproject.toml", "[tool.ruff]\n", "[tool.ruff]\nfix = true\n", []),
        ("pyproject.toml", "dtigra.cli:main", "dtigra.cli:other", ["package"]),
        ("pyproject.toml", 'packages = ["src/dtigra"]', "packages = []", ["package"]),
        ("src/dtigra/version.py", '= "', '= "1', ["package"]),
        ("envs/requirements.txt", "numba==", "numba==1", ["pins"]),
        ("envs/tools.txt", "ruff==", "ruff==1", ["tools"]),
    ],
)
def test_an_edit_redoes_only_its_part_of_the_environment(tmp_path, file, old, new, redone):
    shutil.copytree(ROOT / "envs", tmp_path / "envs")
    (tmp_path / "src/dtigra").mkdir(parents=True)
    for name in ("pyproject.toml", "src/dtigra/version.py"):
        shutil.copy(ROOT / name, tmp_path / name)
    fingerprints = runpy.run_path(str(tmp_path / "envs/run"))["fingerprints"]
    before, text = fingerprints("ruff"), (tmp_path / file).read_text()
    assert old in text
    (tmp_path / file).write_text(text.replace(old, new))
    assert [part for part, now in fingerprints("ruff").items() if now != before[part]] == redone
    assert "tools" not in fingerprints("snakemake")
