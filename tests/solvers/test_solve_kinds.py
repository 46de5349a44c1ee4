"""`solve` on kinds of problem that invite a wrong answer or wasted work."""

import math

import numpy as np
import pytest
from numpy.linalg import norm
from scipy import ndimage, sparse
from scipy.optimize import least_squares, nnls
from scipy.sparse.linalg import aslinearoperator

from dtigra import Differences, FunctionOperator, MatrixOperator, Problem, solve

each_form = pytest.mark.parametrize("form", ["dense", "sparse", "functions"])


def operator(matrix, form):
    if form == "functions":
        rows, columns = matrix.shape
        return FunctionOperator(matrix.__matmul__, lambda _, r: matrix.T @ r, columns, rows)
    if form == "sparse":
        return MatrixOperator(sparse.csr_array(matrix))
    return MatrixOperator(matrix.toarray() if sparse.issparse(matrix) else matrix)


def white(seed, size):
    return np.random.default_rng(seed).standard_normal(size)


def error(x, truth):
    return norm(x - truth) / norm(truth)


def bump(t, centre, width):
    return np.exp(-(((t - centre) / width) ** 2))


def assert_is_minimiser(problem, result, best):
    assert result.status == "converged"
    excess = 1 - problem.functional(best, result.alpha) / problem.functional(result.x, result.alpha)
    assert excess - 1e-6 <= result.optimality <= 0.01


# Many data


@pytest.mark.parametrize(("form", "unit"), [("dense", 1.0), ("functions", 1e-5)])
@pytest.mark.parametrize("has_delta", [True, False])
def test_more_data_give_a_smaller_error(form, unit, has_delta):
    lives = np.geomspace(2e-3, 2, 60)
    truth = unit * (bump(np.log10(lives), -1.7, 0.25) + 2 * bump(np.log10(lives), -0.6, 0.3))
    sigma, medians = 0.01 * truth.sum(), []
    for m in (150, 6000):
        A, errors, least = np.exp(-np.linspace(1 / m, 1, m)[:, None] / lives), [], []
        Q, R = np.linalg.qr(A)
        for seed in range(5):
            data, delta = A @ truth + sigma * white(seed, m), sigma * math.sqrt(m)
            F = operator(A, form)
            result = solve(Problem(F, data, delta if has_delta else None, 2, bounds=(0, None)))
            assert result.status == "converged"
            errors.append(error(result.x, truth))
            stacks = (np.vstack([R, root * np.eye(60)]) for root in np.geomspace(1e-3, 10, 25))
            least.append(min(error(nnls(S, np.pad(data @ Q, (0, 60)))[0], truth) for S in stacks))
        assert np.median(np.divide(errors, least)) < 1.4
        medians.append(np.median(errors))
    assert medians[1] < 0.8 * medians[0]


def faint(seed, strength, p, form):
    """The signal has `strength` times the norm of the noise."""
    t, m = np.linspace(0, 1, 4000), 4000
    A, truth = bump(t[:, None], np.linspace(0, 1, 20), 0.04), np.where(np.arange(20) % 7, 0, 1.0)
    truth *= strength * math.sqrt(m) / norm(A @ truth)
    return Problem(operator(A, form), A @ truth + white(seed, m), math.sqrt(m), p), truth


@pytest.mark.parametrize("form", ["dense", "functions"])
@pytest.mark.parametrize("p", [1, 2])
def test_a_weak_signal_is_found_though_zero_fits(form, p):
    for seed in range(3):
        problem, truth = faint(seed, 0.35, p, form)
        assert problem.residual(0 * truth) < 1.1 * problem.delta
        result = solve(problem)
        assert result.status == "converged"
        assert error(result.x, truth) < 0.55


@pytest.mark.parametrize("form", ["dense", "functions"])
@pytest.mark.parametrize("p", [1, 2])
def test_pure_noise_gives_zero(form, p):
    for seed in range(5):
        result = solve(faint(seed, 0, p, form)[0])
        assert result.status == "converged"
        assert not result.x.any()
        assert "Zero fits the data" in result.message


# Smoothing, where the α that is needed grows with a high power of the number of points


def smoothed(data, order, alphas):
    """The exact minimiser at each α."""
    _, s, Vt = np.linalg.svd(np.diff(np.eye(data.size), order, axis=0))
    gains = 1 / (1 + np.outer(alphas, np.pad(s, (0, order)) ** 2))
    return gains * (Vt @ data) @ Vt


SMOOTHING = pytest.mark.parametrize(
    ("n", "order", "form", "unit"),
    [
        (200, 2, "dense", 1.0),
        (300, 2, "functions", 1e4),
        (450, 1, "dense", 1e-3),
        (700, 2, "dense", 1.0),
        (1200, 2, "sparse", 1e-7),
    ],
)


def curve(n, order, form, unit, has_delta):
    t = np.linspace(0, 1, n)
    truth, noise = unit * (np.cos(5 * t) - 2 * t + 4), 0.15 * unit * white(n, n)
    F, delta = operator(sparse.eye_array(n), form), norm(noise) if has_delta else None
    return Problem(F, truth + noise, delta, 2, transform=Differences(n, order)), truth


@SMOOTHING
@pytest.mark.parametrize("has_delta", [True, False])
def test_smoothing_ends_at_the_minimiser_of_a_good_alpha(n, order, form, unit, has_delta):
    problem, truth = curve(n, order, form, unit, has_delta)
    result, noise = solve(problem), norm(problem.data - truth)
    exact, *others = smoothed(problem.data, order, [result.alpha, *2.0 ** np.arange(40)])
    assert_is_minimiser(problem, result, exact)
    assert error(result.x, exact) < 1e-3
    assert error(result.x, truth) < 1.7 * min(error(x, truth) for x in others)
    assert result.residual <= 1.1 * noise
    assert result.delta == pytest.approx(noise, rel=0.05)


@pytest.mark.parametrize(
    ("n", "form", "unit", "offset"),
    [
        (300, "functions", 1.0, 0),
        (600, "dense", 1e5, -40),
        (1000, "sparse", 1.0, 1000),
        (2500, "sparse", 1e-4, 3),
    ],
)
@pytest.mark.parametrize("has_delta", [True, False])
def test_a_trend_filter_has_few_kinks(n, form, unit, offset, has_delta):
    corners = np.interp(np.arange(n), [0, n // 4, n // 2, 4 * n // 5, n], [0, 0.4, -0.1, 0, 0.5])
    truth, noise = unit * (offset + corners), 0.03 * unit * white(n, n)
    F, delta = operator(sparse.eye_array(n), form), norm(noise) if has_delta else None
    problem = Problem(F, truth + noise, delta, 1, transform=Differences(n, 2))
    result = solve(problem)
    bends = np.diff(result.x, 2)
    is_kink = abs(bends) > 1e-4 * abs(bends).max()
    assert_is_minimiser(problem, result, truth)
    assert 3 <= is_kink.sum() <= 30
    assert norm(result.x - truth) < 0.3 * norm(noise)
    # The conditions for a minimum, in which the slopes are the residual summed twice.
    slopes = np.cumsum(np.cumsum(problem.data - result.x))[:-2] / result.alpha
    assert abs(slopes).max() < 1.01
    np.testing.assert_allclose(slopes[is_kink], np.sign(bends[is_kink]), atol=0.01)


# Columns that are nearly the same


@pytest.mark.parametrize(
    ("m", "n", "form", "unit"),
    [(30, 120, "dense", 1.0), (48, 80, "functions", 1e6), (24, 300, "sparse", 1e-3)],
)
@pytest.mark.parametrize("life", [0.002, 0.03])
def test_sparse_decays_are_fitted_down_to_the_noise_without_delta(m, n, form, unit, life):
    lives = np.geomspace(2e-5, 5, n)
    A = np.exp(-np.geomspace(2e-4, 1, m)[:, None] / lives)
    truth = bump(np.log(lives), math.log(life), 1.5)
    truth *= unit / truth.sum()
    for seed in range(3):
        noise = 0.004 * unit * white(seed, m)
        result = solve(Problem(operator(A, form), A @ truth + noise, None, 1, bounds=(0, None)))
        assert result.status == "converged"
        assert result.residual < 1.5 * norm(noise)
        assert result.delta == pytest.approx(norm(noise), rel=0.5)
        assert result.x.sum() == pytest.approx(unit, rel=0.1)


@pytest.mark.parametrize(
    ("m", "n", "form", "unit"),
    [(450, 90, "dense", 1.0), (300, 60, "functions", 1e-4), (900, 120, "sparse", 1e3)],
)
def test_a_delta_that_is_a_few_percent_too_small_does_little_harm(m, n, form, unit):
    """Distances in a particle, from its scattering. Each datum is divided by its own error."""
    q, r = np.linspace(0.008, 0.3, m), np.linspace(0, 90, n)
    truth = unit * r**2 * (1 - r / 90) ** 3
    A = np.sinc(np.outer(q, r) / np.pi)
    A /= (0.002 * truth.sum() * np.sqrt(abs(A @ truth) / truth.sum() + 0.02))[:, None]
    parts = {"bounds": (0, np.r_[0, np.full(n - 2, np.inf), 0]), "transform": Differences(n, 2)}
    for seed in range(2):
        noise = white(seed, m)
        for share in (1, 0.96, 0.93, 0.91, 0.9, 0.88):
            F, delta = operator(A, form), share * norm(noise)
            result = solve(Problem(F, A @ truth + noise, delta, 2, **parts))
            assert error(result.x, truth) < 0.05
            assert result.status == "converged" or share < 0.92
            assert (result.status == "converged") == (result.residual <= 1.1 * delta)


# What the data or the penalty do not see


@each_form
@pytest.mark.parametrize(("m", "n", "room"), [(15, 5, 4), (80, 30, 4), (80, 30, np.inf)])
@pytest.mark.parametrize("p", [1, 1.4, 2])
def test_a_free_unknown_without_effect_does_no_harm(form, m, n, p, room):
    for seed, unit in enumerate([1, 1e-6, 1e5]):
        random = np.random.default_rng(seed)
        A, truth, weights = random.standard_normal((m, n)), random.uniform(1, 2, n), np.ones(n)
        A[:, 2] = weights[2] = 0
        low, high = np.full(n, -room, float), np.full(n, room, float)
        low[-1] = high[-1] = truth[-1]
        noise = 0.02 * random.standard_normal(m)
        F, data = operator(A, form), unit * (A @ truth + noise)
        bounds = unit * low, unit * high
        result = solve(Problem(F, data, unit * norm(noise), p, weights, bounds=bounds))
        assert result.status == "converged"
        assert result.x[-1] == unit * truth[-1]
        assert abs(result.x[2]) <= 4 * unit
        assert error(weights * result.x / unit, weights * truth) < 0.02


@each_form
@pytest.mark.parametrize("n", [7, 40, 400])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("p", [1, 1.5, 2])
@pytest.mark.parametrize(("sigma", "alpha"), [(0, 3.0), (0.02, 1e5), (0.02, 1e13)])
def test_a_minimiser_that_the_penalty_does_not_see_is_converged(form, n, order, p, sigma, alpha):
    t, unit = np.linspace(-1, 1, n), {"dense": 1.0, "sparse": 1e-5, "functions": 1e3}[form]
    data = unit * (2 - (order - 1) * t + sigma * white(n, n))
    F, alpha = operator(sparse.eye_array(n), form), alpha * unit ** (2 - p)
    result = solve(Problem(F, data, None, p, transform=Differences(n, order)), alpha=alpha)
    assert result.status == "converged"
    assert result.evaluations < 5000
    assert error(result.x, np.polyval(np.polyfit(t, data, order - 1), t)) < 2e-3


# Wasted work


def saturating(n, m):
    """A blur that is seen through a detector that saturates."""
    A = bump(np.linspace(0, 1, m)[:, None], np.linspace(0, 1, n), 0.06) * 8 / n
    truth = 0.3 + bump(np.linspace(0, 1, n), 0.4, 0.15)
    return truth, lambda x: np.tanh(A @ x), lambda x: A / np.cosh(A @ x)[:, None] ** 2


@pytest.mark.parametrize(("n", "p", "order"), [(30, 2, 0), (60, 2, 2), (40, 1, 1), (90, 1.5, 0)])
@pytest.mark.parametrize("has_delta", [True, False])
def test_differences_take_about_as_few_jacobians_as_a_formula(n, p, order, has_delta):
    truth, forward, slopes = saturating(n, 120)
    noise, calls = 0.003 * white(n, 120), []

    def jacobian(x):
        calls.append(x)
        return slopes(x)

    def solved(F):
        delta, transform = norm(noise) if has_delta else None, order and Differences(n, order)
        return solve(Problem(F, forward(truth) + noise, delta, p, transform=transform or None))

    given = solved(FunctionOperator(forward, None, n, 120, jacobian=jacobian))
    without = solved(FunctionOperator(forward, None, n, 120))
    assert given.status == without.status == "converged"
    assert without.evaluations < 1.5 * (given.evaluations + n * len(calls))
    assert error(without.x, truth) < 1.5 * error(given.x, truth)


def test_a_jacobian_that_only_multiplies_is_refused_with_advice_that_works():
    truth, forward, slopes = saturating(20, 30)
    data = forward(truth) + 0.001 * white(0, 30)

    def J(x):
        return aslinearoperator(slopes(x))

    with pytest.raises(TypeError, match=r"jacobian\(x\) is a LinearOperator") as refusal:
        solve(Problem(FunctionOperator(forward, None, 20, 30, jacobian=J), data, 0.006, 2))
    assert "adjoint(x, r) = J.rmatvec(r)" in str(refusal.value)
    assert "derivative(x, h) = J.matvec(h)" in str(refusal.value)
    F = FunctionOperator(
        forward, lambda x, r: J(x).rmatvec(r), 20, 30, derivative=lambda x, h: J(x).matvec(h)
    )
    assert solve(Problem(F, data, 0.006, 2)).status == "converged"


def test_few_evaluations_of_an_image_go_to_alphas_far_above_the_answer():
    y, x = np.indices((128, 128)) / 128
    truth = 1.0 * (np.hypot(x - 0.4, y - 0.55) < 0.25) + 0.5 * ((x > 0.6) & (y < 0.4))
    calls, spent = [], []

    def blur(image):
        calls.append(None)
        return ndimage.gaussian_filter(image, 1.5, mode="constant")

    noise = 0.003 * white(0, truth.shape)
    F, data = FunctionOperator(blur, lambda _, r: blur(r), truth.shape), blur(truth) + noise
    problem = Problem(F, data, norm(noise), 1, transform=Differences(truth.shape))
    result = solve(problem, callback=lambda point: spent.append((point.alpha, len(calls))))
    alphas, counts = np.transpose(spent)
    assert_is_minimiser(problem, result, truth)
    assert error(result.x, truth) < 0.03
    assert np.diff(counts, prepend=0)[alphas > 10 * result.alpha].sum() < 0.2 * result.evaluations


# An F that only seems to be affine


@pytest.mark.parametrize("n", [12, 50])
@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize("alpha", [None, 1e-9])
@pytest.mark.parametrize("has_jacobian", [False, True])
def test_a_model_that_bends_only_far_out_ends_at_a_true_minimiser(n, order, alpha, has_jacobian):
    """One unknown has little effect, so it is far larger than in any trial of F."""
    A, truth = white(n, (3 * n, n)), np.r_[300, 1 + white(1, n - 1) / 4]
    A[:, 0] /= 300

    def forward(x):
        return A @ (x - 0.6 * (x - x.clip(-50, 50)))

    def jacobian(x):
        return A * np.where(abs(x) > 50, 0.4, 1)

    noise = 0.001 * white(2, 3 * n)
    F = FunctionOperator(
        forward, lambda x, r: r @ jacobian(x), n, 3 * n, jacobian=jacobian if has_jacobian else None
    )
    transform, rows = Differences(n) if order else None, np.diff(np.eye(n), order, axis=0)
    problem = Problem(F, forward(truth) + noise, norm(noise), 2, transform=transform)
    result = solve(problem, alpha=alpha)
    root = math.sqrt(result.alpha)
    best = least_squares(
        lambda x: np.r_[forward(x) - problem.data, root * rows @ x],
        truth,
        lambda x: np.vstack([jacobian(x), root * rows]),
    ).x
    assert_is_minimiser(problem, result, best)
    assert result.residual <= 1.1 * norm(noise)
    assert error(result.x, truth) < 0.01


# Rounding


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize(("offset", "sigma"), [(1, 0), (1e7, 0.01)])
@pytest.mark.parametrize("has_delta", [True, False])
def test_alpha_does_not_run_away_if_a_line_fits(p, offset, sigma, has_delta):
    t, noise = np.linspace(0, 1, 50), sigma * white(0, 50)
    delta = max(norm(noise), 1e-3) if has_delta else None
    smoothing = MatrixOperator(np.eye(50)), offset + t + noise, delta, p
    result = solve(problem := Problem(*smoothing, transform=Differences(50, 2)))
    assert result.status == "converged"
    assert problem.functional(result.x, result.alpha) < 1.01 * norm(noise) ** 2 / 2 + 1e-15


def test_an_alpha_that_magnifies_rounding_is_named():
    data = 1 + np.linspace(0, 1, 50) + 0.01 * white(0, 50)
    problem = Problem(MatrixOperator(np.eye(50)), data, None, 1, transform=Differences(50, 2))
    usual, huge = solve(problem, alpha=100), solve(problem, alpha=1e12)
    assert ["magnifies the rounding" in each.message for each in (usual, huge)] == [False, True]
    assert huge.x == pytest.approx(usual.x, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_lasso_on_alike_columns_has_no_more_unknowns_than_data(seed):
    lives = np.geomspace(2e-5, 5, 300)
    matrix, truth = (
        np.exp(-np.geomspace(2e-4, 1, 24)[:, None] / lives),
        bump(np.log(lives), -3.5, 1.5),
    )
    data = matrix @ truth / truth.sum() + 0.004 * white(seed, 24)
    result = solve(Problem(MatrixOperator(matrix), data, None, 1, bounds=(0, None)))
    assert 2 <= np.count_nonzero(result.x) <= 24


@pytest.mark.parametrize(("seed", "unit"), [(0, 1), (1, 1e-6), (2, 1e5)])
def test_a_free_unknown_without_effect_stays_put_beside_a_fixed_one(seed, unit):
    matrix, noise, weights = white(seed, (15, 5)), 0.02 * white(9, 15), np.ones(5)
    matrix[:, 2] = weights[2] = 0
    low, high = np.r_[np.full(4, -np.inf), unit], np.r_[np.full(4, np.inf), unit]
    data = unit * (matrix.sum(axis=1) + noise)
    F = operator(matrix, "functions")
    result = solve(Problem(F, data, unit * norm(noise), 2, weights, bounds=(low, high)))
    assert result.status == "converged"
    assert result.x[[0, 1, 3, 4]] / unit == pytest.approx(np.ones(4), abs=0.05)
    assert abs(result.x[2]) < 10 * unit
