"""Six kinds of sparse nonlinear problem that judge `solve`. Never choose a constant by them.

Each function gives F, the truth, and whether -x has the same data as x. `sparse.py` runs them.
"""

import numpy as np

from dtigra import FunctionOperator


def sparse_vector(random: np.random.Generator, n: int, count: int) -> np.ndarray:
    x = np.zeros(n)
    sizes = random.choice([-1, 1], count) * random.uniform(0.5, 1.5, count)
    x[random.choice(n, count, replace=False)] = sizes
    return x


def _products(random, factors, n, m, count):
    """y_i = Π_j <a_ji, x>."""
    a = random.standard_normal((factors, m, n))

    def adjoint(x, r):
        z = a @ x
        return sum((r * np.delete(z, j, 0).prod(0)) @ a[j] for j in range(factors))

    F = FunctionOperator(lambda x: (a @ x).prod(0), adjoint, n, m, degree=factors)
    return F, sparse_vector(random, n, count), factors % 2 == 0


def correlations(random):
    """Products of the signals of two detectors."""
    return _products(random, 2, 200, 140, 6)


def triple_products(random):
    return _products(random, 3, 100, 90, 4)


def log_intensities(random, n=160, m=120):
    """ln(1 + <a_i, x>²), which has no degree, and for which zero is critical."""
    a = random.standard_normal((m, n)) / 2

    def adjoint(x, r):
        z = a @ x
        return (2 * z / (1 + z * z) * r) @ a

    F = FunctionOperator(lambda x: np.log1p((a @ x) ** 2), adjoint, n, m)
    return F, sparse_vector(random, n, 6), True


def multiple_scattering(random, n=144, probes=8):
    """R (I - X G)⁻¹ X S with X = diag(x): point scatterers that also light one another."""
    places = np.indices((12, 12)).reshape(2, n).T
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    green = 0.5 * np.cos(2 * distances) / np.sqrt(distances + np.eye(n)) * (1 - np.eye(n))
    sources, receivers = random.standard_normal((2, n, probes))

    def fields(x, incoming):
        return np.linalg.solve(np.eye(n) - green * x, incoming)

    def forward(x):
        return (receivers.T * x @ fields(x, sources)).ravel()

    def adjoint(x, r):
        return (fields(x, receivers) @ r.reshape(probes, probes) * fields(x, sources)).sum(1)

    return FunctionOperator(forward, adjoint, n, probes**2), sparse_vector(random, n, 8), False


def network(random, nodes=12, runs=8, steps=10):
    """The links W of u′ = -u + W tanh(u), from where a few runs of Euler's method end."""
    starts, h = 2 * random.standard_normal((nodes, runs)), 0.2

    def states(x):
        u = [starts]
        for _ in range(steps):
            u.append((1 - h) * u[-1] + h * x.reshape(nodes, nodes) @ np.tanh(u[-1]))
        return u

    def adjoint(x, r):
        back, pull = r.reshape(nodes, runs), 0
        for u in states(x)[-2::-1]:
            pull = pull + h * back @ np.tanh(u).T
            back = (1 - h) * back + h * (1 - np.tanh(u) ** 2) * (x.reshape(nodes, nodes).T @ back)
        return pull.ravel()

    F = FunctionOperator(lambda x: states(x)[-1].ravel(), adjoint, nodes**2, nodes * runs)
    return F, 1.5 * sparse_vector(random, nodes**2, 12), False


def phase_contrast(random, n=256, m=110):
    """|P exp(i x)|² - 1 at some pixels, where P carries the wave behind a clear object onward."""
    spread = np.exp(1j * np.pi * np.fft.fftfreq(n, 1 / n) ** 2 / (2 * n))
    carry = np.fft.ifft(spread[:, None] * np.fft.fft(np.eye(n), axis=0), axis=0)
    carry = carry[random.choice(n, m, replace=False)]

    def adjoint(x, r):
        wave = np.exp(1j * x)
        return -2 * (wave * ((r * (carry @ wave).conj()) @ carry)).imag

    F = FunctionOperator(lambda x: np.abs(carry @ np.exp(1j * x)) ** 2 - 1, adjoint, n, m)
    return F, 1.5 * sparse_vector(random, n, 8), False


KINDS = [
    correlations,
    triple_products,
    log_intensities,
    multiple_scattering,
    network,
    phase_contrast,
]
