"""`optimality` never claims too much, whichever minimiser has run.

Each true minimum is the functional of some x within the bounds, found without `solve`. So an
inexact reference can only make a test milder, and never makes it fail.
"""

import math
from functools import cache

import numpy as np
import pytest
from numpy.linalg import norm
from penalties import by_admm, posed
from scipy.optimize import least_squares, lsq_linear, nnls

import dtigra
from dtigra import Differences, FunctionOperator, MatrixOperator, Problem, solve
from dtigra.operators.base import adapt
from dtigra.problem import PlainProblem, penalty_of
from dtigra.solvers.automatic import cost, verdict
from dtigra.solvers.automatic.convex.gap import with_dual_proof
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.irgnm import irgnm
from dtigra.solvers.nesterov import nesterov
from dtigra.spaces import flat

ROUNDING = 1e-7
KINDS = {
    "plain": {},
    "weights and free unknowns": {"has_weights": True},
    "positive": {"bounds": (0, None)},
    "box": {"bounds": (0.1, 0.8)},
    "free in a box": {"bounds": (0, 0.8), "has_weights": True},
    "complex": {"dtype": complex},
    "complex with weights": {"dtype": complex, "has_weights": True},
    "jumps": {"transform": "jumps"},
    "jumps in a box": {"transform": "jumps", "bounds": (0, 0.8), "has_weights": True},
    "bends": {"transform": "bends"},
    "complex jumps": {"transform": "jumps", "dtype": complex},
    "wavelets": {"transform": "wavelets"},
}
each_kind = pytest.mark.parametrize("kind", KINDS)
each_p = pytest.mark.parametrize("p", [1, 1.5, 2])


@pytest.fixture
def only_steps(monkeypatch):
    monkeypatch.setattr(cost, "NEWTON_STEP", math.inf)


@pytest.fixture(params=["newton", "steps"])
def minimiser(request, monkeypatch):
    if request.param == "steps":
        request.getfixturevalue("only_steps")
    else:
        monkeypatch.setattr(cost, "STEP", math.inf)
    return request.param


@cache
def case_of(kind, p):
    return posed((32,), p, **KINDS[kind])


@cache
def minimiser_of(kind, p, alpha):
    return by_admm(case_of(kind, p), alpha, rho=max(0.3, alpha))


def assert_is_honest(problem, result, best):
    excess = 1 - problem.functional(best, result.alpha) / problem.functional(result.x, result.alpha)
    assert excess - ROUNDING <= result.optimality <= 1
    assert (result.status == "converged") == (result.optimality <= 0.01)


def assert_is_proved(problem, result, best):
    assert result.status == "converged"
    assert_is_honest(problem, result, best)


# The result


@each_kind
@each_p
@pytest.mark.parametrize("alpha", [0.02, 1.0])
def test_a_given_alpha_is_proved(minimiser, kind, p, alpha):
    problem = case_of(kind, p).problem
    result = solve(problem, alpha=alpha)
    assert_is_proved(problem, result, minimiser_of(kind, p, alpha))
    is_local = minimiser == "steps" and bool({"transform", "has_weights"} & set(KINDS[kind]))
    assert (verdict.LOCAL_PROOF in result.message) == is_local


@pytest.mark.parametrize("kind", ["plain", "positive", "complex with weights", "jumps", "bends"])
@each_p
@pytest.mark.parametrize("has_delta", [True, False])
def test_a_chosen_alpha_is_proved(minimiser, kind, p, has_delta):
    case = posed((32,), p, has_prior=True, **KINDS[kind])
    case.problem.delta = case.problem.delta if has_delta else None
    result = solve(case.problem)
    assert_is_proved(case.problem, result, by_admm(case, result.alpha, max(0.3, result.alpha)))


@pytest.mark.parametrize("kind", ["plain", "free in a box", "jumps"])
@each_p
@pytest.mark.parametrize("weight", [1e-6, 400.0])
def test_the_weights_of_the_spaces_are_in_the_proof(minimiser, kind, p, weight):
    given, _, matrix, _ = case_of(kind, p)
    F = MatrixOperator(matrix, domain_weight=0.1, codomain_weight=weight)
    parts = {"weights": given.weights, "bounds": given.bounds, "transform": given.transform}
    problem = Problem(F, given.data, None, p, **parts)
    assert_is_proved(problem, solve(problem, alpha=0.02 * weight), minimiser_of(kind, p, 0.02))


def blurred(n=60):
    """A matrix whose singular values fall to rounding, and its data."""
    t = np.linspace(0, 1, n)
    matrix = np.exp(-(((t[:, None] - t) / 0.08) ** 2)) / 8
    truth = np.maximum(0, np.sin(9 * t))
    return matrix, matrix @ truth + 1e-3 * np.random.default_rng(0).standard_normal(n)


def least_squares_minimiser(matrix, data, rows, alpha, low=-np.inf):
    stacked = np.vstack([matrix, math.sqrt(alpha) * rows])
    padded = np.pad(data, (0, len(rows)))
    return lsq_linear(stacked, padded, (low, np.inf), method="bvls", tol=1e-14).x.clip(low)


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("low", [-np.inf, 0])
@pytest.mark.parametrize("alpha", [1e-7, 1e-3, 1e3])
def test_an_ill_conditioned_problem_is_proved_or_not_converged(minimiser, order, low, alpha):
    matrix, data = blurred()
    transform = Differences(60, order) if order else None
    problem = Problem(
        MatrixOperator(matrix), data, None, 2, bounds=(low, None), transform=transform
    )
    result = solve(problem, alpha=alpha, max_evaluations=10_000)
    best = least_squares_minimiser(matrix, data, np.diff(np.eye(60), order, axis=0), alpha, low)
    if minimiser == "newton" or result.status == "converged":
        assert_is_proved(problem, result, best)
    elif result.optimality is not None:
        assert_is_honest(problem, result, best)


@pytest.mark.parametrize("alpha", [1e-5, 1e-2])
def test_a_positive_lasso_with_nearly_equal_columns_is_proved(minimiser, alpha):
    matrix, data = blurred()
    matrix = np.vstack([matrix, np.ones(60)])  # so that the penalty is a shift of the last datum
    problem = Problem(MatrixOperator(matrix), np.r_[data, 24], None, 1, bounds=(0, None))
    best, _ = nnls(matrix, np.r_[data, 24 - alpha], maxiter=10_000)
    result = solve(problem, alpha=alpha, max_evaluations=20_000)
    if minimiser == "newton" or result.status == "converged":
        assert_is_proved(problem, result, best)


@pytest.mark.parametrize("kind", ["plain", "box", "jumps"])
@pytest.mark.parametrize("p", [1, 2])
def test_a_run_that_is_cut_short_claims_nothing_that_it_has_not_shown(minimiser, kind, p):
    problem, statuses = case_of(kind, p).problem, set()
    for limit in (10, 20, 40, 80, 160, 320, 640, 20_000):
        result = solve(problem, alpha=0.02, max_evaluations=limit)
        statuses.add(result.status)
        if result.status == "converged":
            assert_is_proved(problem, result, minimiser_of(kind, p, 0.02))
        elif result.optimality is not None:
            least = problem.functional(minimiser_of(kind, p, 0.02), 0.02)
            assert result.optimality >= 1 - least / problem.functional(result.x, 0.02) - ROUNDING
    assert statuses == {"converged", "max_iterations"}


def test_a_run_that_cannot_be_proved_is_not_converged_and_says_so(only_steps):
    """At so large an α, the rounding of x alone spoils the gradient."""
    t = np.linspace(0, 1, 60)
    data = np.sin(6 * t) + 0.1 * np.random.default_rng(0).standard_normal(60)
    problem = Problem(MatrixOperator(np.eye(60)), data, None, 2, transform=Differences(60, 2))
    result = solve(problem, alpha=1e18)
    assert_is_honest(problem, result, np.polyval(np.polyfit(t, data, 1), t))
    assert result.status == "stalled"
    assert "could not be shown to be a minimiser" in result.message
    assert f"{result.optimality:.1%} above the minimum" in result.message


def test_zero_is_optimal_where_it_fits():
    result = solve(Problem(MatrixOperator(np.eye(3)), [1, 0, 0], 5.0, 1.5))
    assert (result.status, result.optimality, norm(result.x)) == ("converged", 0, 0)


@pytest.mark.parametrize("n", [6, 40])
@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize("has_jacobian", [False, True])
def test_for_a_nonlinear_model_it_is_that_of_the_linear_model(minimiser, n, order, has_jacobian):
    random, alpha = np.random.default_rng(n), 0.01
    A = random.standard_normal((2 * n, n)) / math.sqrt(n)
    data = A @ np.expm1(np.sin(np.linspace(0, 4, n))) + 0.02 * random.standard_normal(2 * n)
    F = FunctionOperator(
        lambda x: A @ np.expm1(x),
        lambda x, r: np.exp(x) * (r @ A),
        n,
        2 * n,
        jacobian=(lambda x: A * np.exp(x)) if has_jacobian else None,
    )
    transform, rows = Differences(n) if order else None, np.diff(np.eye(n), order, axis=0)
    problem = Problem(F, data, None, 2, transform=transform)
    result = solve(problem, alpha=alpha)
    J = A * np.exp(result.x)
    shifted = data - F(result.x) + J @ result.x
    model = Problem(MatrixOperator(J), shifted, None, 2, transform=transform)
    assert_is_proved(model, result, least_squares_minimiser(J, shifted, rows, alpha))
    nearby = least_squares(lambda x: np.r_[F(x) - data, math.sqrt(alpha) * rows @ x], result.x)
    assert problem.functional(result.x, alpha) <= 1.011 * nearby.cost


@pytest.mark.parametrize(
    "run",
    [
        lambda problem, x0: dtigra.dual_descent(problem, x0, 0.1, max_iterations=50),
        lambda problem, x0: dtigra.dual_landweber(problem, x0, max_iterations=50),
        lambda problem, x0: dtigra.dual_tigra(problem, x0, alpha0=1, max_inner=5),
        lambda problem, x0: dtigra.Result.of(problem, x0),
        irgnm,
        nesterov,
    ],
)
def test_other_methods_claim_nothing(run):
    problem = Problem(MatrixOperator(np.diag([1, 0.5])), [1, 1], 0.1, 1.5)
    assert run(problem, np.ones(2)).optimality is None


# The dual proof alone


def lower_bound(problem, x, alpha, slopes=None):
    operator = adapt(problem.operator)
    operator.is_affine = True
    objective = Objective.of(PlainProblem(operator, flat(problem.data), None, penalty_of(problem)))
    with np.errstate(all="ignore"):
        point = objective.at(flat(x))
        point = point._replace(measure=objective.penalty.measure(point.x, slopes))
        return with_dual_proof(objective, point, alpha).proof


def slopes_at(kind, p, alpha):
    """At the kinks under a transform, x does not tell them. They balance the misfit's gradient."""
    (problem, _, matrix, rows), best = case_of(kind, p), minimiser_of(kind, p, alpha)
    if p > 1 or not problem.transform or problem.bounds:
        return None
    pull = (problem.data - matrix @ best) @ matrix.conj() / alpha
    return flat(np.linalg.lstsq(rows.T, pull)[0])


def around(best, bounds, distances):
    """Points at these distances from `best`, as shares of its size, in several kinds of way."""
    random = np.random.default_rng(1)
    for distance in distances:
        rough = random.standard_normal(best.size).astype(best.dtype)
        rough *= 1j ** np.arange(best.size) if np.iscomplexobj(best) else 1
        for way in (rough, rough * (best != 0), np.cumsum(rough), best, -best, 1 + 0 * best):
            x = best + distance * norm(best) / norm(way) * way
            yield x.clip(*bounds) if bounds else x


@each_kind
@each_p
@pytest.mark.parametrize("alpha", [0.02, 1.0])
def test_the_dual_point_gives_a_lower_bound_anywhere(kind, p, alpha):
    """A local proof needs the minimiser to be no farther from x than x is from zero."""
    problem, best = case_of(kind, p).problem, minimiser_of(kind, p, alpha)
    is_local = bool({"transform", "has_weights"} & set(KINDS[kind]))
    distances = (1e-4, 0.01, 0.3) if is_local else (1e-4, 0.01, 0.3, 1, 100)
    least, slopes = problem.functional(best, alpha), slopes_at(kind, p, alpha)
    for number, x in enumerate(around(best, problem.bounds, distances)):
        proof = lower_bound(problem, x, alpha, None if number % 5 == 4 else slopes)
        assert (proof.alpha, proof.is_local) == (alpha, is_local)
        assert proof.lower <= least + 1e-10 * problem.functional(x, alpha)


def test_the_way_to_a_bound_that_is_near_counts_in_full():
    """Free unknowns, which the data draw towards a bound just below them."""
    weights, best = np.r_[1, np.zeros(9)], np.ones(10)
    problem = Problem(MatrixOperator(np.eye(10)), -best, None, 2, weights, bounds=(1, None))
    lower = lower_bound(problem, np.r_[1, np.full(9, 1.01)], 0.1).lower
    assert 0.999 < lower / problem.functional(best, 0.1) <= 1


@each_kind
@each_p
def test_the_dual_point_is_close_at_the_minimiser(kind, p):
    problem, best = case_of(kind, p).problem, minimiser_of(kind, p, 0.02)
    proof = lower_bound(problem, best, 0.02, slopes_at(kind, p, 0.02))
    assert proof.lower > 0.98 * problem.functional(best, 0.02)
