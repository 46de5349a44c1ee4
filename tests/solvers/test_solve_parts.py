"""Each part of `solve` alone."""

from itertools import islice

import numpy as np
import pytest
import sparse_kinds
from helpers import Diagonal, discrepancy, objective_of

from dtigra import FunctionOperator, MatrixOperator
from dtigra.kernels.shrinkage import shrink
from dtigra.kernels.two_loop import apply_inverse_hessian
from dtigra.solvers.automatic import level, minima, scouts, starts, verdict, ways
from dtigra.solvers.automatic.budget import Budget, OutOfBudget
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.effort import ANSWER, OPTIMAL

A = np.random.default_rng(0).standard_normal((20, 30))
PARABOLA = FunctionOperator(lambda x: x * x + x, lambda x, r: (2 * x + 1) * r, 1)


@pytest.fixture(autouse=True)
def quietly():
    """As `entry` does for `solve`."""
    with np.errstate(all="ignore"):
        yield


def test_an_objective_never_overspends():
    objective = objective_of(MatrixOperator(A), np.ones(20))
    objective = objective.within(Budget(objective.budget.operator, 5))
    objective.at(np.ones(30)), objective.at(np.ones(30))
    with pytest.raises(OutOfBudget):
        objective.at(np.ones(30))
    assert objective.budget.operator.evaluations == 5


# Where to start


def test_a_direction_is_sized_to_the_data():
    cube = FunctionOperator(lambda x: x**3, lambda x, r: 3 * x * x * r, 2)
    x = starts.sized(objective_of(cube, [8e9, 1e9]), np.array([2.0, 1]))
    np.testing.assert_allclose(x, [2e3, 1e3], rtol=0.04)


@pytest.mark.parametrize(
    ("forward", "degree", "expected"),
    [
        (A.dot, 1, True),
        (lambda x: A @ x + 3, None, True),
        (lambda x: abs(A @ x), 1, False),
        (lambda x: np.cbrt(A @ x**3), 1, False),
        (lambda x: A @ x + 1e-4 * (A @ x) ** 2, None, False),
    ],
)
def test_only_an_affine_operator_counts_as_one(forward, degree, expected):
    operator = FunctionOperator(forward, lambda x, r: r @ A, 30, 20, degree=degree)
    assert starts.is_affine(objective_of(operator, np.ones(20))) == expected


@pytest.mark.parametrize(("n", "power", "most"), [(40, 2, 50), (40, 3, 90), (5000, 2, 110)])
def test_the_spike_that_explains_the_data_comes_first(n, power, most):
    operator = FunctionOperator(lambda x: x**power, lambda x, r: power * x ** (power - 1) * r, n)
    truth = np.eye(1, n, 3)[0] - 2 * np.eye(1, n, 17)[0]
    objective = objective_of(operator, operator(truth))
    first, second = islice(scouts.spikes(objective), 2)
    assert (abs(first).argmax(), abs(second).argmax()) == (17, 3)
    assert operator(first) @ objective.data > 0
    assert objective.operator.evaluations < most


def test_a_scout_fits_from_a_true_spike_and_is_dropped_on_senseless_data():
    random = np.random.default_rng(0)
    operator, truth, _ = instance = sparse_kinds.real_phase(random, 100, 90, 3)
    start = truth * (abs(truth) == abs(truth).max())
    objective = objective_of(operator, operator(truth))
    report = scouts.scout(objective, start, 0.01 * objective.signal)
    assert report.fits
    assert instance.error(report.x) < 0.02
    senseless = objective_of(operator, random.permutation(objective.data))
    assert not scouts.scout(senseless, start, 0.01 * objective.signal).fits
    assert senseless.operator.evaluations < 200


# How to minimise one level


@pytest.mark.parametrize("p", [1.001, 1.01, 1.2, 1.9, 2])
def test_shrinking_inverts_the_slope_of_the_penalty(p):
    z, weights = np.array([3, -1e-8, 1e-100, -1e6, 0]), np.array([1, 1e-3, 1e-100, 1e9, 1])
    v = z + weights * np.sign(z) * abs(z) ** (p - 1)
    np.testing.assert_allclose(shrink(v, weights, p), z, rtol=1e-9)


def test_shrinking_at_p_1_is_soft_thresholding():
    assert shrink(np.array([3, -3, 0.5, -1]), np.ones(4), 1.0).tolist() == [2, -2, 0, 0]


def test_the_two_loops_meet_the_secant_condition_on_the_free_unknowns():
    moves, known, free = A[:3].copy(), np.arange(30.0), np.arange(0, 30, 2)
    changes = moves * np.linspace(1, 2, 30)
    v = changes[1] + known * moves[1]  # the latest of five pairs
    expected = np.where(np.arange(30) % 2, v, moves[1])
    assert apply_inverse_hessian(v, free, np.ones(30), known, moves, changes, 5)
    np.testing.assert_allclose(v, expected)


@pytest.mark.parametrize("n", [6, 60])
@pytest.mark.parametrize("p", [1, 1.01, 1.5, 2])
def test_a_level_ends_at_the_known_minimiser(n, p):
    slopes, data = np.linspace(1, 3, n), np.linspace(-2, 2.2, n)
    objective = objective_of(Diagonal(slopes), data, p)
    x = level.minimise(objective, objective.at(np.ones(n)), 1.5, OPTIMAL).x
    expected = shrink(data / slopes, 1.5 / slopes**2, float(p))
    np.testing.assert_allclose(x, expected, atol=4e-3)
    if p == 1:
        assert np.array_equal(x == 0, abs(slopes * data) < 1.5)


def test_an_unknown_that_starts_at_zero_can_grow():
    objective = objective_of(Diagonal([1, 1]), [2, 2], 1.5)
    x = level.minimise(objective, objective.at(np.array([1.0, 0])), 1.0, ANSWER).x
    np.testing.assert_allclose(x, [1, 1], rtol=1e-3)  # x + √x = 2


# How to choose α


def test_alpha_is_the_largest_power_of_two_that_fits():
    """For F = 1 and p = 2 the residual is α / (1 + α), which is 0.1 at α = 1/9."""
    objective = objective_of(Diagonal([1]), [1])
    for way in (ways.follow, ways.fit_first):
        found = way(objective, np.array([0.5]), discrepancy(0.1))
        assert (found.alpha, found.fits) == (1 / 16, True)


@pytest.mark.parametrize("start", [2.0**-9, 2.0**-4, 2.0**-3])
def test_the_residual_is_brought_near_delta(start):
    objective = objective_of(Diagonal([1]), [1])
    found = Candidate(objective.at(np.ones(1)), start, True)
    point, chosen, fits, *_ = discrepancy(0.088).polish(objective, found)
    assert fits
    assert 0.072 <= point.residual <= 0.084
    assert point.residual == pytest.approx(chosen / (1 + chosen), rel=1e-3)


def test_a_fit_is_not_lost_to_an_alpha_that_is_far_too_large():
    objective = objective_of(Diagonal([1]), [1])
    found = Candidate(objective.at(np.array([0.95])), 2.0**30, True)
    kept = discrepancy(0.088).polish(objective, found)
    assert (kept.fits, kept.point.residual <= 0.088) == (True, True)
    assert kept.point.x == pytest.approx([1 / (1 + kept.alpha)])


def test_a_residual_that_levels_off_is_no_fit():
    objective = objective_of(MatrixOperator([[1], [1]]), [1, 3])
    found = ways.follow(objective, np.ones(1), discrepancy(0.1))
    assert not found.fits
    assert found.point.residual == pytest.approx(2**0.5, rel=0.05)


# What to say of the answer


@pytest.mark.parametrize("order", [(2, -3, 2), (-3, 2, 2)])
def test_the_lower_functional_ranks_first(order):
    objective, goal, ranked = objective_of(PARABOLA, [6]), discrepancy(1e-3), []
    for root in order:
        found = ways.fit_first(objective, np.array([1.1 * root]), goal)
        ranked = minima.tally(objective, ranked, found, goal)
    assert [(round(found.point.x[0]), visits) for found, visits in ranked] == [(2, 2), (-3, 1)]


def test_a_fit_ranks_before_any_failure_and_failures_by_their_residual():
    objective, goal, ranked = objective_of(PARABOLA, [6]), discrepancy(1e-3), []
    for x in (1.0, 1.9, 0.5):
        ranked = minima.tally(
            objective, ranked, Candidate(objective.at(np.array([x])), 1, False), goal
        )
    assert ranked[0].found.point.x == 1.9
    ranked = minima.tally(
        objective, ranked, ways.fit_first(objective, np.array([-3.3]), goal), goal
    )
    assert ranked[0].found.point.x == pytest.approx(-3, abs=1e-3)


def test_a_lower_alternative_takes_the_lead():
    objective, goal = objective_of(PARABOLA, [6]), discrepancy(1.1e-3)
    found = [ways.fit_first(objective, np.array([x]), goal) for x in (-3.3, 2.2)]
    *_, last = minima.podium(objective, found, goal)
    assert [each.point.x[0] for each in last] == pytest.approx([2, -3], abs=1e-3)


def test_a_ridge_lies_between_two_minima_but_not_before_an_unfinished_run():
    objective = objective_of(FunctionOperator(np.sin, lambda x, r: np.cos(x) * r, 1), [0])
    low, other, unfinished = (objective.at(np.array([x])) for x in (0.0, np.pi, 1.0))
    assert minima.is_behind_ridge(objective, other, low, 1e-3)
    assert not minima.is_behind_ridge(objective, unfinished, low, 1e-3)


def test_an_unfinished_run_is_no_alternative():
    objective, goal = objective_of(MatrixOperator(A), A[:, 0], 1.2), discrepancy(0.1)
    answer = goal.polish(objective, ways.follow(objective, np.ones(30), goal))
    unfinished = answer._replace(point=objective.at(np.linalg.pinv(A) @ A[:, 0]))
    assert objective.distance(unfinished.point.x, answer.point.x) > 0.3
    assert minima.rivals(objective, answer, [unfinished], goal) == []


def test_the_noise_on_smooth_data_is_measured():
    noise = 0.01 * np.random.default_rng(0).standard_normal(400)
    objective = objective_of(Diagonal(np.ones(400)), np.sin(np.linspace(0, 3, 400)) + noise)
    visible = verdict.visible_noise(objective)
    assert visible.likely == pytest.approx(np.linalg.norm(noise), rel=0.1)
    assert visible.least < np.linalg.norm(noise) < visible.most


def test_scatter_around_a_mean_is_not_taken_for_noise():
    objective = objective_of(Diagonal(np.ones(400)), np.random.default_rng(0).normal(50, 1, 400))
    assert verdict.visible_noise(objective).likely == 0


def test_a_part_of_a_budget_has_its_share_of_both_limits():
    whole = Budget(objective_of(PARABOLA, [1.0]).operator, evaluations=200, seconds=10)
    part = whole.part(0.9)
    assert (part.evaluations, part.seconds, part.started) == (180, 9, whole.started)
