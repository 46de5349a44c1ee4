"""A small example of each thing that a user may ask of `solve`, held to its known truth."""

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.ndimage import gaussian_filter

from dtigra import (
    Differences,
    FunctionOperator,
    Haar,
    MatrixOperator,
    Problem,
    Space,
    Status,
    Wavelet,
    check_operator,
    solve,
)


def white(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


# The parts of the penalty

N = 128
T = (np.arange(N) + 0.5) / N
BLUR = np.exp(-(np.subtract.outer(T, T) ** 2) / 0.001) / 7
NOISE = 0.02 * white(N)
DELTA = norm(NOISE)
SMOOTH = np.sin(2 * np.pi * T) + np.exp(-(((T - 0.6) / 0.1) ** 2))
BASIS = Wavelet(N, "sym6")
BLURRED_BASIS = MatrixOperator(BLUR) @ BASIS


def test_bounds_are_met_and_total_variation_finds_steps_better():
    blur, steps = MatrixOperator(BLUR), 1.0 * (abs(T - 0.5) < 0.2)
    bounded = solve(Problem(blur, blur(steps) + NOISE, DELTA, 2, bounds=(0, 1))).x
    flat = solve(Problem(blur, blur(steps) + NOISE, DELTA, 1, transform=Differences(N))).x
    assert (bounded.min(), bounded.max()) == (0, 1)
    assert norm(flat - steps) < 0.11 < norm(bounded - steps) < 0.25


def test_a_free_offset_beside_two_spikes():
    with_offset = MatrixOperator(np.c_[BLUR, np.ones(N)])
    data = BLUR[:, 40] * 9 + BLUR[:, 90] * 6 + 5 + NOISE
    result = solve(Problem(with_offset, data, DELTA, 1, weights=[1] * N + [0]))
    assert result.x[-1] == pytest.approx(5, abs=0.02)


def test_besov_weights_help_to_undo_a_blur():
    level, p, s = np.floor(np.log2(np.arange(N).clip(min=1))), 1.5, 1
    weights = 2 ** (level * p * (s + 1 / 2 - 1 / p))

    def error(seed, **parts):
        noise = 0.02 * white(N, seed)
        result = solve(Problem(BLURRED_BASIS, BLUR @ SMOOTH + noise, norm(noise), p, **parts))
        return norm(BASIS(result.x) - SMOOTH)

    weighted, plain = np.array([(error(k, weights=weights), error(k)) for k in range(9)]).T
    assert np.median(weighted / plain) < 0.8
    assert weighted.max() < 0.03 * norm(SMOOTH)


def test_a_prior_shows_the_one_coefficient_that_changed():
    before = BASIS.coefficients(SMOOTH)
    after = before + 0.3 * np.eye(N)[5]
    result = solve(Problem(BLURRED_BASIS, BLURRED_BASIS(after) + NOISE, DELTA, 1, prior=before))
    assert np.flatnonzero(result.x != before).tolist() == [5]


def test_a_path_of_alpha_has_minimisers_that_grow_less_sparse():
    problem = Problem(BLURRED_BASIS, BLUR @ SMOOTH + NOISE, None, p=1)
    x, counts = None, []
    for alpha in np.geomspace(10, 0.01, 7):
        result = solve(problem, x, alpha=alpha)
        x = result.x
        assert np.abs(problem.gradient(x, result.alpha)).max() < 0.01 * result.alpha
        counts.append(np.count_nonzero(x))
    assert counts[0] < counts[-1] < 64


# Images and complex values

PICTURE, POINTS = (45, 60), (16, 20)


def test_wavelets_sharpen_a_blurred_picture():
    def blurred(f):
        return gaussian_filter(f, 1.5, mode="wrap")

    picture = np.zeros(PICTURE)
    picture[10:30, 15:45] = 1
    blur = FunctionOperator(blurred, lambda f, r: blurred(r), PICTURE)
    check_operator(blur)
    basis, noise = Wavelet(PICTURE, "haar"), 0.002 * white(PICTURE)
    data = blurred(picture) + noise
    sharp = basis(solve(Problem(blur @ basis, data, norm(noise), p=1)).x)
    assert norm(sharp - picture) < 0.6 * norm(data - picture)


@pytest.fixture
def random():
    """The examples of this group share one stream, which begins with the picture's noise."""
    random = np.random.default_rng(0)
    random.standard_normal(PICTURE)
    return random


def test_three_points_from_a_quarter_of_their_fourier_transform(random):
    points, seen = np.zeros(POINTS), random.random(POINTS) < 0.25
    points[[2, 7, 12], [3, 15, 8]] = 1, 2, -1

    def transform(x):
        return np.fft.fft2(x, norm="ortho")[seen]

    def back(x, r):
        spectrum = np.zeros(x.shape, dtype=complex)
        spectrum[seen] = r
        return np.fft.ifft2(spectrum, norm="ortho")

    fourier = FunctionOperator(transform, back, POINTS, Space(seen.sum(), dtype=complex))
    check_operator(fourier)
    result = solve(Problem(fourier, transform(points), delta=1e-3, p=1))
    assert result.x == pytest.approx(points, abs=0.01)


def test_two_complex_tones_from_thirty_values(random):
    random.random(POINTS)  # next in the stream are the places of the Fourier samples
    matrix = random.standard_normal((30, 64)) + 1j * random.standard_normal((30, 64))
    tones = np.zeros(64, dtype=complex)
    tones[[5, 40]] = 1j, 2 - 1j
    result = solve(Problem(MatrixOperator(matrix), matrix @ tones, delta=1e-3, p=1))
    assert result.x == pytest.approx(tones, abs=0.01)


# Without an adjoint


def test_a_curve_fit_by_finite_differences():
    def decay(x):
        return x[0] * np.exp(-x[1] * np.linspace(0, 4, 50)) + x[2]

    operator, noise = FunctionOperator(decay, None, 3, 50), 0.01 * white(50)
    result = solve(Problem(operator, decay([2, 1.5, 0.5]) + noise, norm(noise), p=2))
    assert result.x == pytest.approx([2, 1.5, 0.5], rel=0.03)


def test_a_jacobian_needs_few_evaluations():
    depth = np.linspace(0, 1, 200)
    paths = np.exp(-abs(np.linspace(0, 1, 40)[:, None] - depth) / 0.05) / 10

    def light(x):
        return np.exp(-paths @ x)

    operator = FunctionOperator(light, None, 200, 40, jacobian=lambda x: -light(x)[:, None] * paths)
    check_operator(operator)
    absorption, noise = np.exp(-(((depth - 0.4) / 0.1) ** 2)), 0.002 * white(40)
    problem = Problem(operator, light(absorption) + noise, norm(noise), p=2)
    result = solve(problem, max_seconds=60, progress=True)
    assert result.x == pytest.approx(absorption, abs=0.06)
    assert result.evaluations < 25


def test_stars_from_their_saturated_blur_with_an_adjoint_from_jax():
    jax = pytest.importorskip("jax")
    jax.config.update("jax_enable_x64", True)
    spot = np.outer(np.hanning(7), np.hanning(7)) / 4

    @jax.jit
    def forward(x):
        return jax.numpy.tanh(jax.scipy.signal.convolve2d(x, spot, mode="same"))

    @jax.jit
    def adjoint(x, r):
        _, transposed = jax.vjp(forward, x)
        return transposed(r.conj())[0]

    stars, noise = np.zeros((48, 60)), 0.001 * white((48, 60))
    stars[[10, 25, 40], [12, 45, 30]] = 3, 2, 4
    operator = FunctionOperator(forward, adjoint, stars.shape)
    check_operator(operator)
    result = solve(Problem(operator, operator(stars) + noise, norm(noise), p=1))
    assert result.x == pytest.approx(stars, abs=0.2)


# The noise

NARROW_BLUR = np.exp(-(np.subtract.outer(range(N), range(N)) ** 2) / 8)
SPIKES = np.eye(N)[30] - 2 * np.eye(N)[80]


def test_a_rate_of_growth_with_delta_as_the_rms_of_the_noise():
    def forward(f):
        return np.exp(np.cumsum(f) / N)

    def adjoint(f, r):
        return np.cumsum((forward(f) * r)[::-1])[::-1] / N

    space, basis = Space(N, weight=1 / N), Haar(N)
    growth = FunctionOperator(forward, adjoint, space, space)
    check_operator(growth)
    rate = np.where(np.arange(N) < 48, 2.0, -1.0)
    result = solve(Problem(growth @ basis, forward(rate) + 0.01 * white(N), delta=0.01, p=1.2))
    assert result.status == Status.CONVERGED
    assert space.norm(basis(result.x) - rate) < 0.2


def test_spikes_of_both_signs_with_delta_as_the_norm_of_the_noise():
    noise = 0.01 * white(N, seed=1)
    data = NARROW_BLUR @ SPIKES + noise
    result = solve(Problem(MatrixOperator(NARROW_BLUR), data, norm(noise), 1))
    assert result.status == Status.CONVERGED
    assert result.x.argmin() == 80


@pytest.mark.parametrize("delta", [np.sqrt(N), None])
def test_each_value_has_its_own_deviation(delta):
    sigma = np.linspace(0.002, 0.05, N)
    measured = NARROW_BLUR @ SPIKES + sigma * white(N, seed=2)
    scaled = MatrixOperator(np.diag(1 / sigma)) @ MatrixOperator(NARROW_BLUR)
    result = solve(Problem(scaled, measured / sigma, delta, 1))
    assert result.x[[30, 80]] == pytest.approx([1, -2], abs=0.3)
    assert result.delta == pytest.approx(np.sqrt(N), rel=0.15)
    assert result.message.startswith("The noise is estimated") == (delta is None)
