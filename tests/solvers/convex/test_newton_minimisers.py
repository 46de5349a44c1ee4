"""The x of the Newton core, against minimisers that are known without it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from known_minima import (
    BANDED,
    DENSE,
    Convex,
    assert_is_proved,
    blur,
    differences,
    noisy,
    planted,
    whole,
)
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import brentq, lsq_linear, nnls

from dtigra.solvers.automatic.convex import newton

pytestmark = pytest.mark.filterwarnings("error")

EXPONENTS = 1, 1.3, 2
TRANSFORMS = "none", "first", "second", "dense"
BOUNDS = "none", "low", "high", "box", "fixed"
both_forms = pytest.mark.parametrize("size", [DENSE, BANDED])
every_p = pytest.mark.parametrize("p", EXPONENTS)


def assert_finds(problem, x, **options):
    """Φ is known to 1e-10, and so x to about the root of that."""
    found = problem.solved(**options)
    assert_is_proved(problem, found, problem.functional(x))
    assert_allclose(found.x, x, atol=1e-3)
    return found


def normal(size, seed=0):
    return np.random.default_rng(seed).standard_normal(size)


# Formulas, and SciPy's solvers


@both_forms
def test_denoising_at_p_1_is_soft_thresholding_with_exact_zeros(size):
    data, weights = np.resize([-2, 0.3, 1, -0.1, 0.05], size), np.resize([1.0, 0, 3], size)
    x = np.sign(data) * (abs(data) - 0.6 * weights).clip(min=0)
    found = assert_finds(Convex(np.eye(size), data, 0.6, 1, weights), x)
    assert_array_equal(found.x == 0, x == 0)


@both_forms
def test_a_pair_keeps_its_phase_and_is_zero_as_a_whole(size):
    data = np.resize([2, 0.2, 0.7], size // 2) * np.exp(1j * np.arange(size // 2))
    x = (data * (1 - 0.5 / abs(data)).clip(min=0)).view(float)
    found = assert_finds(Convex(np.eye(size), data.view(float), 0.5, 1, has_pairs=True), x)
    assert_array_equal(found.x == 0, x == 0)


@pytest.mark.parametrize("p", [1.001, 1.1, 1.5, 1.9, 1.999])
def test_denoising_between_1_and_2_solves_an_equation_for_each_entry(p):
    data = normal(DENSE)
    sizes = [brentq(lambda t, b: t + 0.7 * t ** (p - 1) - b, 0, b, (b,)) for b in abs(data)]
    assert_finds(Convex(np.eye(DENSE), data, 0.7, p), np.sign(data) * sizes)


def test_a_free_unknown_is_not_put_to_zero_however_small():
    data = np.array([3, 0.1, 1e-7])
    found = Convex(np.eye(3), data, 1.0, 1, np.array([1.0, 1, 0])).solved(1e-8)
    assert found.x[1] == 0
    assert found.x[2] == pytest.approx(1e-7, rel=1e-3)


def test_a_fading_unknown_is_as_small_as_its_slope_says_and_not_zero():
    found = Convex(np.eye(3), np.array([3, 0.1, -0.2]), 1.0, 1.05).solved()
    assert_allclose(found.x[1:], [0.1**20, -(0.2**20)], rtol=0.01)


@pytest.mark.parametrize("shape", [(40, 12), (12, 12), (8, 20), (5, 1), (1, 5)])
def test_p_2_solves_the_normal_equations(shape):
    matrix, data = normal(shape), normal(shape[0], 1)
    x = np.linalg.solve(matrix.T @ matrix + 0.3 * np.eye(shape[1]), matrix.T @ data)
    assert_allclose(assert_finds(Convex(matrix, data, 0.3, 2), x).x, x, atol=1e-10)


def test_a_positive_lasso_is_nnls_of_shifted_data():
    matrix, data = normal((40, 20)), normal(40, 1)
    x = nnls(matrix, data - 2 * np.linalg.pinv(matrix).T @ np.ones(20))[0]
    found = assert_finds(Convex(matrix, data, 2.0, 1, low=0), x)
    assert 0 < np.count_nonzero(x) < 20
    assert_array_equal(found.x == 0, x == 0)


@both_forms
@pytest.mark.parametrize(("low", "high"), [(0.1, np.inf), (-np.inf, 0.3), (-0.3, 0.7)])
def test_bounded_smoothing_is_bounded_least_squares(size, low, high):
    matrix, rows, data = blur(size), differences(size, 2), 2 * normal(size)
    stacked = np.vstack([whole(matrix), 0.5 * whole(rows)])
    known = lsq_linear(stacked, np.pad(data, (0, size - 2)), (low, high), "bvls", tol=1e-14)
    found = assert_finds(Convex(matrix, data, 0.25, 2, None, rows, low, high), known.x)
    assert_array_equal(1 * (found.x == high) - (found.x == low), known.active_mask)


@both_forms
def test_total_variation_lowers_a_step_by_alpha_over_each_length(size):
    lengths = np.array([size // 4, size - size // 4])
    data, x = np.repeat([2.0, -1], lengths), np.repeat([2, -1] + [-3, 3] / lengths, lengths)
    found = assert_finds(Convex(np.eye(size), data, 3.0, 1, rows=differences(size, 1)), x)
    assert_allclose(3 * found.slopes, np.cumsum(x - data)[:-1], atol=1e-4)


# Planted minimisers


@both_forms
@every_p
@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("has_weights", [False, True])
def test_every_penalty_meets_every_kind_of_bound(size, p, transform, bounds, has_weights):
    problem, x = planted(0, size, p, transform, bounds, has_weights)
    found = assert_finds(problem, x)
    assert_array_equal(problem.bounds.are_touched(found.x), problem.bounds.are_touched(x))
    if p == 1 and transform == "none":
        has_kink = problem.all_weights > 0
        assert_array_equal(found.x[has_kink] == 0, x[has_kink] == 0)


@both_forms
@every_p
@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("bounds", ["none", "fixed"])
def test_pairs_count_by_their_moduli(size, p, transform, bounds):
    assert_finds(*planted(1, size, p, transform, bounds, has_weights=True, has_pairs=True))


@given(
    st.integers(0, 10**6),
    st.sampled_from([8, DENSE, BANDED]),
    st.sampled_from([1, 2]) | st.floats(1, 2),
    st.sampled_from(TRANSFORMS),
    st.sampled_from(BOUNDS),
    st.booleans(),
    st.booleans(),
    st.sampled_from([0.3, 1e-3, 1e-8]),
    st.sampled_from([0, 1, 1000]),
)
def test_any_problem_is_solved_to_any_tolerance_from_any_start(
    seed, size, p, transform, bounds, has_weights, has_pairs, tolerance, distance
):
    problem, x = planted(seed, size, p, transform, bounds, has_weights, has_pairs)
    found = problem.solved(tolerance, start=x + distance * normal(size, seed))
    assert_is_proved(problem, found, problem.functional(x), tolerance, rounding=1e-9)


@every_p
@pytest.mark.parametrize("transform", ["none", "second"])
@pytest.mark.parametrize("has_pairs", [False, True])
def test_the_slopes_balance_the_gradient_of_the_misfit(p, transform, has_pairs):
    problem, x = planted(2, DENSE, p, transform, has_weights=True, has_pairs=has_pairs)
    pull = problem.matrix.T @ (problem.data - problem.matrix @ x)
    assert_allclose(problem.alpha * problem.all_rows.T @ problem.solved().slopes, pull, atol=1e-3)


@every_p
@pytest.mark.parametrize("transform", ["none", "second"])
def test_shuffled_unknowns_are_put_in_a_band_and_back(p, transform):
    problem, x = planted(3, BANDED, p, transform, "fixed", has_weights=True)
    order = np.random.default_rng(0).permutation(BANDED)
    shuffled = replace(
        problem, matrix=problem.matrix[:, order], low=problem.low[order], high=problem.high[order]
    )
    if transform == "none":
        shuffled = replace(shuffled, weights=problem.weights[order])
    else:
        shuffled = replace(shuffled, rows=problem.rows[:, order])
    assert shuffled.system().is_banded
    found = assert_finds(shuffled, x[order])
    if p == 1 and transform == "none":
        has_kink = shuffled.weights > 0
        assert_array_equal(found.x[has_kink] == 0, x[order][has_kink] == 0)


@both_forms
@every_p
@pytest.mark.parametrize("transform", ["none", "first"])
@pytest.mark.parametrize(("of_x", "of_data"), [(1e-9, 1e12), (3e8, 7e-13), (1e-30, 1e-30)])
def test_units_change_nothing(size, p, transform, of_x, of_data):
    problem, x = planted(4, size, p, transform, "fixed", has_weights=True)
    scaled = replace(
        problem,
        matrix=of_data / of_x * problem.matrix,
        data=of_data * problem.data,
        alpha=of_data**2 / of_x**p * problem.alpha,
        low=of_x * problem.low,
        high=of_x * problem.high,
    )
    found = scaled.solved()
    assert_is_proved(scaled, found, of_data**2 * problem.functional(x))
    assert_allclose(found.x / of_x, x, atol=1e-3)
    assert_array_equal(scaled.bounds.are_touched(found.x), problem.bounds.are_touched(x))
    assert found.freedom() == pytest.approx(problem.solved().freedom(), abs=0.05)


@every_p
def test_each_unknown_may_have_a_unit_of_its_own(p):
    problem, x = planted(5, DENSE, p, bounds="low")
    units = 10 ** np.random.default_rng(0).uniform(-8, 8, DENSE)
    matrix, low = whole(problem.matrix) / units, problem.low * units
    scaled = replace(problem, matrix=matrix, weights=units**-p, low=low)
    found = scaled.solved()
    assert_is_proved(scaled, found, problem.functional(x))
    assert_allclose(found.x / units, x, atol=1e-3)


# Problems with something missing


@every_p
@pytest.mark.parametrize("transform", ["none", "first"])
def test_unknowns_that_are_all_fixed_stay(p, transform):
    problem, _ = planted(6, DENSE, p, transform, has_weights=True)
    x = normal(DENSE)
    found = assert_finds(replace(problem, low=x, high=x), x)
    values = problem.all_rows @ x
    assert_array_equal(found.x, x)
    assert_allclose(found.slopes, problem.weights * np.sign(values) * abs(values) ** (p - 1))
    assert found.freedom() == 0


@both_forms
@every_p
@pytest.mark.parametrize("alpha", [1e-6, 0.1, 1e3])
@pytest.mark.parametrize("low", [-np.inf, -5])
def test_a_constant_that_nothing_holds_does_not_run_away(size, p, alpha, low):
    """Both A and L take differences, so the steps of x solve a problem of denoising."""
    rows, data = differences(size, 1), normal(size - 1) / 10
    steps = np.sign(data) * [
        brentq(lambda t, b: t + alpha * t ** (p - 1) - b, 0, b, (b,), xtol=1e-20)
        if p > 1
        else max(b - alpha, 0)
        for b in abs(data)
    ]
    problem = Convex(rows, data, alpha, p, rows=rows, low=low)
    found, least = problem.solved(1e-8), problem.functional(np.r_[0, np.cumsum(steps)])
    assert problem.functional(found.x) == pytest.approx(least, rel=1e-6)
    assert found.lower <= (1 + 1e-6) * least
    if low == -np.inf:  # or else the bound pushes the constant up, as far as rounding lets it
        assert found.lower >= (1 - 1e-6) * least
        assert abs(found.x.mean()) < 1


@both_forms
@every_p
@pytest.mark.parametrize("weight", [0, 1])
def test_an_unknown_without_effect_changes_nothing(size, p, weight):
    problem, x = planted(7, size, p)
    matrix = sparse.hstack([problem.matrix, sparse.csr_array((problem.data.size, 1))], "csr")
    wider = Convex(matrix, problem.data, problem.alpha, p, np.r_[np.ones(size), weight])
    found = assert_finds(wider, np.r_[x, 0])
    assert found.freedom() == pytest.approx(problem.solved().freedom(), abs=0.05)


@every_p
def test_a_matrix_of_zeros_leaves_the_penalty_alone_to_decide(p):
    low = np.array([-1, 0.5, -np.inf])
    assert_finds(Convex(np.zeros((4, 3)), normal(4), 1.0, p, low=low), np.array([0, 0.5, 0]))


@both_forms
@every_p
@pytest.mark.parametrize("low", [-np.inf, 0])
def test_data_of_zero_give_zero(size, p, low):
    found = Convex(blur(size), np.zeros(size), 1.0, p, low=low).solved()
    assert not found.x.any()
    assert not found.slopes.any()
    assert found.lower == 0
    assert 0 <= found.freedom() < size


# The steps


@both_forms
@pytest.mark.parametrize(
    ("p", "bounds", "most"), [(2, "none", 3), (1, "box", 20), (1.3, "low", 20)]
)
def test_few_steps_are_needed(size, p, bounds, most):
    steps = []
    planted(8, size, p, "second", bounds)[0].solved(1e-8, permit=lambda: steps.append(1))
    assert 1 <= len(steps) <= most


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("order", ["given", "shuffled", "shuffled beside a full row"])
@pytest.mark.parametrize("has_pairs", [False, True])
def test_one_system_serves_many_runs(p, order, has_pairs):
    """SciPy sorts the entries of a sparse row in place, which spoils a matrix that shares them."""
    problem, x = planted(9, BANDED, p, "second", has_pairs=has_pairs)
    if order != "given":
        places = np.random.default_rng(0).permutation(BANDED)
        x, matrix = x[places], problem.matrix[:, places].tolil()
        matrix[-1] = 1e-20 if "full row" in order else 0
        rows = problem.rows[:, places]
        for array in (rows.data, rows.indices):  # and the caller's own are not ours to sort
            array.flags.writeable = False
        problem = replace(problem, matrix=matrix.tocsr(), rows=rows)
    system = problem.system()
    for _ in range(3):
        found = newton.minimum(system, problem.data, problem.alpha, 0 * x, 1e-10, lambda: None)
        assert_allclose(found.x, x, atol=1e-3)


def test_a_refused_step_ends_the_run():
    def refuse():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        planted(0, DENSE, 1)[0].solved(permit=refuse)


def test_no_argument_is_changed():
    matrix = whole(blur(DENSE))
    problem = Convex(matrix, noisy(matrix), 0.1, 1, np.ones(DENSE), low=0)
    start = np.ones(DENSE)
    for array in (matrix, problem.data, start):
        array.flags.writeable = False
    found = newton.minimum(problem.system(), problem.data, 0.1, start, 1e-8, lambda: None)
    assert_allclose(found.x, problem.solved().x, atol=1e-3)
