"""`dtigra.solve` with no δ, and with a wrong one, beside the same run with the true δ.

    OPENBLAS_NUM_THREADS=1 envs/run python benchmarks/no_delta.py [tuned]

The constants were chosen on the kinds in TUNED. Never choose one by those in HELD_BACK. Each
function gives F, the truth, p and a start, if there is one. Errors are relative, in l2.
"""

import sys
from functools import partial

import fits
import held_out
import numpy as np
import sparse_kinds
from held_out import sparse_vector
from numpy.linalg import norm
from scipy.ndimage import gaussian_filter

import dtigra
from dtigra import FunctionOperator, MatrixOperator
from dtigra.cases.autoconvolution import autoconvolution
from dtigra.cases.elliptic import elliptic
from dtigra.cases.hammerstein import hammerstein

LEVELS, DRAWS, BUDGET = (0.003, 0.01, 0.05), 2, 50_000


def _hills(random, n):
    t = np.linspace(0, 1, n)[:, None]
    centres, widths = random.uniform(0.2, 0.8, 3), random.uniform(0.04, 0.15, 3)
    return np.exp(-(((t - centres) / widths) ** 2)) @ random.uniform(0.5, 1.5, 3)


def _steps(random, n):
    return sparse_vector(random, n, 5).cumsum() + 1


def _lags(m, n):
    return np.subtract.outer(np.linspace(0, 1, m), np.linspace(0, 1, n))


def blur(random, p=2, width=0.04):
    return MatrixOperator(np.exp(-((_lags(150, 100) / width) ** 2))), _hills(random, 100), p, None


def integration(random):
    return MatrixOperator(np.tri(200) / 200), _hills(random, 200), 2, None


def sensing(random, p=1):
    a = random.standard_normal((128, 400))
    return MatrixOperator(a), sparse_vector(random, 400, 14), p, None


def spikes(random):
    t = 256 * _lags(256, 256) / 3
    return MatrixOperator((1 - t**2) * np.exp(-(t**2) / 2)), sparse_vector(random, 256, 10), 1, None


def masks(random):
    return MatrixOperator(random.random((200, 60)) < 0.5), 1 + random.random(60), 1.5, None


def few_decays(random):
    a = np.exp(-np.outer(np.linspace(0, 3, 30), np.geomspace(0.3, 30, 40)))
    return MatrixOperator(a), _hills(random, 40), 2, None


def _of_case(make, _random):
    case = make()
    return case.operator, case.truth, 1.2, None


def phase(random):
    operator, truth, _ = sparse_kinds.real_phase(random, 128, 100, 5)
    return operator, truth, 1, None


def _curve(name, random):
    problem, start, truth = fits.fit_of(name, 0, int(random.integers(1000)))
    return problem.operator, truth, 2, start


TUNED = {
    "blur": blur,
    "mild blur": partial(blur, p=1.5, width=0.012),
    "integration": integration,
    "compressed sensing": sensing,
    "the same, p = 1.2": partial(sensing, p=1.2),
    "spike deconvolution": spikes,
    "masks": masks,
    "few decays": few_decays,
    "autoconvolution": partial(_of_case, autoconvolution),
    "elliptic": partial(_of_case, elliptic),
    "phase retrieval": phase,
    "two decays": partial(_curve, "two decays"),
    "two lines": partial(_curve, "two lines"),
}


def gravity(random):
    return MatrixOperator((0.04 + _lags(80, 60) ** 2) ** -1.5), _hills(random, 60), 2, None


def abel(random):
    t = np.arange(121.0) ** 2
    a = np.diff(np.sqrt((t - t[:-1, None]).clip(min=0)), axis=1)
    return MatrixOperator(a), _hills(random, 120), 1.5, None


def rays(random, n=16):
    """Sums along 400 random strips through an image."""
    u, v = np.indices((n, n)).reshape(2, -1) - (n - 1) / 2
    angles, offsets = random.uniform(0, np.pi, (400, 1)), random.uniform(-n / 2, n / 2, (400, 1))
    a = (1 - abs(u * np.cos(angles) + v * np.sin(angles) - offsets)).clip(min=0)
    return MatrixOperator(a), np.outer(_hills(random, n), _hills(random, n)).ravel(), 2, None


def image(random):
    def smear(f):
        return gaussian_filter(f, 1.5, mode="wrap")

    basis = dtigra.Wavelet((32, 32), "haar")
    operator = FunctionOperator(smear, lambda _f, r: smear(r), basis.codomain) @ basis
    return operator, basis.coefficients(np.outer(_steps(random, 32), _steps(random, 32))), 1, None


def denoising(random):
    basis = dtigra.Haar(512)
    return basis, basis.coefficients(_steps(random, 512)), 1, None


def tones(random):
    a = np.cos(np.outer(random.uniform(0, np.pi, 90), np.arange(300)))
    return MatrixOperator(a), sparse_vector(random, 300, 7), 1, None


def regression(random):
    a = random.standard_normal((150, 80)).cumsum(axis=1) / np.sqrt(np.arange(1, 81))
    return MatrixOperator(a), sparse_vector(random, 80, 8), 1.1, None


def absorption(random):
    a = np.exp(-abs(_lags(140, 70)) / 0.08) / 10

    def adjoint(x, r):
        return -(np.exp(-a @ x) * r) @ a

    return FunctionOperator(lambda x: np.exp(-a @ x), adjoint, 70, 140), _hills(random, 70), 2, None


def _of_held_out(make, random):
    return *make(random)[:2], 1, None


HELD_BACK = {
    "gravity": gravity,
    "Abel's transform": abel,
    "rays": rays,
    "blurred image": image,
    "denoising": denoising,
    "tones": tones,
    "correlated regression": regression,
    "absorption": absorption,
    "Hammerstein": partial(_of_case, hammerstein),
    "multiple scattering": partial(_of_held_out, held_out.multiple_scattering),
    "correlations": partial(_of_held_out, held_out.correlations),
    "ringing": partial(_curve, "ringing"),
    "logistic": partial(_curve, "logistic"),
}


def draws(make):
    """The truth, δ, and a function that solves the problem for a δ that it is told."""
    for number, level in enumerate(LEVELS * DRAWS):
        random = np.random.default_rng([7, number])
        operator, truth, p, x0 = make(random)
        exact, space = operator(truth), operator.codomain
        noise = random.standard_normal(exact.shape)
        delta = level * space.norm(exact - operator(0 * truth) if x0 is None else exact)
        data = exact + delta / space.norm(noise) * noise
        yield truth, delta, partial(_solved, operator, data, p, x0)


def _solved(operator, data, p, x0, delta):
    return dtigra.solve(dtigra.Problem(operator, data, delta, p), x0, max_evaluations=BUDGET)


def error(result, truth):
    return min(norm(result.x - truth), norm(result.x + truth)) / norm(truth)


def scores(truth, delta, solve):
    true, found = solve(delta), solve(None)
    return (
        error(found, truth) / error(true, truth),
        found.evaluations / true.evaluations,
        (found.delta or np.nan) / delta,
        "cannot tell" in found.message,
        *("too large" in each.message for each in (true, solve(2 * delta), solve(5 * delta))),
    )


def summary(name, rows):
    errors, work, deltas, *counts = np.transpose(rows)
    cells = (
        f"{(errors <= 1.5).sum()} of {len(rows)}",
        f"{np.median(errors):.2f} ({errors.max():.2f})",
        f"{np.median(work):.1f} ({work.max():.1f})",
        f"{deltas.min():.2f} to {deltas.max():.2f}",
        *(f"{count.sum():.0f}" for count in counts),
    )
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main(kinds):
    print(
        "| Kind | Error within 1.5 times | Error | Evaluations | Estimate / δ | Cannot tell "
        "| Warned of δ | of 2δ | of 5δ |\n|---" + "|--:" * 8 + "|"
    )
    everything = []
    for name, make in kinds.items():
        summary(name, rows := [scores(*draw) for draw in draws(make)])
        everything += rows
    summary("all", everything)


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main(TUNED if "tuned" in sys.argv else HELD_BACK)
