"""`lower` is never above the true minimum, and is near it, also at the ends of the range of α."""

import numpy as np
import pytest
from known_minima import (
    BANDED,
    DENSE,
    Convex,
    assert_is_proved,
    blur,
    decays,
    differences,
    exact_quadratic,
    noisy,
    planted,
    whole,
)
from numpy.testing import assert_allclose
from scipy import sparse

from dtigra.solvers.automatic.convex import factor, newton

pytestmark = pytest.mark.filterwarnings("error")

both_forms = pytest.mark.parametrize("size", [DENSE, BANDED])
KERNELS = {
    "blur": blur,
    "every other datum": lambda size: blur(size)[::2],
    "samples": lambda size: sparse.eye_array(size, format="csr")[::3],
    "decays": decays,
}


@both_forms
@pytest.mark.parametrize("p", [1, 1.3, 2])
@pytest.mark.parametrize("transform", ["none", "second"])
@pytest.mark.parametrize("bounds", ["none", "low", "fixed"])
@pytest.mark.parametrize("tolerance", [0.5, 1e-2, 1e-5])
def test_a_loose_tolerance_gives_a_true_bound(size, p, transform, bounds, tolerance):
    problem, x = planted(0, size, p, transform, bounds, has_weights=True)
    assert_is_proved(problem, problem.solved(tolerance), problem.functional(x), tolerance)


@pytest.mark.parametrize("p", [1, 1.3, 2])
@pytest.mark.parametrize("transform", ["none", "second"])
@pytest.mark.parametrize("bounds", ["none", "low", "fixed"])
def test_the_bound_is_true_at_every_step(monkeypatch, p, transform, bounds):
    """Far from the minimiser every term of the gap counts."""
    monkeypatch.setattr(newton, "NEARLY", np.inf)
    problem, x = planted(1, DENSE, p, transform, bounds, has_weights=True)
    for start in (0 * x, x + 0.1 * np.cos(np.arange(DENSE))):
        at_start = problem.functional(problem.bounds.clip(start))
        for steps in range(1, 8):
            monkeypatch.setattr(newton, "MOST_STEPS", steps)
            found = problem.solved(start=start)
            assert found.lower <= (1 + 1e-11) * problem.functional(x)
            assert problem.functional(found.x) <= 1.001 * at_start


@pytest.mark.parametrize("p", [1, 1.2])
@pytest.mark.parametrize("seed", range(4))
def test_a_poor_landing_does_not_end_a_run_early(p, seed):
    """Under a wide blur, the first guesses at which bounds hold are wrong."""
    places = np.arange(80.0)
    matrix = np.exp(-(((places[:, None] - places) / 3) ** 2)) / 5
    data = noisy(matrix, seed)
    problem = Convex(matrix, data, 1e-8, p, low=-0.2, high=0.8)
    found = problem.solved(0.01)
    assert found.lower >= 0.989 * problem.functional(found.x)
    assert problem.bounds.are_touched(found.x).any()


@pytest.mark.parametrize("good_steps", [0, 1, 4])
def test_a_failed_factorisation_leaves_the_best_x_so_far(monkeypatch, good_steps):
    factorised, turns = factor.DenseForm.factorised, iter(range(good_steps))

    def failing(*arguments):
        if next(turns, None) is None:
            raise np.linalg.LinAlgError
        return factorised(*arguments)

    monkeypatch.setattr(factor.DenseForm, "factorised", failing)
    problem, x = planted(0, DENSE, 1, "first")
    found, least = problem.solved(), problem.functional(x)
    assert found.lower <= (1 + 1e-11) * least
    most = 1.1 * least if good_steps == 4 else problem.functional(0 * x)
    assert problem.functional(found.x) <= most


@pytest.mark.parametrize(
    ("kernel", "size"),
    [(name, DENSE) for name in KERNELS] + [(name, BANDED) for name in KERNELS if name != "decays"],
)
@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("alpha", [1e-16, 1e-14, 1e-12, 1e-6, 1.0, 1e6, 1e12])
def test_p_2_is_exact_at_any_alpha(kernel, size, order, alpha):
    matrix = KERNELS[kernel](size)
    problem = Convex(matrix, noisy(matrix), alpha, 2, rows=differences(size, order))
    least = exact_quadratic(problem)[1]
    for tolerance in (1e-2, 1e-8):
        assert_is_proved(problem, problem.solved(tolerance), least, tolerance, rounding=1e-4)


@both_forms
@pytest.mark.parametrize("order", [0, 2])
def test_the_penalty_decides_what_the_data_leave_open_however_small_alpha_is(size, order):
    """Here α is lost in the rounding of AᵀA."""
    matrix = blur(size)[::2]
    problem = Convex(matrix, noisy(matrix), 1e-20, 2, rows=differences(size, order))
    assert_allclose(problem.solved().x, exact_quadratic(problem)[0], atol=1e-3)


@both_forms
@pytest.mark.parametrize("alpha", [1e-16, 1e-12, 1e-8])
def test_a_tiny_alpha_at_p_1_joins_the_samples_with_the_least_variation(size, alpha):
    matrix = KERNELS["samples"](size)
    problem = Convex(matrix, noisy(matrix), alpha, 1, rows=differences(size, 1))
    least = alpha * abs(np.diff(problem.data)).sum()
    assert_is_proved(problem, problem.solved(1e-8), least, rounding=1e-5)


@both_forms
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("alpha", [1e4, 1e8, 1e12])
@pytest.mark.parametrize("low", [-np.inf, -2])
@pytest.mark.parametrize("distance", [0, 1])
def test_a_huge_alpha_at_p_1_leaves_the_best_polynomial(size, order, alpha, low, distance):
    """The rounding of x alone costs α times its size, and `lower` allows for that."""
    matrix, powers = blur(size), np.vander(np.linspace(-1, 1, size), order)
    problem = Convex(matrix, noisy(matrix), alpha, 1, rows=differences(size, order), low=low)
    x = powers @ np.linalg.lstsq(matrix @ powers, problem.data)[0]
    least = np.sum((matrix @ x - problem.data) ** 2) / 2
    rounding = 1e-7 + 3e-15 * alpha * np.sum(abs(problem.rows) @ abs(x)) / least
    found = problem.solved(1e-8, start=distance * np.random.default_rng(0).standard_normal(size))
    assert_is_proved(problem, found, least, rounding=rounding)
    assert_allclose(found.x, x, atol=np.sqrt(rounding))


@both_forms
@pytest.mark.parametrize("low", [-np.inf, 0])
@pytest.mark.parametrize("kernel", ["blur", "samples"])
@pytest.mark.parametrize("alpha", [1e12, 1e16])
def test_a_huge_alpha_at_p_1_is_proved_to_leave_zero_from_a_far_start(size, low, kernel, alpha):
    matrix = KERNELS[kernel](size)
    problem = Convex(matrix, noisy(matrix), alpha, 1, low=low)
    found = problem.solved(1e-8, start=np.random.default_rng(0).standard_normal(size))
    assert not found.x.any()
    assert_is_proved(problem, found, problem.data @ problem.data / 2)


@pytest.mark.parametrize("alpha", [1e-16, 1e-14])
def test_a_bound_that_does_not_hold_changes_no_proof_at_a_tiny_alpha(alpha):
    """The minimiser lies very far out, in a direction in which only the barrier bends at first."""
    matrix = np.array([[1, 1], [1e-8, -1e-8]])
    problem = Convex(matrix, np.array([0, 1.0]), alpha, 2, low=np.array([-1, -np.inf]))
    x, least = exact_quadratic(problem)
    assert x[0] > 1e5
    for tolerance in (1e-2, 1e-8):
        assert_is_proved(problem, problem.solved(tolerance), least, tolerance, rounding=1e-5)


@pytest.mark.parametrize("effect", [1e-2, 1e-3, 1e-4, 1e-5])
def test_a_wall_that_would_have_to_pull_proves_nothing(monkeypatch, effect):
    """x starts beside a bound, which the minimiser has left far behind."""
    monkeypatch.setattr(newton, "NEARLY", np.inf)
    matrix, data = np.array([[1, 1], [effect, 0], [0, 0]]), np.array([1e4, 1, 3])
    problem = Convex(matrix, data, 1e-14, 2, low=np.array([0, -np.inf]))
    found = problem.solved(0.01, start=np.array([0, 1e4]))
    assert_is_proved(problem, found, exact_quadratic(problem)[1], 0.01)


@both_forms
@pytest.mark.parametrize("seed", range(3))
def test_a_huge_alpha_is_proved_beside_a_constant_that_nothing_holds(size, seed):
    """The rounding of the penalty's gradient would push that constant about."""
    rows = differences(size, 1)
    data = np.random.default_rng(seed).standard_normal(size - 1)
    found = Convex(rows, data, 1e12, 1, rows=rows).solved(1e-8)
    rounding = 0.01 + 3e-15 * 1e12 * np.sum(abs(rows) @ abs(found.x))
    assert found.lower == pytest.approx(data @ data / 2, abs=rounding)
    assert abs(found.x).max() < 10


def test_the_reference_agrees_with_least_squares():
    matrix, rows = whole(blur(DENSE)), differences(DENSE, 2)
    problem = Convex(matrix, noisy(matrix), 4.0, 2, rows=rows)
    stacked, data = np.vstack([matrix, 2 * whole(rows)]), np.pad(problem.data, (0, DENSE - 2))
    x, least = exact_quadratic(problem)
    assert_allclose(x, np.linalg.lstsq(stacked, data)[0], atol=1e-12)
    assert least == pytest.approx(problem.functional(x))
