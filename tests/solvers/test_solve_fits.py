"""`solve` on curve fits, and on unknowns in any units."""

import fits
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares
from verdicts import has_no_doubts

from dtigra import FunctionOperator, MatrixOperator, Problem, Status, solve


@pytest.mark.parametrize("name", list(fits.MODELS)[:-1])
def test_reaches_the_discrepancy_from_a_near_start(name):
    for number in (0, 3):  # with and without `derivative`, and odd units
        problem, start = fits.problem_of(name, number, seed=0)
        result = solve(problem, start, max_evaluations=fits.BUDGET)
        assert has_no_doubts(result, problem)
        assert problem.residual(result.x) <= 1.1 * problem.delta


@pytest.mark.parametrize("name", ["saturation", "thermistor", "two decays"])
def test_the_answer_minimises_the_functional(name):
    problem, start = fits.problem_of(name, 0, seed=0)
    result = solve(problem, start)

    def terms(x):
        return np.r_[problem.operator(x) - problem.data, np.sqrt(result.alpha) * x]

    best = least_squares(terms, result.x, x_scale="jac", ftol=1e-14, xtol=1e-14).x
    np.testing.assert_allclose(result.x, best, rtol=1e-3)
    assert problem.residual(result.x) > 0.55 * problem.delta  # twice α would miss 1.1 δ


@pytest.mark.parametrize(("n", "m"), [(8, 8), (100, 100), (60, 200), (800, 800)])
@pytest.mark.parametrize("p", [1.2, 2])
def test_many_unknowns_in_two_very_different_units(n, m, p):
    random = np.random.default_rng(0)
    units = np.where(np.arange(n) % 2, 1e-5, 1)
    matrix = (random.standard_normal((m, n)) / np.sqrt(m) + 2 * np.eye(m, n)) * units
    truth, noise = random.standard_normal(n), 1e-3 * random.standard_normal(m)
    problem = Problem(
        MatrixOperator(matrix), matrix @ (truth / units) + noise, np.linalg.norm(noise), p
    )
    result = solve(problem, max_evaluations=fits.BUDGET)
    assert result.status == Status.CONVERGED
    np.testing.assert_allclose(result.x * units, truth, atol=0.02)


def test_a_plateau_that_many_attempts_reach_does_not_end_the_search():
    t = np.array([1, 2, 3, 5, 7, 10])
    charging = FunctionOperator(
        lambda b: -b[0] * np.expm1(-b[1] * t),
        lambda b, r: [-np.expm1(-b[1] * t) @ r, b[0] * t * np.exp(-b[1] * t) @ r],
        2,
        t.size,
    )
    result = solve(Problem(charging, charging([200, 0.5]), 0.1, 2), [1, 1])
    np.testing.assert_allclose(result.x, [200, 0.5], rtol=0.01)


@pytest.mark.parametrize("pairs", [1, 20])
def test_rosenbrocks_valley(pairs):
    def forward(x):
        return np.r_[10 * (x[pairs:] - x[:pairs] ** 2), x[:pairs]]

    def adjoint(x, r):
        return np.r_[r[pairs:] - 20 * x[:pairs] * r[:pairs], 10 * r[:pairs]]

    problem = Problem(
        FunctionOperator(forward, adjoint, 2 * pairs), forward(np.ones(2 * pairs)), 1e-6, 2
    )
    result = solve(problem, np.repeat([-1.2, 1], pairs), max_evaluations=fits.BUDGET)
    np.testing.assert_allclose(result.x, 1, atol=1e-5)


def test_a_given_derivative_is_used_and_every_call_is_counted():
    matrix, calls = np.vander(np.linspace(0, 1, 30), 3), []

    def noted(name, function):
        return lambda *v: calls.append(name) or function(v[-1])

    operator = FunctionOperator(
        noted("F", matrix.dot),
        noted("F'*", matrix.T.dot),
        3,
        30,
        derivative=noted("F'", matrix.dot),
    )
    result = solve(Problem(operator, matrix @ [1, 2, 3], 1e-4, 2), [1, 1, 1])
    np.testing.assert_allclose(result.x, [1, 2, 3], rtol=1e-3)
    assert "F'" in calls
    assert len(calls) <= result.evaluations < 1.4 * len(calls)


CURVES = {
    "linear": (lambda x: x, np.ones_like),
    "square": (np.square, lambda x: 2 * x),
    "exp": (np.exp, np.exp),
    "log": (np.log, np.reciprocal),
    "flat": (np.zeros_like, np.zeros_like),
}
SIZES = st.sampled_from([0, 1e-150, 1e-9, 1, 1e9, 1e150])


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.sampled_from(list(CURVES)),
    st.sampled_from([1, 3, 20]),
    SIZES,
    SIZES,
    SIZES,
    st.sampled_from([1.01, 1.5, 2]),
)
def test_the_status_is_true_at_any_scale(name, n, size, share, start, p):
    f, slope = CURVES[name]
    operator = FunctionOperator(f, lambda x, r: slope(x) * r, n)
    problem = Problem(operator, size * np.arange(1, n + 1), size * share, p)
    result = solve(problem, np.full(n, start), max_evaluations=1500)
    assert np.isfinite(result.x).all()
    assert result.evaluations <= 1500
    if result.status == Status.CONVERGED:
        assert result.residual <= 1.1 * problem.delta
    elif "minimiser" not in result.message:  # which says why a fit is no success
        assert result.residual > 1.09 * problem.delta


def test_a_start_that_is_the_prior_is_fitted_first_like_any_other():
    t, guess = np.linspace(1, 10, 12), np.array([150.0, 0.7])

    def curve(b):
        return b[0] * (1 - np.exp(-b[1] * t))

    def adjoint(b, r):
        return np.array([1 - np.exp(-b[1] * t), b[0] * t * np.exp(-b[1] * t)]) @ r

    operator = FunctionOperator(curve, adjoint, 2, t.size)
    problem = Problem(operator, curve([200, 0.5]), 1e-3, 2, prior=guess)
    started, searched = solve(problem, guess), solve(problem)
    assert started.x == pytest.approx([200, 0.5], rel=1e-4)
    assert started.evaluations < searched.evaluations / 2
