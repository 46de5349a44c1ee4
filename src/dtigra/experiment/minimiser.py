"""Accurate minimisers of the Tikhonov functional, by SciPy and not by any solver of ours."""

import math
from functools import cache

import numpy as np
from scipy.optimize import minimize

from dtigra.arrays import Vector
from dtigra.kernels.powers import signed_power
from dtigra.problem import Problem, misfit
from dtigra.solvers.automatic.continuation import EXTRA_HALVINGS, LEAST_RESIDUAL
from dtigra.spaces import norm


def local_minimiser(problem: Problem, start: Vector, alpha: float) -> Vector:
    """The minimiser of Φ_α that L-BFGS-B reaches from `start`.

    It works on u with x = sign(u) |u|^(2/p). That turns the penalty, whose curvature is infinite
    at zero, into (α/p) ‖u‖².
    """
    p = problem.p
    scale = problem.functional(start, alpha)

    def functional(u: Vector) -> tuple[float, Vector]:
        residual, gradient = misfit(problem, signed_power(u, 2 / p))
        value = residual**2 / 2 + alpha / p * float(u @ u)
        return value / scale, 2 / p * (gradient * np.abs(u) ** (2 / p - 1) + alpha * u) / scale

    u = signed_power(start, p / 2)
    u[u == 0] = 1e-6 * np.abs(u).max()  # the substitution makes u_i = 0 stationary
    options = {"maxiter": 20_000, "maxfun": 40_000, "ftol": 1e-14, "gtol": 0}
    return signed_power(
        minimize(functional, u, jac=True, method="L-BFGS-B", options=options).x, 2 / p
    )


def oracle(problem: Problem, truth: Vector, tau: float) -> Vector:
    """The minimiser reached from the truth, at the α = 2^j that `solve`'s rule chooses."""

    @cache
    def minimiser(j: int) -> Vector:
        return local_minimiser(problem, truth, 2.0**j)

    def ratio(j: int) -> float:
        return problem.residual(minimiser(j)) / problem.delta

    data_norm = problem.operator.codomain.norm(problem.data)
    guess = round(math.log2(0.1 * problem.delta * data_norm / norm(truth, problem.p) ** problem.p))
    j = guess
    while ratio(j) > tau and j > guess - 40:
        j -= 1
    while ratio(j + 1) <= tau and j < guess + 40:
        j += 1
    for _ in range(EXTRA_HALVINGS):
        if ratio(j) > (1 + tau) / 2 and ratio(j - 1) >= LEAST_RESIDUAL:
            j -= 1
    return minimiser(j)
