import os
import re
import runpy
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
    # The routes install the same files, so only one of them compiles the kernels.
    quickly = {"NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": str(int(route == "git"))}
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)} | quickly}
    assert run(sys.executable, "-c", SOLVE, **outside) == f"{site}/dtigra/__init__.py converged\n"
    example = ROOT / "docs/examples/peak.csv"
    assert "converged" in run(site / "bin/dtigra", "solve", example, "-o", "f.csv", **outside)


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
        ("pyproject.toml", "py.typed", "other", ["package"]),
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
