"""Accurate minimisers of the Tikhonov functional, by SciPy and not by any solver of ours."""

import math

import numpy as np
from scipy.optimize import minimize

from dtigra.arrays import Vector
from dtigra.kernels.powers import signed_power
from dtigra.problem import Problem, misfit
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
    """The minimiser reached from the truth, at the largest α = 2^j that meets `solve`'s aim."""

    def minimiser(j: int) -> Vector | None:
        x = local_minimiser(problem, truth, 2.0**j)
        return x if problem.residual(x) <= (1 + tau) / 2 * problem.delta else None

    data_norm = problem.operator.codomain.norm(problem.data)
    guess = round(math.log2(0.1 * problem.delta * data_norm / norm(truth, problem.p) ** problem.p))
    best = minimiser(guess)
    for distance in range(1, 40):
        if best is None:
            if (lower := minimiser(guess - distance)) is not None:
                return lower
        elif (higher := minimiser(guess + distance)) is None:
            return best
        else:
            best = higher
    return truth if best is None else best
