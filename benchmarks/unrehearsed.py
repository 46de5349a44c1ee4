"""Problems and spectra of kinds that the other benchmarks lack. They need only what 0.2.0 has.

Seed 0 showed faults that were then mended, so the default seed is another.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.fft import dct
from scipy.signal import fftconvolve
from scipy.special import expit, j1

import dtigra

Random = np.random.Generator


class Model(NamedTuple):
    operator: dtigra.Operator
    truth: np.ndarray
    exponents: tuple[float, ...]
    start: np.ndarray | None = None


SPARSE, SMOOTH, FEW = (1, 1.3), (1.7, 2), (2,)


def _grid(n: int) -> np.ndarray:
    return (np.arange(n) + 0.5) / n


def _spikes(n: int, count: int, r: Random) -> np.ndarray:
    x = np.zeros(n)
    x[r.choice(n, count, replace=False)] = r.uniform(0.5, 1.5, count) * r.choice([-1, 1], count)
    return x


def _humps(n: int, r: Random) -> np.ndarray:
    centres, widths = r.uniform(0.25, 0.75, (2, 1)), r.uniform(0.07, 0.2, (2, 1))
    return r.uniform(0.3, 1, 2) @ np.exp(-(((_grid(n) - centres) / widths) ** 2))


def _bent(matrix: np.ndarray, curve: Callable, slope: Callable) -> dtigra.Operator:
    return dtigra.FunctionOperator(
        lambda x: curve(matrix @ x),
        lambda x, r: (slope(matrix @ x) * r) @ matrix,
        *matrix.shape[::-1],
    )


def backward_heat(r: Random) -> Model:
    modes = dct(np.eye(96), norm="ortho", axis=0)
    decay = np.exp(-(np.arange(96) ** 2) * r.uniform(0.004, 0.02))
    return Model(dtigra.MatrixOperator(modes.T * decay @ modes), _humps(96, r), SMOOTH)


def cauchy_kernel(r: Random) -> Model:
    lags = np.subtract.outer(_grid(140), _grid(70))
    return Model(dtigra.MatrixOperator(lags / (lags**2 + 0.003)), _humps(70, r), SMOOTH)


def pooled_tests(r: Random) -> Model:
    return Model(
        dtigra.MatrixOperator(1.0 * (r.random((70, 200)) < 0.1)), abs(_spikes(200, 6, r)), SPARSE
    )


def missing_samples(r: Random) -> Model:
    rows = dct(np.eye(256), norm="ortho", axis=0).T[np.sort(r.choice(256, 90, replace=False))]
    return Model(dtigra.MatrixOperator(rows), _spikes(256, 9, r), SPARSE)


def coarse_pixels(r: Random) -> Model:
    means = dtigra.MatrixOperator(np.kron(np.eye(32), np.full(4, 0.25)))
    basis = dtigra.Wavelet(128, "db3")
    return Model(means @ basis, basis.coefficients(_humps(128, r)), SPARSE)


def chirped_echoes(r: Random) -> Model:
    chirp = np.exp(300j * np.subtract.outer(_grid(80), _grid(120)) ** 2)
    operator = dtigra.FunctionOperator(
        chirp.__matmul__, lambda x, v: (v @ chirp.conj()).real, 120, dtigra.Space(80, dtype=complex)
    )
    return Model(operator, _spikes(120, 7, r), SPARSE)


def softplus_layer(r: Random) -> Model:
    matrix = r.standard_normal((80, 150)) / 2
    return Model(_bent(matrix, lambda u: np.logaddexp(0, u), expit), _spikes(150, 6, r), SPARSE)


def slant_ranges(r: Random) -> Model:
    matrix, offset = np.tri(90) / 30, r.uniform(0.5, 1)
    ranges = _bent(
        matrix, lambda u: np.hypot(1, u + offset), lambda u: (u + offset) / np.hypot(1, u + offset)
    )
    return Model(ranges, _humps(90, r), SMOOTH)


def diode_currents(r: Random) -> Model:
    matrix = np.sinc(np.subtract.outer(_grid(120), _grid(60)) * 14) / 2
    return Model(_bent(matrix, np.sinh, np.cosh), _humps(60, r), SMOOTH)


def shares_of_a_whole(r: Random) -> Model:
    matrix = r.standard_normal((90, 60)) / 3

    def shares(x):
        return (e := np.exp(matrix @ x - np.max(matrix @ x))) / e.sum()

    def adjoint(x, v):
        return ((s := shares(x)) * (v - s @ v)) @ matrix

    return Model(dtigra.FunctionOperator(shares, adjoint, 60, 90), _spikes(60, 5, r), SPARSE)


def harvested_growth(r: Random) -> Model:
    """u' = x u - u², which is solved by the running integral of x."""

    def population(x):
        rise = np.exp(np.cumsum(x) / 10)
        return np.interp(_grid(100), _grid(30), rise / (5 + np.cumsum(rise) / 10))

    return Model(dtigra.FunctionOperator(population, None, 30, 100), _humps(30, r), SMOOTH)


def _few(model: Callable, truth: list[float], r: Random) -> Model:
    x = np.array(truth) * r.uniform(0.8, 1.25, len(truth))
    operator = dtigra.FunctionOperator(model, None, x.size, model(x).size)
    return Model(operator, x, FEW, start=x * np.exp(r.normal(0, 0.3, x.size)))


def beacons(r: Random) -> Model:
    places = r.uniform(-10, 10, (12, 3))
    return _few(lambda x: np.linalg.norm(places - x[:3], axis=1) + x[3], [2, -3, 1.5, 4], r)


def resonance(r: Random) -> Model:
    w = 3 * _grid(80)
    return _few(lambda x: x[0] / np.hypot(x[1] ** 2 - w**2, x[2] * w), [2, 1.4, 0.3], r)


def orbit(r: Random) -> Model:
    angle = 6.28 * _grid(40)
    return _few(lambda x: x[0] / (1 + x[1] * np.cos(angle - x[2])), [3, 0.5, 1], r)


def dose_and_response(r: Random) -> Model:
    dose = np.linspace(-2, 4, 24)
    return _few(lambda x: x[0] + x[1] * expit(x[2] * (dose - x[3])), [1, 4, 1.5, 1], r)


MODELS = (
    *(backward_heat, cauchy_kernel, pooled_tests, missing_samples, coarse_pixels, chirped_echoes),
    *(softplus_layer, slant_ranges, diode_currents, shares_of_a_whole, harvested_growth),
    *(beacons, resonance, orbit, dose_and_response),
)
VARIANTS = (
    *("plain", "large offset", "other units", "weights", "prior", "a start", "a far start"),
    *("δ 10% off", "δ halved", "given α", "next to no noise"),
)


class Posed(NamedTuple):
    kind: str
    variant: str
    problem: dtigra.Problem
    start: np.ndarray | None
    alpha: float | None
    truth: np.ndarray


def _then(inner: dtigra.Operator, unit: float, offset: float) -> dtigra.Operator:
    return dtigra.FunctionOperator(
        lambda x: unit * inner(x) + offset,
        (lambda x, v: unit * inner.linearize(x)[1](v)) if inner.domain.size > 30 else None,
        inner.domain,
        inner.codomain,
    )


def posed(number: int, seed: int) -> Posed:
    r = np.random.default_rng([seed, number])
    make, variant = MODELS[number % len(MODELS)], VARIANTS[number % len(VARIANTS)]
    operator, truth, exponents, start = make(r)
    exact, space = operator(truth), operator.codomain
    noise = r.standard_normal(space.size) + 1j * r.standard_normal(space.size)
    noise = noise if space.dtype is complex else noise.real
    delta = r.choice([0.001, 0.01, 0.03]) * space.norm(exact - exact.mean())
    if variant == "next to no noise":
        delta /= 1e4
    noise *= delta / space.norm(noise)
    penalty: dict[str, Any] = {}
    if variant == "large offset":
        operator = _then(operator, 1, 100 * abs(exact).max())
    if variant == "other units":
        unit = r.choice([1e-5, 1e5])
        operator, noise, delta = _then(operator, unit, 0), unit * noise, unit * delta
    if variant == "weights":
        penalty["weights"] = r.uniform(0.3, 3, truth.size)
    if variant == "prior":
        penalty["prior"] = truth * r.uniform(0.5, 1, truth.size)
    if variant == "a start" and start is None:
        start = r.normal(0, truth.std(), truth.size)
    if variant == "a far start":
        start = r.normal(0, 10 * truth.std(), truth.size)
    if variant == "δ 10% off":
        delta *= r.choice([0.9, 1.1])
    if variant == "δ halved":
        delta /= 2
    data, p = operator(truth) + noise, r.choice(exponents)
    problem = dtigra.Problem(operator, data, delta, p, **penalty)
    alpha = delta**2 / np.sum(abs(truth) ** p) if variant == "given α" else None
    return Posed(make.__name__.replace("_", " "), variant, problem, start, alpha, truth)


def _above_zero(u: np.ndarray) -> np.ndarray:
    return u.clip(min=1e-9)


# Each is an f whose width is about 1.
PEAKS = {
    "triangle": lambda u, r: (1 - abs(u)).clip(min=0),
    "log-normal": lambda u, r: np.exp(-((np.log(_above_zero(u + 1)) / r.uniform(0.4, 0.7)) ** 2)),
    "Pearson VII": lambda u, r: (1 + 1.5 * u**2) ** -r.uniform(1.8, 3),
    "Airy disc": lambda u, r: (j1(v := 3.2 * _above_zero(abs(u))) / v) ** 2,
    "flat top": lambda u, r: np.exp(-(abs(1.8 * u) ** r.uniform(3, 6))),
    "Moyal": lambda u, r: np.exp(-(3.6 * u + np.exp(-3.6 * u)) / 2),
    "vibrational series": lambda u, r: sum(
        height * np.exp(-(((u - 0.6 * k) / 0.2) ** 2)) for k, height in enumerate([1, 0.6, 0.2])
    ),
}
ONSETS = {
    "charging": lambda t, r: 1.2 - np.exp(-t * r.uniform(1, 4)),
    "hyperbola": lambda t, r: 1 / (1 + t * r.uniform(0.5, 3)),
}
NOISES = "heavy tails", "rounded", "Poisson", "uniform"


class Measured(NamedTuple):
    kind: str
    variant: str
    s: np.ndarray
    y: np.ndarray
    t: np.ndarray
    f: np.ndarray


def _noisy(y: np.ndarray, kind: str, r: Random) -> np.ndarray:
    size = np.ptp(y) * 10 ** r.uniform(-2.5, -1.6)
    if kind == "heavy tails":
        return y + size * r.standard_t(4, y.size) / 1.4
    if kind == "rounded":
        return 2 * size * np.round(y / (2 * size) + r.normal(0, 0.3, y.size))
    if kind == "Poisson":
        return size**2 / y.max() * r.poisson(y.clip(min=0) * y.max() / size**2)
    return y + size * r.uniform(-1.7, 1.7, y.size)


def measured(number: int, seed: int) -> Measured:
    r = np.random.default_rng([seed, number, 1])
    kinds = PEAKS | ONSETS
    kind, noise = list(kinds)[number % len(kinds)], NOISES[number % len(NOISES)]
    rows, step = int(60 * 12 ** r.random()), 0.002
    if kind in PEAKS:
        t, s = step * np.arange(-6000, 6001), np.linspace(-r.uniform(3, 7), r.uniform(5, 9), rows)
    else:
        t, s = step * (np.arange(1500) + 0.5), np.linspace(0, 3, rows + 1)[1:]
    f = kinds[kind](t, r)
    g = step * fftconvolve(f, f)
    y = np.interp(s, 2 * t[0] + step * np.arange(g.size), g)
    if kind in PEAKS:
        y += g.max() * r.choice([0, 0.1, 1]) * (1 + r.choice([0, 0.03]) * s)
    return Measured(kind, noise, s, _noisy(y, noise, r), t, f)
