import inspect

import pytest
import yaml
from helpers import CONFIG, ROOT

from dtigra import dual_tigra
from dtigra.checks.keys import ConfigError
from dtigra.config.cells import Cell
from dtigra.config.loading import checked_number, load_config
from dtigra.config.schema import Keys


def test_config_file_repeats_the_defaults_in_the_code():
    values = yaml.safe_load((ROOT / "config.yaml").read_text())
    assert values.keys() >= vars(Keys()).keys()
    assert load_config(values) == CONFIG
    assert CONFIG.method("tigra").settings["stop"] == "step"
    assert inspect.signature(dual_tigra).parameters["stop"].default == "level"


def test_the_papers_case_has_its_settings_under_two_keys():
    config = load_config({"truth": {"n": 64, "values": [1, 2, 3]}, "autoconvolution": {"n": 32}})
    settings = config.chosen_case("autoconvolution").settings
    assert settings == {"n": 32, "indices": [1, 3, 6], "values": [1, 2, 3]}


def test_numbers_may_be_spelt_in_many_ways():
    config = load_config(
        {
            "grid": {"p": ["2", 2.0, 2], "delta": "5e-2", "start_norm": "1e4"},
            "landweber": {"max_iterations": "2e5", "use_start_norm": "false"},
            "tigra": {"step": {"constant": "null"}},
        }
    )
    assert [cell.name for cell in config.grid.cells("tigra")] == ["tigra/p2_delta0.05_norm10000"]
    assert config.method("landweber").settings["max_iterations"] == 200_000
    assert config.method("landweber").settings["use_start_norm"] is False
    assert config.method("tigra").settings["step"]["constant"] is None
    assert Cell("tigra", 1.35, 1e-5, 1e16).name == f"tigra/p1.35_delta0.00001_norm{10**16}"


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"grid": {"p": 0.9}}, "grid.p is 0.9; it must be a number from 1 to 2"),
        ({"grid": {"p": [2, 1]}}, "grid.methods: p is 1, but tigra needs p > 1"),
        (
            {"data_files": {"path": __file__, "p": 1, "method": "landweber"}},
            "data_files.method: p is 1, but landweber needs p > 1",
        ),
        (
            {"tigra": {"max_inner": -1}},
            "tigra.max_inner is -1; it must be a whole number of at least 0",
        ),
        ({"grid": {"p": []}}, "grid.p is []; it must be at least one value"),
        ({"grid": {"p": "1,2"}}, "grid.p is '1,2'; it must be a number from 1 to 2, written like"),
        (
            {"grid": {"delta": [0.01, 5]}},
            "grid.delta is 5; it must be a number of at least 1e-12 and below 1 (5%",
        ),
        ({"grid": {"start_norm": "1e20"}}, "grid.start_norm is 1e+20; it must be a number from"),
        ({"grid": {"start_norm": True}}, "grid.start_norm is True; it must be a number"),
        ({"grid": {"detla": 0.1}}, "grid.detla: unknown key (set to 0.1); did you mean delta?"),
        ({"grid": None}, "grid is None; it must be a mapping"),
        ({"data_files": ["absent.csv"]}, "data_files.path: there is no file 'absent.csv'"),
        ({"data_files": "{a}.csv"}, "data_files.path: '{a}.csv' has braces"),
        ({"data_files": [__file__, __file__]}, "data_files: two entries would both be called"),
        ({"data_files": {"path": __file__, "noise": "low"}}, "data_files.noise is 'low'"),
        (
            {"grid": {"methods": "tigr"}},
            "grid.methods: there is no method 'tigr'; did you mean tigra?",
        ),
        ({"case": "tigra"}, "case: there is no case 'tigra'; the cases here are autoconvolution"),
        ({"plugins": "absent.py"}, "plugins: there is no file"),
        ({"tigra": {"stop": "never"}}, "tigra.stop is 'never'; it must be 'level' or 'step'"),
        ({"tigra": {"step": 1}}, "tigra.step is 1; it must be a mapping with the keys cap, length"),
        ({"tigra": {"callback": 1}}, "tigra.callback: unknown key"),
        ({"tigra": {"factor": 1}}, "tigra.factor is 1; it must be a number above 0 and below 1"),
        ({"sede": 1}, "sede: unknown key"),
        ({"seed": 1.5}, "seed is 1.5; it must be a whole number"),
        ({"tigra": {"alpha0": "nan"}}, "tigra.alpha0 is nan; it must be a finite number"),
        (
            {"tigra": {"step": {"constant": -1}}},
            "tigra.step.constant is -1; it must be a finite number above 0",
        ),
        (
            {"landweber": {"use_start_norm": "maybe"}},
            "landweber.use_start_norm is 'maybe'; it must be true or false",
        ),
        (
            {"truth": {"n": 500}},
            "truth.n is 500; it must be a whole number from 2 to 1048576, and a power",
        ),
        ({"truth": {"n": 2**40}}, "truth.n is 1099511627776; it must be a whole number from 2 to"),
        ({"truth": {"n": 4}}, "truth: indices [1, 3, 6] must lie below n = 4"),
        ({"truth": {"n": 2**16}, "store": {"every": 1}}, "store.every: 1 with n = 65536"),
    ],
)
def test_a_fault_gets_one_line_with_key_and_value(values, message):
    with pytest.raises(ConfigError) as error:
        load_config(values)
    assert str(error.value).startswith(message)
    assert "\n" not in str(error.value)


def test_file_names_have_one_spelling():
    assert checked_number("p", "1.35") == 1.35
    with pytest.raises(ConfigError, match=r"write 2\.0 as 2"):
        checked_number("p", "2.0")


@pytest.mark.parametrize(("limit", "steps"), [(0, 1), (1e300, 10**18)])
def test_the_config_takes_the_limits_that_python_takes(limit, steps):
    config = load_config({"tigra": {"max_inner": limit}, "landweber": {"max_iterations": limit}})
    for cell in config.grid.middle("tigra", "landweber"):
        assert config.method(cell.method).settings.get("max_inner", limit) == limit
        assert 1 <= config.work(cell).expected_steps <= config.work(cell).most_steps == steps
