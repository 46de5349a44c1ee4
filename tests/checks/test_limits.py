"""A limit is written once, and reads the same in Python, the config and the command."""

import enum
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pydantic
import pytest

import dtigra
from dtigra import cli
from dtigra.cases.hammerstein import hammerstein
from dtigra.checks.annotations import for_config, limit_of
from dtigra.checks.keys import ConfigError
from dtigra.checks.numbers import Number, PowerOfTwo, Whole
from dtigra.config.loading import load_config
from dtigra.measured import deautoconvolve

PROBLEM = dtigra.Problem(dtigra.Haar(2), [1, 2], 0.1, 2)


def refusal(function, *arguments, **keywords):
    with pytest.raises(ValueError) as caught:
        function(*arguments, **keywords)
    return str(caught.value)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("p", 3),
        ("smoothing", 0),
        ("onset", np.inf),
        ("shape", "blob"),
        ("noise", "200%"),
        ("response", -1),
        ("wavelet", "bior2.2"),
    ],
)
def test_an_option_is_refused_in_the_same_words_everywhere(key, value, capsys):
    in_python = refusal(deautoconvolve, None, np.ones(20), **{key: value})
    assert in_python.startswith(f"{key} is ")
    assert cli.main(["solve", "y.csv", "-o", "f.csv", f"--{key}={value}"]) == 2
    assert capsys.readouterr().err == f"dtigra: {in_python}\n"
    config = {"data_files": {"path": __file__, key: value}}
    assert refusal(load_config, config) == f"data_files.{in_python}"


@pytest.mark.parametrize(
    ("section", "given", "call"),
    [
        ("grid", {"p": 3}, lambda p: dtigra.Problem(dtigra.Haar(2), [1, 2], 0.1, p)),
        ("tigra", {"factor": 1}, lambda **given: dtigra.dual_tigra(PROBLEM, [1, 1], **given)),
        ("tigra", {"ratio": -1}, lambda **given: dtigra.dual_tigra(PROBLEM, [1, 1], **given)),
        ("tigra", {"stop": "x"}, lambda **given: dtigra.dual_tigra(PROBLEM, [1, 1], **given)),
        ("solve", {"max_evaluations": 9}, lambda **given: dtigra.solve(PROBLEM, **given)),
        ("hammerstein", {"n": 7.5}, hammerstein),
    ],
)
def test_a_setting_is_refused_in_the_same_words_everywhere(section, given, call):
    with pytest.raises(ConfigError) as caught:
        load_config({section: {key: str(value) for key, value in given.items()}})
    assert str(caught.value) == f"{section}.{refusal(call, **given)}"


@pytest.mark.parametrize(
    ("limit", "inside", "outside"),
    [
        (Number(above=0, below=1), [1e-300, 0.99], [0, 1, np.nan]),
        (Number(at_least=1, at_most=2), [1, 2], [0.99, 2.01]),
        (Number(), [-1e308], [np.inf, np.nan]),
        (Number(finite=False), [-np.inf], [np.nan]),
        (Whole(2, 5), [2, 5.0], [1, 6, 2.5, np.nan]),
        (Whole(), [-3, 10**30], [np.inf]),
        (PowerOfTwo(2, 8), [2, 8], [1, 6, 16]),
    ],
)
def test_the_edges_of_a_limit(limit, inside, outside):
    for way in (limit.check, limit.read):
        assert [way("v", value) for value in inside] == inside
        assert all(refusal(way, "v", value).startswith("v is ") for value in outside)


class Colour(enum.Enum):
    RED = "red"


@pytest.mark.parametrize(
    ("annotation", "spelt", "value"),
    [
        (float | str, "1e3", 1000.0),
        (float | str, "auto", "auto"),
        (bool | float, 1, 1.0),
        (bool | float, "yes", True),
        (int | Callable, "4", 4),
        (Literal["none", 2] | None, "none", "none"),
        (Literal["none", 2] | None, "2", 2),
        (Literal["none", 2] | None, "null", None),
        (tuple[int, float], ["1", "2"], (1, 2.0)),
        (Sequence[list[int]], [[1], "2"], [[1], [2]]),
        (Path | None, "a/b", Path("a/b")),
        (Colour, "red", Colour.RED),
        (dict[str, float], {"a": "2"}, {"a": 2.0}),
    ],
)
def test_a_users_annotation_reads_what_a_config_spells(annotation, spelt, value):
    assert repr(for_config(limit_of(annotation)).read("v", spelt)) == repr(value)


def test_a_limit_of_pydantic_holds_too():
    limit = limit_of(Annotated[float, pydantic.Field(gt=0)])
    assert refusal(limit.read, "v", -1) == "v is -1; Input should be greater than 0"


@pytest.mark.parametrize("annotation", [np.ndarray, Callable[[], int], list[np.ndarray]])
def test_what_a_config_cannot_hold_is_no_setting(annotation):
    assert for_config(limit_of(annotation)) is None
