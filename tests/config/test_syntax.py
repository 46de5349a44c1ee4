import json
import runpy
import shlex
import sys

import pytest
from helpers import ROOT, Checkout
from snakemake.cli import parse_config
from snakemake.common.configfile import load_configfile

from dtigra.checks.keys import ConfigError
from dtigra.config.loading import load_config
from dtigra.config.syntax import check_arguments, check_command, check_config_file

VALUES = {"seed": 3, "tigra": {"tau": 3, "step": {"cap": 1}}, "landweber": {"tau": '"tau": {'}}
TABBED = json.dumps(VALUES, indent="\t")
YAML = "seed: 3\ngrid:\n  p: 2\n"


@pytest.mark.parametrize(
    "text",
    [TABBED, TABBED.replace("\n", "\r\n"), "\ufeff" + json.dumps(VALUES, indent=2)],
    ids=["tabs", "crlf", "bom"],
)
def test_json_is_read(tmp_path, text):
    (path := tmp_path / "config.json").write_bytes(text.encode())
    check_config_file(path)
    assert load_configfile(path) == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABBED.replace('"landweber"', '"s\\u0065ed"').encode(), "line 9: seed is set twice"),
        (TABBED.replace('"step"', '"tau"').encode(), "line 5: tau is set twice"),
        (b'{"data_files": [{"path": "a", "path": "b"}]}', "line 1: path is set twice"),
        (b"data_files:\n  - path: a\n    path: b\n", "line 3: path is set twice"),
        (
            TABBED.replace("3,", "3", 1).encode(),
            "line 3: this is not JSON: Expecting ',' delimiter",
        ),
        (TABBED.encode("utf-8-sig"), "save it as UTF-8 without BOM"),
        (TABBED.encode("utf-16"), "is UTF-16"),
        (YAML.encode("utf-16-le"), "is UTF-16"),
        (YAML.encode() + b"\x1a", "line 4: replace the invisible character U\\+001A"),
        (YAML.replace("  ", "\t").encode(), "line 3: YAML allows no tab"),
        (YAML.replace(" 3", "\xa03").encode(), "line 1: replace the invisible character U\\+00A0"),
        (YAML.replace("p: 2", "p: 2 # é").encode("cp1252"), "line 3: this is not UTF-8"),
        (b"[1]", "holds no `key: value` lines"),
        (b"", "holds no `key: value` lines"),
        (YAML.encode() + b"  p: 1.2\n", "line 4: p is set twice"),
        (YAML.replace("p: 2", "p: [2\nn: 8").encode(), "line 4: expected ',' or ']'"),
        (TABBED.replace("1", "1,").encode(), "line [67]: this is not JSON"),
    ],
)
def test_a_fault_in_a_file_is_named(tmp_path, content, message):
    (tmp_path / "config").write_bytes(content)
    with pytest.raises(ConfigError, match=message):
        check_arguments(["--cores", "1", "--configfile", str(tmp_path / "config")])


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("--config seed=1 seed=2", "seed is set twice"),
        ("--config seed=1 -n -C seed=2", "seed is set twice"),
        ("--config=seed=1 -Cseed=2", "seed is set twice"),
        ("--config 'grid={p: 1.2, p: 1.6}'", "--config grid: p is set twice"),
        ("--config 'grid={p: 1.2}' 'grid={delta: 0.1, p: 2}'", "grid.p is set twice"),
        ("--config 'tigra={step: {cap: 1}}' 'tigra={step: 1}'", "tigra.step is set twice"),
        ("--config 'tigra={step: {cap: 1}, step: {length: 1}}'", "tigra: step is set twice"),
        ("--config 'data_files=[{path: a, path: b}]'", "data_files: path is set twice"),
        ("--config seed=1 --config 'grid={p: 2}'", "type --config seed=1 'grid={p: 2}' instead"),
        ("--configfile a --configfiles b", "type --configfile a b instead"),
        ("--config seed=1 theory", "'theory' is not KEY=VALUE; put targets before --config"),
        ("--config grid={p: 2}", "quote a value with spaces"),
        ("--config q=1", "q=1: unknown key"),
    ],
)
def test_a_fault_in_the_command_is_named(command, message):
    with pytest.raises(ConfigError) as error:
        check_arguments(shlex.split(command))
    assert message in str(error.value)


def test_two_words_may_set_different_keys_of_a_section():
    words = ["grid={p: 2}", "grid={delta: 0.1}", "tigra={tau: 3}", "landweber={tau: 4}"]
    check_arguments(["theory", "--config", *words, "--cores", "1"])
    grid = load_config(parse_config(words)).grid
    assert (grid.p, grid.delta) == ((2,), (0.1,))


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("p=1.2", "grid={p: 1.2}"),
        ("p=1.2,2", "grid={p: [1.2,2]}"),
        ("grid.p=[1.2, 2]", "grid={p: [1.2, 2]}"),
        ("n=64", "truth={n: 64}"),
        ("tigra.tau=3", "tigra={tau: 3}"),
        ("tigra.step.cap=0.1", "tigra={step: {cap: 0.1}}"),
    ],
)
def test_the_advice_for_a_key_that_snakemake_refuses_works(wrong, right):
    with pytest.raises(ConfigError) as error:
        check_arguments(["--config", wrong])
    assert str(error.value).endswith(f"{wrong}: type --config '{right}' instead")
    load_config(parse_config([right]))


def test_a_key_without_its_section_is_shown_its_place():
    with pytest.raises(ConfigError, match=r"under grid, as in --config 'grid=\{delta: 0.1\}'"):
        load_config({"delta": 0.1})
    with pytest.raises(ConfigError, match=r"under tigra or landweber or .*'tigra=\{tau: 3\}'"):
        load_config({"tau": 3})


def test_a_program_that_calls_snakemake_keeps_its_own_arguments(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["program", "--config", "its.toml"])
    check_command(["seed=1"], [])
    with pytest.raises(ConfigError, match="seed is set twice"):
        check_command(["seed=1", "seed=2"], [])


def test_the_snakefile_refuses_a_repeat_that_snakemake_has_dropped(tmp_path):
    words = ["-s", ROOT / "Snakefile", "-n", "--config", "seed=1", "--config", "seed=2"]
    output = Checkout.empty(tmp_path).snakemake(*words, succeeds=False)
    assert output.endswith("Error in the config: --config: seed is set twice; give it once\n")


def test_envs_run_answers_before_snakemake_starts(monkeypatch, capfd):
    run = runpy.run_path(str(ROOT / "envs/run"))["main"]
    monkeypatch.setitem(run.__globals__, "PYTHON", sys.executable)
    monkeypatch.setitem(run.__globals__, "is_current", lambda *_: True)
    monkeypatch.setattr("os.environ", {})
    monkeypatch.setattr("os.execvp", lambda *_: pytest.fail("Snakemake was started"))
    with pytest.raises(SystemExit, match="1"):
        run(["snakemake", "--config", "p=1.2"])
    assert capfd.readouterr().err == (
        "Error in the config: --config p=1.2: type --config 'grid={p: 1.2}' instead\n"
    )
