from itertools import islice

import numpy as np
import pytest
from helpers import CASE, CONFIG, TRUTH, Diagonal, paper_cell
from scipy.optimize import brentq

from dtigra import FunctionOperator, Haar, Operator, Problem, Space, Status, dual_tigra, solve
from dtigra.cases.autoconvolution import with_truth
from dtigra.studies.comparison.oracle import oracle
from dtigra.studies.comparison.signals import KINDS, signal
from dtigra.trials.draws import Draw


def test_needs_twelve_times_fewer_evaluations_than_tigra_on_table_1():
    work, errors = np.zeros(2), []
    for _, p, delta, start_norm in CONFIG.grid.cells("solve"):
        if p < 2:
            problem, x0 = paper_cell(p, delta, start_norm)
            results = solve(problem, x0, tau=2), dual_tigra(problem, x0)
            assert results[0].status == Status.CONVERGED
            work += [result.evaluations for result in results]
            errors.append([CASE.error(result.x, p) for result in results])
    assert 12 * work[0] <= work[1]
    assert np.diff(np.median(errors, axis=0)) >= 0


def test_needs_five_times_fewer_evaluations_without_a_start():
    cells = [cell for cell in CONFIG.grid.cells("solve") if cell.p < 2]
    ours = {(p, d): solve(paper_cell(p, d)[0]).evaluations for p, d in {c[1:3] for c in cells}}
    theirs = sum(dual_tigra(*paper_cell(*cell[1:]), stop="step").evaluations for cell in cells)
    assert 5 * sum(ours[cell[1:3]] for cell in cells) <= theirs


def test_default_answer_is_accurate_and_a_minimiser():
    problem, _ = paper_cell(1.2, 0.01)
    result = solve(problem)
    assert result.status == Status.CONVERGED
    assert result.residual == problem.residual(result.x) <= 1.1 * problem.delta
    assert CASE.error(result.x, 1.2) <= 0.1
    assert with_truth(oracle(problem, TRUTH, 1.1)).error(result.x, 2) < 0.05
    large = np.abs(result.x) > 1e-3
    assert np.abs(problem.gradient(result.x, result.alpha)[large]).max() < 0.02 * result.alpha


def test_finds_the_right_minimum_for_most_signals():
    def is_solved(number, kind):
        case = signal(kind, number, 512, seed=0)
        problem = Draw.make(case, 0.01, 0, number).problem(1.2)
        result, best = solve(problem), case.error(oracle(problem, case.truth, 1.1), 2)
        return result.status == Status.CONVERGED and case.error(result.x, 2) <= 1.5 * best + 0.02

    solved = filter(None, (is_solved(number, kind) for number in range(10) for kind in KINDS))
    # Rounding can change which valley a search finds, so the count is binomial. At the measured
    # rate of 83%, 40 of these 60 are solved with probability 99.94%. At 50%, it is 0.67%.
    assert len(list(islice(solved, 40))) == 40


@pytest.mark.parametrize("scale", [1, 1e-9, 3.7e-4, 1e9])
def test_any_units_give_the_same_answer(scale):
    problem, _ = paper_cell(1.2, 0.01)
    usual = solve(problem)
    scaled = solve(Problem(problem.operator, scale * problem.data, scale * problem.delta, 1.2))
    np.testing.assert_allclose(scaled.x / np.sqrt(scale), usual.x, rtol=1e-12)
    assert scaled.alpha == pytest.approx(usual.alpha * scale**1.4)


@pytest.mark.parametrize(("p", "delta"), [(1.01, 0.01), (1.05, 0.05), (2, 0.01), (1.2, 1e-5)])
def test_other_p_and_noise(p, delta):
    result = solve(paper_cell(p, delta)[0])
    assert result.status == Status.CONVERGED
    assert CASE.error(result.x, 2) < 0.25


@pytest.mark.parametrize("start_norm", [0, 1e-12, 1e12])
def test_the_size_of_the_start_does_not_matter(start_norm):
    result = solve(*paper_cell(1.2, 0.01, start_norm))
    assert CASE.error(result.x, 1.2) <= 0.1


@pytest.mark.parametrize("sign", [1, -1])
def test_a_good_start_keeps_its_valley(sign):
    result = solve(paper_cell(1.2, 0.01)[0], sign * TRUTH)
    assert np.linalg.norm(result.x - sign * TRUTH) < 0.3


@pytest.mark.parametrize("budget", [10, 11, 200])
def test_budget_and_callback(budget):
    problem, x0 = paper_cell(1.2, 0.005)
    seen = []
    result = solve(problem, x0, max_evaluations=budget, callback=seen.append)
    assert (result.status, result.evaluations <= budget) == (Status.MAX_ITERATIONS, True)
    np.testing.assert_allclose(seen[0].x, x0)
    assert np.array_equal(seen[-1].x, result.x)
    assert result.residual <= min(point.residual for point in seen) * (1 + 1e-6)
    last = seen[-1]
    assert last.functional == pytest.approx(problem.functional(last.x, last.alpha))
    np.testing.assert_allclose(last.gradient, problem.gradient(last.x, last.alpha), atol=1e-7)


def test_data_within_the_noise_give_zero():
    result = solve(Problem(Haar(4), [0.1, 0, 0, 0], delta=1, p=1.5))
    assert (result.status, result.x.any()) == (Status.CONVERGED, False)


class Blur(Operator):
    def __init__(self, n):
        self.matrix = np.exp(-(np.subtract.outer(range(n), range(n)) ** 2) / 8)
        self.domain = self.codomain = Space(n)

    def linearize(self, x):
        return self.matrix @ x, lambda r: self.matrix.T @ r


def noisy_problem(operator, truth, p, level=0.01):
    exact = operator(truth)
    noise = np.random.default_rng(0).standard_normal(exact.size)
    delta = level * operator.codomain.norm(exact)
    return Problem(operator, exact + noise * delta / operator.codomain.norm(noise), delta, p)


def coordinate_descent(matrix, data, alpha, p, sweeps=1500):
    """An independent convex solver: exact minimisation along one axis after another."""
    x, gram, pulls = np.zeros(matrix.shape[1]), matrix.T @ matrix, matrix.T @ data
    for _ in range(sweeps):
        before = x.copy()
        for i, a in enumerate(gram.diagonal()):
            b = pulls[i] - gram[i] @ x + a * x[i]
            size = brentq(lambda t, a=a, b=b: a * t + alpha * t ** (p - 1) - abs(b), 0, abs(b) / a)
            x[i] = np.sign(b) * size
        if np.abs(x - before).max() < 1e-7:
            break
    return x


@pytest.mark.parametrize("p", [1.2, 1.6, 2])
@pytest.mark.parametrize("scale", [1, 1e-9])
def test_linear_problem_against_a_convex_solver(p, scale):
    truth = np.zeros(32)
    truth[[5, 14, 25]] = 2, -1, 1.5
    operator = Blur(32)
    problem = noisy_problem(operator, scale * truth, p, level=0.03)
    result = solve(problem)
    assert result.status == Status.CONVERGED
    data, alpha = problem.data / scale, result.alpha / scale ** (2 - p)
    expected = coordinate_descent(operator.matrix, data, alpha, p)
    assert np.linalg.norm(result.x / scale - expected) < 2e-3 * np.linalg.norm(expected)
    smoother = coordinate_descent(operator.matrix, data, 2 * alpha, p)
    assert problem.residual(scale * smoother) > problem.delta


def test_a_gap_in_the_spectrum_is_not_taken_for_noise():
    result = solve(Problem(Diagonal([1, 1e-3]), [1, 1e-3], delta=1e-6, p=2))
    np.testing.assert_allclose(result.x, [1, 1], rtol=2e-3)


class Growth(Operator):
    """u(s) = exp ∫_0^s f, the solution of u' = f u: find a growth rate from a population."""

    def __init__(self, n):
        self.domain = self.codomain = Space(n, 1 / n)

    def linearize(self, x):
        u = np.exp(np.cumsum(x) / x.size)
        return u, lambda r: np.cumsum((u * r)[::-1])[::-1] / x.size


@pytest.mark.parametrize("x0", [None, np.full(128, 1e4)])
def test_another_nonlinear_problem(x0):
    truth = TRUTH[:128]
    problem = noisy_problem(Growth(128) @ Haar(128), truth, 1.2)
    result = solve(problem, x0)
    assert result.status == Status.CONVERGED
    assert np.linalg.norm(result.x - truth) < 0.1 * np.linalg.norm(truth)


def test_an_operator_that_gives_nan_is_never_a_success():
    result = solve(Problem(Diagonal([np.nan, 1]), [1, 1], delta=0.1, p=2))
    assert result.status == Status.DIVERGED
    assert np.isfinite(result.x).all()


def test_ends_even_where_the_gradient_overflows():
    square = FunctionOperator(np.square, lambda x, r: 2 * x * r, 1)
    result = solve(Problem(square, [5.4e99], delta=3e99, p=1.05))
    assert result.status == Status.CONVERGED
    assert result.x**2 == pytest.approx(5.4e99, abs=3.3e99)
