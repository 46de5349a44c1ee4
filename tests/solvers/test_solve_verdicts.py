"""What `solve` says of its answer."""

import numpy as np
import pytest
import unrehearsed
from helpers import CASE, TRUTH, Diagonal, paper_cell
from verdicts import has_no_doubts

from dtigra import FunctionOperator, MatrixOperator, Problem, Status, solve
from dtigra.trials.draws import Draw

T = np.linspace(0, 1, 200)


def told(problem, share):
    return Problem(problem.operator, problem.data, share * problem.delta, problem.p)


@pytest.mark.parametrize("share", [0, 0.3, 0.7])
@pytest.mark.parametrize(
    ("p", "delta", "start_norm"), [(1.2, 0.01, 0), (1.2, 0.05, 1), (1.6, 0.05, 0), (2, 0.01, 1)]
)
def test_too_small_a_delta_stalls_at_the_noise_level(share, p, delta, start_norm):
    problem, x0 = paper_cell(p, delta, start_norm)
    result = solve(told(problem, share), x0)
    assert result.status == Status.STALLED
    assert "so delta is too small" in result.message
    assert result.evaluations < 3000
    assert result.residual == pytest.approx(problem.delta, rel=0.1)
    assert CASE.error(result.x, 2) < (0.3 if p == 2 else 0.2)


def test_a_fit_below_the_noise_says_so_and_a_right_delta_does_not():
    noise = 0.01 * np.random.default_rng(0).standard_normal(T.size)
    problem = Problem(Diagonal(np.ones(T.size)), np.sin(3 * T) + noise, np.linalg.norm(noise), 2)
    close, right = solve(told(problem, 0.2)), solve(problem)
    assert close.status == right.status == Status.CONVERGED
    assert "fits part of the noise" in close.message
    assert has_no_doubts(right, problem)


def test_a_rough_signal_is_not_taken_for_noise():
    truth = np.random.default_rng(0).standard_normal(T.size)
    result = solve(problem := Problem(MatrixOperator(np.tri(T.size)), truth.cumsum(), 1e-3, 2))
    assert has_no_doubts(result, problem)
    np.testing.assert_allclose(result.x, truth, atol=1e-3)


@pytest.mark.parametrize("size", [20, 200])
def test_a_small_fit_tells_a_small_delta_from_a_false_minimum(size):
    t = np.linspace(0, 1, size)
    wave = FunctionOperator(
        lambda b: b[0] * np.cos(b[1] * t),
        lambda b, r: [np.cos(b[1] * t) @ r, -b[0] * t * np.sin(b[1] * t) @ r],
        2,
        size,
    )
    noise = 0.01 * np.random.default_rng(0).standard_normal(size)
    problem = Problem(wave, wave([1, 3]) + noise, np.linalg.norm(noise), 2)
    small = solve(told(problem, 0.3), [1.2, 2.5])
    assert (small.status, "so delta is too small" in small.message) == (Status.STALLED, True)
    np.testing.assert_allclose(np.abs(small.x), [1, 3], rtol=0.02)
    stuck = solve(Problem(wave, problem.data + t**2, problem.delta, 2), [1.2, 2.5])
    assert (stuck.status, "got stuck" in stuck.message) == (Status.STALLED, True)
    assert "delta" not in stuck.message


def test_one_large_miss_does_not_hide_a_pattern():
    t = np.linspace(0, 1, 30)
    data = 70 * t + np.cos(8 * t) + 20 * (t == 0)
    assert "got stuck" in solve(Problem(MatrixOperator(t[:, None]), data, 0.1, 2)).message


def test_exact_data_cost_little_more_than_noisy_data():
    noisy = paper_cell(1.2, 0.01)[0]
    result = solve(Problem(noisy.operator, noisy.operator(TRUTH), 0, 1.2))
    assert (result.status, "look exact" in result.message) == (Status.STALLED, True)
    assert CASE.error(result.x, 2) < 1e-5
    assert result.evaluations < 3 * solve(noisy).evaluations


def test_two_roots_are_the_answer_and_its_alternative():
    parabola = FunctionOperator(lambda x: x * x + x, lambda x, r: (2 * x + 1) * r, 1)
    results = [solve(Problem(parabola, [y], 1e-3, 2)) for y in (6, 12)]
    for result, roots in zip(results, ([2, -3], [3, -4]), strict=True):
        assert np.r_[result.x, *result.alternatives] == pytest.approx(roots, abs=1e-3)
        assert "not unique: 1 alternative" in result.message


def test_alternatives_fit_differ_and_come_in_order():
    """Each of the three equations has two roots, so eight x fit exactly."""
    parabolas = FunctionOperator(lambda x: x * x + x, lambda x, r: (2 * x + 1) * r, 3)
    problem = Problem(parabolas, [6, 12, 20], 1e-3, 1.2)
    result = solve(problem)
    assert len(result.alternatives) > 1
    for other in result.alternatives:
        assert problem.residual(other) <= 1.1 * problem.delta
        apart = min(np.linalg.norm(other - sign * result.x) for sign in (1, -1))
        assert apart > 0.03 * np.linalg.norm(result.x)
    values = [problem.functional(x, result.alpha) for x in (result.x, *result.alternatives)]
    assert values == sorted(values)


def test_the_sign_and_convex_problems_give_no_alternatives():
    blur = MatrixOperator(np.exp(-(np.subtract.outer(T, T) ** 2) / 0.01))
    square = FunctionOperator(np.square, lambda x, r: 2 * x * r, 1)
    data = blur(np.sin(3 * T)) + 0.007 * np.random.default_rng(0).standard_normal(T.size)
    for problem in (Problem(square, [4], 1e-3, 2), Problem(blur, data, 0.1, 1.2)):
        result = solve(problem)
        assert has_no_doubts(result, problem)


@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_alternatives_are_in_the_users_units(unit):
    """With a degree, the search works on data of rms 1."""
    squares = FunctionOperator(np.square, lambda x, r: 2 * x * r, 2, degree=2)
    data = squares(unit * np.array([2.0, 3]))
    result = solve(Problem(squares, data, 1e-3 * data[0], 2))
    [other] = result.alternatives
    assert abs(other) == pytest.approx([2 * unit, 3 * unit], rel=1e-2)
    assert other.prod() * result.x.prod() < 0


@pytest.mark.parametrize("delta_is_given", [True, False])
def test_the_edge_of_the_domain_is_neither_a_minimiser_nor_noise(delta_is_given):
    random = np.random.default_rng(3)
    matrix = random.random((60, 25)) * (random.random((60, 25)) < 0.3)
    truth = np.where(np.arange(25) % 3, abs(random.standard_normal(25)), 1e-3)
    operator = FunctionOperator(
        lambda x: matrix @ np.sqrt(x), lambda x, r: r @ matrix / (2 * np.sqrt(x)), 25, 60
    )
    noise = 0.05 * random.standard_normal(60)
    delta = np.linalg.norm(noise)
    problem = Problem(operator, operator(truth) + noise, delta if delta_is_given else None, 2)
    result = solve(problem, np.ones(25))
    is_solved = result.status == Status.CONVERGED and result.residual < 1.3 * delta
    assert is_solved or (result.status, "got stuck" in result.message) == (Status.STALLED, True)


def test_an_answer_that_changed_much_to_reach_delta_says_so():
    _, variant, problem, _, _, truth = unrehearsed.posed(305, seed=0)
    assert variant == "δ halved"
    spoilt = solve(problem)
    assert np.linalg.norm(spoilt.x - truth) > 0.25 * np.linalg.norm(truth)
    assert spoilt.message.startswith("The answer depends much on delta: at a residual of 1.")
    problem.delta *= 2
    assert has_no_doubts(solve(problem), problem)


def test_a_true_delta_is_reached_though_half_of_its_alpha_fits_the_noise():
    draw = Draw.make(CASE, 0.05, seed=1, number=4)
    result = solve(draw.problem(2), draw.start(500, "shared"))
    assert result.status == Status.CONVERGED
    assert CASE.error(result.x, 2) < 0.35
