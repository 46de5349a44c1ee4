"""From the key `sweep` to folders, and from a folder back to the settings."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtigra.checks.keys import ConfigError
from dtigra.config.loading import load_config
from dtigra.config.spelling import from_path, in_path

MINE = """
import dtigra

@dtigra.method
def knobs(problem, x0, *, word="a", on=True, sizes: list[int] = [1], free=None, options={"a": 1},
          words=1):
    pass
"""


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    (file := tmp_path_factory.mktemp("plugin") / "knobs.py").write_text(MINE)
    return str(file)


def variants(method, axes, **more):
    config = load_config({"sweep": {method: axes}, **more})
    names = config.swept_folders(method)
    return {name: config.swept(method, name).method(method).settings for name in names}


def test_every_combination_changes_only_its_own_keys():
    axes = {"step": {"cap": ["1e-2", 1]}, "factor": [0.5, "0.50", 0.7]}
    found = variants("tigra", axes, tigra={"tau": 3, "step": {"length": 2}})
    assert list(found) == [f"factor={f}/step.cap={c}" for c in (0.01, 1) for f in (0.5, 0.7)]
    settings = found["factor=0.5/step.cap=0.01"]
    assert settings["step"] == {"cap": 0.01, "length": 2, "constant": None}
    assert (settings["factor"], settings["tau"], settings["stop"]) == (0.5, 3, "step")
    more = {"factor": [0.9, 0.7, 0.5], "step.cap": [1, 0.01]}
    assert found.items() <= variants("tigra", more, tigra=settings).items()


def test_a_key_may_begin_with_the_name_of_another(plugin):
    found = variants("knobs", {"word": ["b"], "words": [2]}, plugins=plugin)
    assert list(found) == ["word=b/words=2"]


def test_a_whole_section_as_a_value_keeps_what_it_does_not_name():
    [settings] = variants("tigra", {"step": [{"cap": 1}]}, tigra={"step": {"length": 2}}).values()
    assert settings["step"] == {"cap": 1, "length": 2, "constant": None}


@pytest.mark.parametrize(
    ("axes", "expected"),
    [
        ({"on": ["false", True]}, {"on=false": False, "on=true": True}),
        ({"sizes": [[1, "2"], 3]}, {"sizes=1+2": [1, 2], "sizes=3+": [3]}),
        ({"free": ["null", 2.0, 3]}, {"free=null": None, "free=2.0": 2.0, "free=3": 3}),
        ({"free": 1e-30}, {"free=1e-30": 1e-30}),
        ({"word": ["1", ""]}, {"word=@221@22": "1", "word=@22@22": ""}),
        ({"word": "../$(é) {p}"}, {"word=..@2F@24@28@C3@A9@29@20@7Bp@7D": "../$(é) {p}"}),
        ({"options": {"b": [2]}}, {"options.b=2": {"a": 1, "b": 2}}),
    ],
)
def test_a_users_setting_of_any_kind_comes_back_from_its_name(plugin, axes, expected):
    [key] = axes
    found = {name: s[key] for name, s in variants("knobs", axes, plugins=plugin).items()}
    assert json.dumps(found) == json.dumps(expected)


PLAIN = st.none() | st.booleans() | st.integers() | st.floats() | st.text()


@given(st.recursive(PLAIN, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner)))
def test_any_value_has_a_safe_name_that_gives_it_back(value):
    assert re.fullmatch(r"[\w.@+-]+", name := in_path(value), re.ASCII)
    assert json.dumps(from_path(name), sort_keys=True) == json.dumps(value, sort_keys=True)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"tigre": {"tau": [2]}}, "sweep: there is no method 'tigre'; did you mean tigra?"),
        ({"tigra": {"facter": [0.5]}}, "sweep.tigra.facter: unknown key (set to 0.5); did you"),
        ({"tigra": {"step": {"kap": [1]}}}, "sweep.tigra.step.kap: unknown key"),
        (
            {"tigra": {"factor": [0.5, 7]}},
            "sweep.tigra.factor is 7; it must be a number above 0 and",
        ),
        ({"tigra": {"tau": {"a": [1]}}}, "sweep.tigra.tau is {'a': 1}; it must be a finite number"),
        ({"tigra": {"step": {"cap": []}}}, "sweep.tigra.step.cap is []; it must be at least one"),
        ({"tigra": None}, "sweep.tigra: None names no setting"),
        (["tigra"], "sweep is ['tigra']; it must be a mapping of methods"),
        ({"tigra": {"step.cap": [1], "step": {"cap": [2]}}}, "step.cap: it is swept twice"),
        ({"tigra": {"tau": list(range(1, 71))}}, "72 cells are 5040 runs, and the limit is 5000"),
        ({"knobs": {"word": ["a", "A"]}}, "differ only in their capitals"),
        ({"knobs": {"word": ["a" * 200]}}, "would have over 180 characters"),
        ({"tigra": {"max_levels": [10**7]}}, "GiB of iterates, and the limit is 4"),
    ],
)
def test_a_fault_names_its_key_and_its_cure(plugin, sweep, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        load_config({"sweep": sweep, "plugins": plugin, "case": ["autoconvolution", "hammerstein"]})


def test_a_swept_method_must_take_the_grids_p():
    with pytest.raises(ConfigError, match="sweep: p is 1, but tigra needs p > 1"):
        variants("tigra", {"tau": [2]}, grid={"methods": "solve", "p": 1})


@pytest.mark.parametrize(
    ("folder", "message"),
    [
        ("tau=2.0/factor=0.50", "write tau=2.0/factor=0.50 as factor=0.5/tau=2"),
        ("factor=2", "tigra.factor is 2; it must be"),
        ("facter=0.5", "did you mean factor?"),
    ],
)
def test_a_run_has_one_name(folder, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        load_config({}).swept("tigra", folder)
