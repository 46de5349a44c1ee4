"""A run is judged against the stored data, whatever the method did or reported."""

import numpy as np
import pytest

import dtigra
from dtigra.config.cells import Cell
from dtigra.plugins.catalogue import catalogue
from dtigra.plugins.faults import PluginError
from dtigra.studies.comparison.jobs import grid_trials
from dtigra.trials.chunks import run_draws
from dtigra.trials.draws import Draw
from dtigra.trials.trial import cell_dataset

MATRIX = np.array([[2.0, 0], [0, 1], [1, 1]])
CASE = dtigra.Case(dtigra.MatrixOperator(MATRIX), [1, -2])
CELL = Cell("mine", 2, 0.01, 1)
SOURCE = """
import numpy as np, dtigra
from dataclasses import replace
of, at, truth = dtigra.Result.of, dtigra.Iterate.at, np.array([1.0, -2])

@dtigra.method
def mine(problem, x0, *, {settings}callback=None):
    {body}
"""


@pytest.fixture
def method(tmp_path):
    def declare(body, settings=""):
        (tmp_path / "mine.py").write_text(SOURCE.format(body=body, settings=settings))
        return catalogue([str(tmp_path / "mine.py")])["mine"]

    return declare


def cell(method, case=CASE):
    return cell_dataset(CELL, method, Draw.make(case, CELL.delta, seed=0), "shared", {})


def residuals(run):
    return np.linalg.norm(run.iterates.values @ MATRIX.T - run["data"].values, axis=1)


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("problem.data[:] /= 4; return of(problem, truth / 4)", "stalled", "changed problem.data"),
        ("problem.data = [0, 0, 0]; return of(problem, truth)", "converged", "problem.data"),
        ("problem.delta *= 100; return of(problem, truth / 4)", "stalled", "problem.delta"),
        ("problem.delta = 0; return of(problem, truth)", "converged", "problem.delta"),
        (
            "y = problem.data.copy(); problem.data /= 4; result = of(problem, truth / 4); "
            "problem.data = y; return result",
            "stalled",
            "reported a residual",
        ),
        (
            "problem.operator = dtigra.MatrixOperator([[8, 0], [0, 4], [4, 4]]); "
            "return of(problem, truth / 4)",
            "stalled",
            "reported a residual",
        ),
        ("return dtigra.Result(x0, 'converged', 0, 1, 1, 1, 0)", "stalled", "residual of 0, not"),
        ("return dtigra.Result(x0, 'max_iterations', 0, 1, 1, 1, 0)", "max_iterations", "of 0"),
        ("problem.p = 1.5; return of(problem, truth)", "converged", "changed problem.p"),
    ],
)
def test_cells_draws_and_the_comparison_store_what_is_true(method, body, status, cause):
    run = cell(mine := method(body))
    assert (run.status, run.p) == (status, 2)
    assert cause in run.message
    assert np.array_equal(run["data"], Draw.make(CASE, CELL.delta, seed=0).data)
    assert run.residual.values == pytest.approx(residuals(run))
    for scores in (
        run_draws(CELL, mine, CASE, 0, "shared", range(2)),
        grid_trials([CELL, CELL], mine, CASE, 0, "shared"),
    ):
        assert scores.status.values.tolist() == [status, status]
        assert scores.message[0] == run.message
        assert scores.residual[0] == pytest.approx(residuals(run)[-1])


def test_success_without_a_finite_fit_is_divergence(method):
    run = cell(method("return replace(of(problem, [np.nan, 1]), status='converged')"))
    assert run.status == "diverged"
    assert "F(x) is not finite" in run.message


def test_the_methods_own_tau_is_the_limit_and_alternatives_must_meet_it(method):
    # F(1.05 truth) lies 5 δ from the exact data, and so 4 to 6 δ from the noisy data.
    body = "return dtigra.Result(1.05 * truth, 'converged', 0, 1, 1, 1, 0, (truth, -truth))"
    run = cell(method(body, "tau=7.0, "))
    assert (run.status, run.alternatives.values.tolist()) == ("converged", [[1, -2]])
    assert "the limit is 7 δ" in run.message


def test_an_honest_method_keeps_its_result(method):
    run = cell(method("return of(problem, 1.05 * truth, tau=tau)", "tau=7.0, "))
    assert (run.status, run.message) == ("converged", dtigra.Status.CONVERGED.message)


def test_a_stopping_rule_of_its_own_stands_and_a_loose_fit_is_pointed_out(method):
    run = cell(method("return dtigra.dual_descent(problem, x0, 1.0)", "tau=0.1, "))
    ratio = residuals(run)[-1] / run.absolute_delta
    assert (run.status, ratio > 10) == ("converged", True)
    assert run.message.endswith(f"own rule; against the stored data the residual is {ratio:.3g} δ.")


@pytest.mark.parametrize("slip", ["problem.data /= 4", "problem.p = 1.5", "x0 *= 3"])
def test_the_history_is_that_of_the_stored_problem(method, slip):
    run = cell(method(f"{slip}; return dtigra.dual_tigra(problem, x0, callback=callback)"))
    x, alpha = run.iterates.values, run.alpha.values
    gradients = (x @ MATRIX.T - run["data"].values) @ MATRIX + alpha[:, None] * x
    assert np.array_equal(run.x0, Draw.make(CASE, CELL.delta, seed=0).direction)
    assert run.residual.values == pytest.approx(residuals(run))
    assert run.functional.values == pytest.approx((residuals(run) ** 2 + alpha * (x**2).sum(1)) / 2)
    assert run.gradient_norm.values == pytest.approx(np.linalg.norm(gradients, axis=1))


def test_an_iterate_is_stored_as_it_was_shown(method):
    shows = "callback(at(problem, x0, iteration=100)); point = at(problem, [5, 6], iteration=101)"
    run = cell(method(f"{shows}; callback(point); point.x[:] = 0; return of(problem, truth)"))
    assert run.iterates.values[-2:].tolist() == [[5, 6], [1, -2]]


def test_a_method_that_changes_the_operator_itself_is_refused(method):
    class Scaled(dtigra.Operator):
        domain = codomain = dtigra.Space(2)
        scale = np.ones(2)

        def linearize(self, x):
            return self.scale * x, lambda r: self.scale * r

    mine = method("problem.operator.scale[:] = 4; return of(problem, truth / 4)")
    with pytest.raises(PluginError, match=r"mine changed problem\.operator in place"):
        cell(mine, dtigra.Case(Scaled(), [1, -2]))
