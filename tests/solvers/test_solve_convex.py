"""On a convex problem, a δ that can be reached is reached, and too small a one does little harm."""

from itertools import product

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import minimize

from dtigra import FunctionOperator, MatrixOperator, Problem, Status, solve


def convex_problem(seed):
    """F(x) = A x + b with the exact δ, varied in all that users vary. Also A and b."""
    random = np.random.default_rng([3, seed])
    m, n = random.choice([12, 40, 63, 64, 150]), random.choice([3, 10, 30, 80])
    matrix = random.standard_normal((m, n))
    if random.random() < 0.5:
        matrix = random.choice([np.abs, np.sign, lambda a: 1.0 * (a > 0)])(matrix)
    matrix += random.choice([0, 0, 3, -100])
    truth = random.standard_normal(n) + random.choice([0, 5])
    truth[2:] *= random.random(n - 2) < random.choice([0.2, 1])
    if random.random() < 0.3:  # an intercept
        matrix[:, 0], truth[0] = 1, 200
    sizes = 10 ** (random.choice([0, 0, 1, 2]) * random.uniform(-1, 1, n))
    matrix, truth = matrix * sizes, truth / sizes if m > 1.5 * n else truth
    offset = random.choice([0, 1e3]) * random.uniform(1, 2, m)
    if random.random() < 0.3:  # sorted data look smooth
        matrix = matrix[np.argsort(matrix @ truth)]
    noise = 10 ** random.uniform(-4, -1.5) * np.std(matrix @ truth) * random.standard_normal(m)
    operator = MatrixOperator(matrix)
    if offset.any():
        operator = FunctionOperator(lambda x: matrix @ x + offset, lambda _, r: r @ matrix, n, m)
    p = random.choice([1, 1.3, 2])
    return Problem(operator, operator(truth) + noise, norm(noise), p), matrix, offset


def least_functional(matrix, data, alpha, p, start):
    """By SciPy, for x = u - v with u, v >= 0, in units of the columns."""
    sizes, scale = np.tile(norm(matrix, axis=0) + 1e-300, 2), alpha * np.sum(abs(start) ** p)
    both = np.c_[matrix, -matrix] / sizes

    def functional(z):
        miss, x = both @ z - data, z / sizes
        value = miss @ miss / 2 + alpha / p * np.sum(x**p)
        return value / scale, (miss @ both + alpha * x ** (p - 1) / sizes) / scale

    z = np.r_[start, -start].clip(min=0) * sizes
    options = {"ftol": 0, "gtol": 0, "maxiter": 300}
    bounds = [(0, None)] * z.size
    return scale * minimize(functional, z, jac=True, bounds=bounds, options=options).fun


@pytest.mark.parametrize(
    "seed", [*range(40), 321, 409, 530, 546, 556, 575, 577, 1062, 1156, 1379, 1587, 3224, 3267]
)
def test_the_exact_delta_is_reached_at_a_minimiser(seed):
    problem, matrix, offset = convex_problem(seed)
    result = solve(problem)
    assert result.status == Status.CONVERGED
    assert problem.residual(result.x) <= 1.1 * problem.delta
    assert "too large" not in result.message
    least = least_functional(matrix, problem.data - offset, result.alpha, problem.p, result.x)
    assert problem.functional(result.x, result.alpha) <= 1.01 * least


@pytest.mark.parametrize(
    ("kind", "share", "is_shuffled"),
    [
        *product(["blur", "integration"], [0, 0.1, 0.5], [False]),
        *product(["blur"], [0, 0.1, 0.5], [True]),
        ("integration", 0.5, True),
    ],
)
def test_too_small_a_delta_does_little_harm(kind, share, is_shuffled):
    random, t = np.random.default_rng(0), np.linspace(0, 1, 150)
    matrix = np.exp(-((np.subtract.outer(t, t) / 0.03) ** 2)) if kind == "blur" else np.tri(150)
    matrix, truth = random.permutation(matrix) if is_shuffled else matrix, np.sin(np.pi * t) ** 2
    noise = 0.01 * np.std(matrix @ truth) * random.standard_normal(150)
    right, small = (
        solve(Problem(MatrixOperator(matrix), matrix @ truth + noise, s * norm(noise), 2))
        for s in (1, share)
    )
    assert (small.status, "delta is too small" in small.message) == (Status.STALLED, True)
    assert norm(small.x - truth) < 2 * norm(right.x - truth)
