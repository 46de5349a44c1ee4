"""The kinds of sparse problem on which the constants of `dtigra.solve`'s search were chosen.

    envs/run python benchmarks/sparse_kinds.py [P] [DRAWS]

Each draw has 1% noise, and is solved with no start and with a random one. A run is solved if its
relative error, apart from the kind's symmetries, is below 0.2.
"""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.fft import fft, ifft
from numpy.linalg import norm

import dtigra
from dtigra import FunctionOperator

BUDGET, NOISE, SOLVED = 20_000, 0.01, 0.2


class Instance(NamedTuple):
    operator: dtigra.Operator
    truth: np.ndarray
    twins: Callable[[np.ndarray], Iterable[np.ndarray]] = lambda x: (x, -x)  # with the same data

    def error(self, x: np.ndarray) -> float:
        return min(norm(twin - self.truth) for twin in self.twins(x)) / norm(self.truth)


def spikes(random, n, k):
    x = np.zeros(n)
    x[random.choice(n, k, replace=False)] = random.choice([-1, 1], k) * random.uniform(0.5, 1.5, k)
    return x


def _intensities(a, degree=2):
    back = a.conj().T.copy()
    return FunctionOperator(
        lambda x: abs(a @ x) ** 2,
        lambda x, r: 2 * (back @ (a @ x * r)).real,
        *back.shape,
        degree=degree,
    )


def real_phase(random, n=256, m=130, k=8):
    return Instance(_intensities(random.standard_normal((m, n))), spikes(random, n, k))


def undeclared_phase(random, n=128, m=90, k=6):
    return Instance(_intensities(random.standard_normal((m, n)), None), 30 * spikes(random, n, k))


def complex_phase(random, n=128, m=90, k=8):
    a = random.standard_normal((m, n)) + 1j * random.standard_normal((m, n))
    return Instance(_intensities(a), spikes(random, n, k))


def coded_diffraction(random, n=128, k=10):
    mask = random.choice([1, -1, 1j, -1j], n)
    return Instance(_intensities(fft(np.diag(mask), axis=0)), spikes(random, n, k))


def fourier_phase(random, n=128, m=256, k=8):
    """Shifts and flips keep the data."""
    operator = FunctionOperator(
        lambda x: abs(fft(x, m)) ** 2,
        lambda x, r: 2 * m * ifft(fft(x, m) * r).real[:n],
        n,
        m,
        degree=2,
    )

    def twins(x):
        return (np.roll(z, shift) for z in (x, -x, x[::-1], -x[::-1]) for shift in range(n))

    return Instance(operator, spikes(random, n, k), twins)


def quadratic_forms(random, n=100, m=60, k=5, linear=0.0):
    """xᵀ A_i x, or with `linear` the quadratic basis pursuit c_i + b_iᵀ x + xᵀ A_i x."""
    a = random.standard_normal((n, n, m))
    a = (a + a.transpose(1, 0, 2)) / 2
    b, c = linear * random.standard_normal((n, m)), linear * random.standard_normal(m)

    def half(x):  # skips zeros, for speed
        return b + sum(x[i] * a[i] for i in np.flatnonzero(x))

    operator = FunctionOperator(
        lambda x: c + x @ half(x),
        lambda x, r: (2 * half(x) - b) @ r,
        n,
        m,
        degree=None if linear else 2,
    )
    return Instance(operator, spikes(random, n, k))


def autoconvolution(random, n=128, k=10):
    operator = FunctionOperator(
        lambda x: np.convolve(x, x), lambda x, r: 2 * np.correlate(r, x), n, 2 * n - 1, degree=2
    )
    return Instance(operator, spikes(random, n, k))


def blind_deconvolution(random, n=64, m=100, k=4):
    """(A u)(B v), the spectrum of a convolution. Scale moves freely from u to v."""
    a, b = random.standard_normal((2, m, n))

    def adjoint(x, r):
        return np.r_[(b @ x[n:] * r) @ a, (a @ x[:n] * r) @ b]

    def twins(x):
        scale = norm(truth[:n]) / (norm(x[:n]) or 1) or 1
        return (sign * np.r_[x[:n] * scale, x[n:] / scale] for sign in (1, -1))

    truth = np.r_[spikes(random, n, k), spikes(random, n, k)]
    operator = FunctionOperator(lambda x: (a @ x[:n]) * (b @ x[n:]), adjoint, 2 * n, m, degree=2)
    return Instance(operator, truth, twins)


def _through(f, slope, random, n=200, m=110, k=6, degree=None):
    a = random.standard_normal((m, n)) / np.sqrt(k)
    operator = FunctionOperator(
        lambda x: f(a @ x), lambda x, r: (slope(a @ x) * r) @ a, n, m, degree=degree
    )
    return Instance(operator, spikes(random, n, k))


KINDS = {
    "real phase": real_phase,
    "no degree": undeclared_phase,
    "complex phase": complex_phase,
    "coded diffraction": coded_diffraction,
    "Fourier phase": fourier_phase,
    "quadratic forms": quadratic_forms,
    "with linear terms": partial(quadratic_forms, linear=1.0),
    "autoconvolution": autoconvolution,
    "blind deconvolution": blind_deconvolution,
    "magnitudes": partial(_through, np.abs, np.sign, degree=1),
    "cubes": partial(_through, lambda z: z**3, lambda z: 3 * z * z, degree=3),
    "cosines": partial(_through, np.cos, lambda z: -np.sin(z)),
    "saturation": partial(_through, np.tanh, lambda z: 1 - np.tanh(z) ** 2),
}


def problem_of(kind: str, seed: int, p: float) -> tuple[dtigra.Problem, Instance, np.ndarray]:
    """The problem, what it was made from, and a random start."""
    random = np.random.default_rng([seed, list(KINDS).index(kind)])
    instance = KINDS[kind](random)
    exact = instance.operator(instance.truth)
    noise, delta = random.standard_normal(exact.size), NOISE * norm(exact)
    problem = dtigra.Problem(instance.operator, exact + delta * noise / norm(noise), delta, p)
    return problem, instance, random.standard_normal(instance.truth.size)


def main(p: float = 1, draws: float = 6) -> None:
    print(f"| Kind, {draws:g} draws | Solved | Median evaluations | Solved from a start | Median |")
    print("|---|--:|--:|--:|--:|")
    for kind in KINDS:
        cells = []
        for has_start in (False, True):
            solved, spent = 0, []
            for seed in range(int(draws)):
                problem, instance, x0 = problem_of(kind, seed, p)
                result = dtigra.solve(problem, x0 if has_start else None, max_evaluations=BUDGET)
                solved += instance.error(result.x) < SOLVED
                spent.append(result.evaluations)
            cells.append(f"{solved} | {np.median(spent):.0f}")
        print(f"| {kind} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
