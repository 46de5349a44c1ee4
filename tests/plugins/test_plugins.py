"""A user's methods and cases, without Snakemake."""

import textwrap

import numpy as np
import pytest
from helpers import CASE

import dtigra
from dtigra.checks.keys import ConfigError
from dtigra.config.cells import Cell
from dtigra.config.loading import load_config
from dtigra.plugins.calling import build_case
from dtigra.plugins.catalogue import Choice
from dtigra.plugins.faults import PluginError
from dtigra.trials.data import stored_case, truth_dataset
from dtigra.trials.draws import Draw
from dtigra.trials.trial import cell_dataset

HEAD = "from __future__ import annotations\nfrom typing import *\nimport numpy as np, dtigra\n"
WIDE = dtigra.Case(dtigra.MatrixOperator([[2.0, 0], [0, 1], [1, 1]]), [1, -2])


@pytest.fixture
def configured(tmp_path):
    def load(source, **values):
        (tmp_path / "mine.py").write_text(HEAD + textwrap.dedent(source))
        return load_config({"plugins": str(tmp_path / "mine.py"), **values})

    return load


def run(config, case=WIDE):
    draw = Draw.make(case, 0.01, seed=0)
    return cell_dataset(Cell("mine", 2, 0.01, 1), config.method("mine"), draw, "shared", {})


SETTINGS = """
    @dtigra.method
    def mine(problem, x0, *, a: float = 0.5, b: int = 3, c: bool = True, d: str = "x", e=2,
             f: Literal[1, 2] = 1, g: float | None = np.inf, h: tuple[float, ...] = (1.0,),
             i=None, copy: list[int] | None = None, rule: Callable = abs, callback=None):
        return locals()
"""


def test_only_the_annotations_of_settings_are_read(configured):
    source = "@dtigra.method\ndef mine(problem: 3 + 'a', x0, k=1, callback: 1 / 0 = None): ..."
    assert configured(source).method("mine").settings == {"k": 1}


def test_keywords_are_settings_and_arrive_with_their_types(configured):
    given = {"a": "1e-3", "b": "2e1", "c": "false", "d": 7, "e": "1.5", "f": "2", "g": "null"}
    method = configured(SETTINGS, mine=given | {"h": ["1", 2], "i": "4", "copy": "3"}).method(
        "mine"
    )
    seen = Choice.from_data(method.as_data())(None, None)
    expected = [0.001, 20, False, "7", 1.5, 2, None, (1.0, 2.0), 4, [3], abs]
    assert [repr(seen[key]) for key in [*"abcdefghi", "copy", "rule"]] == [*map(repr, expected)]
    assert configured(SETTINGS).method("mine")(None, None)["g"] == np.inf


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"a": "fast"}, "mine.a is 'fast'; it must be a finite number"),
        ({"a": True}, "mine.a is True; it must be a finite number"),
        ({"b": 2.5}, "mine.b is 2.5; it must be a whole number"),
        ({"e": "x"}, "mine.e is 'x'; it must be a finite number"),
        ({"f": 3}, "mine.f is 3; it must be 1 or 2"),
        ({"g": "x"}, "mine.g is 'x'; it must be a finite number"),
        ({"cpy": 1}, "mine.cpy: unknown key (set to 1); did you mean copy?"),
        ({"rule": "abs"}, "mine.rule: unknown key"),
    ],
)
def test_a_bad_setting_is_named(configured, given, message):
    with pytest.raises(ConfigError) as error:
        configured(SETTINGS, mine=given)
    assert str(error.value).startswith(message)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import absent", r"mine.py, line 4: importing it raised ModuleNotFoundError"),
        ("def f(:", r"mine.py: importing it raised SyntaxError.*line 4"),
        ("raise SystemExit(3)", "raised SystemExit"),
        ("x = 1", "mine.py declares nothing"),
        (
            "@dtigra.method\ndef tigra(p, x): ...",
            "mine.py: the name tigra is taken twice.*tigra.py",
        ),
        (2 * "@dtigra.case\ndef twin(): ...\n", "the name twin is taken twice"),
        ("@dtigra.case\ndef grid(): ...", "mine.py: the name grid is taken by the config"),
        ("@dtigra.method\ndef one(p): ...", r"cannot be called as one\(problem, x0\)"),
        ("@dtigra.case\ndef one(*, n): ...", "every setting needs a default"),
        ("dtigra.method(lambda p, x: 0)", "cannot be called '<lambda>'"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(configured, source, cause):
    with pytest.raises(ConfigError, match=cause):
        configured(source)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("1 / 0", "mine.py, line 5: the method mine raised ZeroDivisionError"),
        ("x0", "mine.py: the method mine returned ndarray; it must return a dtigra.Result"),
        ("dtigra.Result([1], 'converged', 0, 1, 1, 1, 0)", r"mine.py: .* x has shape \(1,\)"),
        ("dtigra.Result(x0, 'done', 0, 1, 1, 1, 0)", "mine.py: .*'done' is not a valid Status"),
    ],
)
def test_a_bad_method_is_named_with_its_cause(configured, body, cause):
    with pytest.raises(PluginError, match=cause):
        run(configured(f"@dtigra.method\ndef mine(problem, x0): return {body}"))


def test_a_silent_method_is_recorded_and_its_evaluations_are_counted(configured):
    source = """
        @dtigra.method
        def mine(problem, x0):
            for _ in range(3):
                problem.gradient(x0, 0)
            x0[:] = 1, -2
            return dtigra.Result.of(problem, x0)
    """
    cell = run(configured(source))
    assert (cell.status, cell.evaluations) == ("converged", 7)
    assert cell.evaluations_so_far.values.tolist() == [0, 7]
    assert np.linalg.norm(cell.x0) == pytest.approx(1)
    assert (cell.error.values[-1], cell.sizes["s"], cell.sizes["t"]) == (0, 3, 2)


def test_a_method_may_show_x_alone_and_change_it_in_place(configured):
    source = """
        @dtigra.method
        def mine(problem, x, *, callback=None):
            for k in (1, 2, 3):
                x[:] = -problem.operator([k, 0])[0] / 6, 2
                callback(x)
            return dtigra.Result.of(problem, x, iterations=3)
    """
    cell = run(configured(source))
    assert cell.iterates.values[1:, 0] == pytest.approx([-1 / 3, -2 / 3, -1])
    assert cell.iteration.values.tolist() == [0, 1, 2, 3]
    assert cell.evaluations_so_far.values.tolist() == [0, 1, 2, 4]
    assert (cell.status, cell.sign, cell.error.values[-1]) == ("stalled", 1, 2)  # no symmetry


@pytest.mark.parametrize(
    ("x", "status"), [([1, 0.21], "stalled"), ([1, 0.19], "converged"), ([1, np.nan], "diverged")]
)
def test_a_result_in_one_line_has_the_status_that_its_fit_earns(x, status):
    problem = dtigra.Problem(dtigra.MatrixOperator(np.eye(2)), [1, 0], 0.1, 2)
    assert dtigra.Result.of(problem, x).status == status


def test_a_symmetry_decides_the_error():
    mirrored = dtigra.Case(WIDE.operator, [3, 4], symmetry=np.flip)
    assert mirrored.error(np.array([4.0, 3.5]), 2) == pytest.approx(0.1)
    assert CASE.error(-1.1 * CASE.truth, 1.2) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.eye(2), [1, 2]), "wrap it in MatrixOperator"),
        ((WIDE.operator, [1, 2, 3]), r"truth has shape \(3,\)"),
        ((WIDE.operator, [0, 0]), "truth is zero"),
        ((WIDE.operator, [1, 2], None, ([0, 1], [0, 1])), r"s has shape \(2,\)"),
        ((WIDE.operator, [1, 2], None, None, True), "symmetry is True"),
    ],
)
def test_a_bad_case_names_its_cause(arguments, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        dtigra.Case(*arguments)


def test_a_case_that_differs_from_job_to_job_is_refused(configured):
    source = """
        @dtigra.case
        def loose():
            return dtigra.Case(dtigra.MatrixOperator(np.random.default_rng().random((9, 1))), [1])
    """
    choice = configured(source, case="loose").chosen_case("loose")
    assert build_case(choice).s == pytest.approx(np.arange(0.5, 9) / 9)
    with pytest.raises(PluginError, match="seed its random numbers"):
        stored_case(choice, truth_dataset(choice))
