"""envs/run in a copy of the project, with stand-ins for pip and uv that note their calls."""

import os
import re
import runpy
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

PYTHON = """#!/bin/sh
echo "python $*" >> "$CALLS"
case "$*" in
    *"pip config list") echo "$PIP_SETTINGS" ;;
    *--target*) [ -z "$NO_UV" ] || exit 1
        mkdir -p "$DTIGRA_ENV/dtigra-scratch/bin"; cp "$UV" "$DTIGRA_ENV/dtigra-scratch/bin/uv" ;;
    *"pip install"*) echo "pip's chatter"; exit "${PIP_CODE:-0}" ;;
esac
"""
UV = """#!/bin/sh
echo "uv $*" >> "$CALLS"
exit "${UV_CODE:-0}"
"""


def program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return path


class Project:
    def __init__(self, folder):
        self.folder, self.env = folder, folder / "env"
        shutil.copytree(ROOT / "envs", folder / "envs")
        (folder / "src/dtigra").mkdir(parents=True)
        (folder / "workflow/dtigra_runtime").mkdir(parents=True)
        for name in (
            "pyproject.toml",
            "src/dtigra/version.py",
            "workflow/dtigra_runtime/command.py",
        ):
            shutil.copy(ROOT / name, folder / name)
        (folder / "path").mkdir()
        for name in ("cp", "mkdir", "printenv", "true"):
            (folder / "path" / name).symlink_to(shutil.which(name))
        program(self.env / "bin/python", PYTHON)
        program(self.env / "bin/ruff", "#!/bin/sh\n")
        self.variables = {
            "PATH": str(folder / "path"),
            "DTIGRA_ENV": str(self.env),
            "CALLS": str(folder / "calls"),
            "UV": str(program(folder / "uv", UV)),
        }
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(os.environ, "DTIGRA_ENV", str(self.env))
            made = runpy.run_path(str(folder / "envs/run"))["fingerprints"]("true")["venv"]
        (self.env / "dtigra-stamp").write_text(made)

    def run(self, *command, **variables):
        (self.folder / "calls").write_text("")
        words = [sys.executable, self.folder / "envs/run", *(command or ["true"])]
        self.done = subprocess.run(
            words, env=self.variables | variables, capture_output=True, text=True
        )
        self.calls = (self.folder / "calls").read_text()
        found = re.findall(
            r"(uv|python) .*pip install .*(?:-r .*/(\w+).txt|--editable)", self.calls
        )
        return [f"{who.replace('python', 'pip')} {what or 'package'}" for who, what in found]


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path.resolve())


@pytest.mark.parametrize(
    ("variables", "installs"),
    [
        ({}, ["pip installer", "uv requirements"]),
        ({"NO_UV": "1"}, ["pip installer", "pip requirements"]),
        ({"UV_CODE": "2"}, ["pip installer", "uv requirements", "pip requirements"]),
        ({"PIP_SETTINGS": "global.index-url='mirror'"}, ["pip requirements"]),
        ({"PIP_SETTINGS": ":env:.no-index='1'"}, ["pip requirements"]),
        ({"PIP_SETTINGS": "global.extra-index-url='more'"}, ["pip installer", "uv requirements"]),
    ],
)
def test_uv_installs_the_pins_where_it_can_and_pip_otherwise(project, variables, installs):
    assert project.run(**variables) == [*installs, "pip package"]
    assert project.done.returncode == 0
    assert re.search(rf"compileall .* {re.escape(str(project.env))}/lib\n", project.calls)
    assert not (project.env / "dtigra-scratch").exists()


def test_a_uv_on_the_path_is_used(project):
    program(project.folder / "path/uv", UV)
    assert project.run() == ["uv requirements", "pip package"]


def test_only_what_is_needed_is_installed(project):
    project.run()
    assert project.run() == []
    assert (project.calls, project.done.stderr) == ("", "")
    settings = project.folder / "pyproject.toml"
    settings.write_text(settings.read_text().replace("line-length = 100", "line-length = 99"))
    assert project.run() == []
    settings.write_text(settings.read_text().replace("cli:main", "cli:other"))
    assert project.run() == ["pip package"]
    assert project.run("ruff") == ["pip installer", "uv tools"]
    assert project.run("ruff") == []


def test_an_installer_is_heard_only_when_it_fails(project):
    project.run(NO_UV="1", PIP_CODE="1")
    assert project.done.returncode == 1
    assert "with pip . failed\npip's chatter\nenvs/run: the build failed" in project.done.stderr
    assert project.run(NO_UV="1") == ["pip installer", "pip requirements", "pip package"]
    assert project.done.stdout == ""
    assert "chatter" not in project.done.stderr


def test_a_long_step_grows_its_line(capfd):
    step = runpy.run_path(str(ROOT / "envs/installing.py"))["step"]
    step.__globals__["DOT"] = 0.02
    assert step("resting", "sleep", "0.2")
    assert re.fullmatch(r"envs/run: resting \.{3,} \d+ s\n", capfd.readouterr().err)


def test_hdf5_takes_no_locks_unless_the_user_asks(project):
    project.run("printenv", "HDF5_USE_FILE_LOCKING")
    assert project.done.stdout == "FALSE\n"
    project.run("printenv", "HDF5_USE_FILE_LOCKING", HDF5_USE_FILE_LOCKING="TRUE")
    assert project.done.stdout == "TRUE\n"
