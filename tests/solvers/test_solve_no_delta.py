"""`solve` without δ, and with one that is too large."""

import re

import no_delta
import numpy as np
import pytest
from helpers import objective_of
from numpy.linalg import norm

from dtigra import MatrixOperator, Problem, Status, solve
from dtigra.bounds import Bounds
from dtigra.penalty import Penalty
from dtigra.solvers.automatic import cost
from dtigra.solvers.automatic.alpha.freedom import Freedom
from dtigra.solvers.automatic.effort import OPTIMAL
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.irgnm import irgnm


def draw(kind):
    """The one with 1% noise."""
    return list(no_delta.draws(no_delta.TUNED[kind]))[1]


@pytest.mark.parametrize(
    "kind", ["blur", "masks", "spike deconvolution", "elliptic", "phase retrieval", "two lines"]
)
def test_the_noise_is_found_and_the_answer_is_as_good(kind):
    truth, delta, solved = draw(kind)
    given, found = solved(delta), solved(None)
    assert (found.status, given.delta) == (Status.CONVERGED, delta)
    assert found.delta == pytest.approx(delta, rel=0.3)
    assert found.message.startswith("The noise is estimated at")
    assert no_delta.error(found, truth) < 1.6 * no_delta.error(given, truth)


def test_the_estimate_has_the_units_of_the_data():
    _, _, solved = draw("blur")
    operator, data, p, _ = solved.args
    small = solve(Problem(operator, 1e-9 * data, None, p))
    assert small.delta == pytest.approx(1e-9 * solved(None).delta, rel=0.02)


@pytest.mark.parametrize("shape", [(50, 50), (30, 90), (4, 3)])
def test_data_that_any_noise_would_explain_cannot_tell(shape):
    random = np.random.default_rng(0)
    matrix = np.linalg.qr(random.standard_normal((max(shape),) * 2))[0][: shape[0], : shape[1]]
    data = matrix @ random.standard_normal(shape[1]) + 0.01 * random.standard_normal(shape[0])
    assert "cannot tell" in solve(Problem(MatrixOperator(matrix), data, None, 2)).message


def test_a_model_that_misses_the_data_is_not_called_noise():
    t = np.linspace(0, 1, 50)
    result = solve(Problem(MatrixOperator(np.vander(t, 2)), np.exp(t), None, 2))
    assert "has a pattern" in result.message


@pytest.mark.parametrize("kind", ["blur", "autoconvolution", "two lines"])
def test_a_delta_that_is_twice_too_large_gets_a_warning(kind):
    _, delta, solved = draw(kind)
    assert ["too large" in solved(k * delta).message for k in (1, 2, 1000)] == [False, True, True]
    stated = re.search(r"noise is at most (\S+) times delta", solved(2 * delta).message)
    assert 0.4 < float(stated[1]) < 0.8


def test_an_unknown_on_a_bound_uses_up_no_datum():
    penalty = Penalty(1.0, bounds=Bounds(np.zeros(40), np.ones(40)))
    objective = objective_of(MatrixOperator(np.eye(40)), np.ones(40), 1).eased(None, penalty)
    x = np.repeat([0, 0.5, 1], [20, 4, 16])
    assert Freedom(objective)(objective.at(x), alpha=1) == 4


@pytest.mark.parametrize(
    ("m", "by_newton", "tolerance"), [(30, True, 1e-3), (400, True, 1e-3), (400, False, 0.05)]
)
@pytest.mark.parametrize("p", [1.5, 2])
def test_the_degrees_of_freedom_are_the_trace(monkeypatch, m, by_newton, tolerance, p):
    monkeypatch.setattr(cost, "NEWTON_STEP", 0 if by_newton else np.inf)
    random = np.random.default_rng(0)
    matrix = random.standard_normal((m, 200))
    objective = objective_of(MatrixOperator(matrix), matrix @ random.uniform(0.1, 4, 200), p)
    with np.errstate(all="ignore"):
        point = minimise(objective, objective.at(np.ones(200)), 300, OPTIMAL)
        freedom = Freedom(objective)(point, 300)
    curvature = 300 * (p - 1) * abs(point.x) ** (p - 2)
    trace = np.trace(np.linalg.solve(matrix.T @ matrix + np.diag(curvature), matrix.T @ matrix))
    assert freedom / m == pytest.approx(trace / m, abs=tolerance)


def test_every_result_has_the_delta_that_was_given():
    problem = Problem(MatrixOperator(np.eye(3)), [1, 2, 3], 0.25, 2)
    assert irgnm(problem, np.ones(3)).delta == solve(problem, alpha=1).delta == 0.25
    problem.delta = None
    result = solve(problem, alpha=1)
    assert (result.delta, norm(result.x - [0.5, 1, 1.5]) < 1e-3) == (None, True)
