"""What `dtigra run` and envs/run share, and the brief progress."""

import subprocess
import sys

import pytest
import yaml
from helpers import CONFIG, ROOT, Checkout

import dtigra
from dtigra import cli
from dtigra.config.loading import load_config
from dtigra_runtime.command import PROFILES, with_our_profiles


def test_our_profiles_have_names_unless_the_user_has_taken_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "home"))
    (tmp_path / "slurm").mkdir()  # of logs, say, and no profile
    words = ["slurm", "--profile", "slurm", "--profile=local", "--profile", "mine", "--profile"]
    expected = ["slurm", "--profile", str(PROFILES / "slurm"), f"--profile={PROFILES / 'local'}"]
    assert with_our_profiles(words) == [*expected, *words[4:]]
    (own := tmp_path / "home/snakemake/slurm").mkdir(parents=True)
    (own / "config.v8+.yaml").touch()
    assert with_our_profiles(words[:3]) == words[:3]


def test_the_printed_config_is_the_default(capsys):
    assert cli.main(["config"]) == 0
    text = capsys.readouterr().out
    assert "# of the noise and the starts" in text
    assert load_config(yaml.safe_load(text)) == CONFIG
    assert dtigra.snakefile() == ROOT.resolve() / "Snakefile"


def test_without_snakemake_the_command_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "snakemake", None)
    assert cli.main(["run", "--cores", "1"]) == 2
    assert "-m pip install 'dtigra[workflow]'" in capsys.readouterr().err


def test_the_last_words_are_true_for_a_part_of_a_run_and_for_touch(tmp_path):
    project, brief = Checkout.empty(tmp_path), {"DTIGRA_OUTPUT": "brief"}
    words = "-s", ROOT / "Snakefile", "--until", "noisy_data", "--config", "grid={delta: 0.05}"
    assert project.snakemake(*words, env=brief).splitlines()[-1].startswith("2 of 2 jobs done")
    output = project.snakemake("--touch", "--forceall", *words, env=brief)
    assert output.endswith("No job was run. The results that exist now count as up to date.\n")
    assert "done" not in output


def test_a_storage_provider_is_refused_in_one_line(monkeypatch):
    from dtigra_runtime import compat, session

    monkeypatch.setattr(compat, "read_call", lambda _: compat.Call(uses_storage=True))
    with pytest.raises(SystemExit, match=r"^Error: .*--default-storage-provider.*--directory"):
        session.prepare(None)


def test_a_snakefile_without_its_folder_says_what_to_write(tmp_path):
    """As Snakemake has it from github(…) or gitfile(…)."""
    (tmp_path / "Snakefile").write_bytes((ROOT / "Snakefile").read_bytes())
    output = Checkout.empty(tmp_path).snakemake("-n", succeeds=False)
    assert output.strip().endswith("write `snakefile: dtigra.snakefile()`")
    assert "Traceback" not in output


def test_a_failure_to_cancel_is_shown():
    code = """
from dtigra_runtime.cluster.watchdog import Watchdog
watchdog = Watchdog()
watchdog.update(lambda: ["sh", "-c", "echo the first"])
watchdog.update(lambda: ["sh", "-c", "echo no answer; exit 1"])"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT / "workflow", capture_output=True)
    assert done.stderr.decode().splitlines() == [
        "Warning: jobs may still be queued: no answer",
        "Try again with: sh -c 'echo no answer; exit 1'",
    ]
