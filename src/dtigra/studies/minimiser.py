"""Accurate minimisers of the Tikhonov functional, by SciPy and not by any solver of ours."""

import numpy as np
from scipy.optimize import minimize

from dtigra.arrays import Vector
from dtigra.kernels.powers import signed_power
from dtigra.problem import Problem, misfit_of


def local_minimiser(problem: Problem, start: Vector, alpha: float) -> Vector:
    """The minimiser of Φ_α that L-BFGS-B reaches from `start`.

    It works on u with x = sign(u) |u|^(2/p). That turns the penalty, whose curvature is infinite
    at zero, into (α/p) ‖u‖².
    """
    p = problem.p
    scale = problem.functional(start, alpha)

    def functional(u: Vector) -> tuple[float, Vector]:
        residual, gradient = misfit_of(problem, signed_power(u, 2 / p))
        value = residual**2 / 2 + alpha / p * float(u @ u)
        return value / scale, 2 / p * (gradient * np.abs(u) ** (2 / p - 1) + alpha * u) / scale

    u = signed_power(start, p / 2)
    u[u == 0] = 1e-6 * np.abs(u).max()  # the substitution makes u_i = 0 stationary
    options = {"maxiter": 20_000, "maxfun": 40_000, "ftol": 1e-14, "gtol": 0}
    return signed_power(
        minimize(functional, u, jac=True, method="L-BFGS-B", options=options).x, 2 / p
    )
