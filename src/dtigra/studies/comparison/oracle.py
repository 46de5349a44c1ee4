"""The best answer that the functional can give, found with knowledge of the truth."""

import math
from functools import cache

from dtigra.arrays import Vector
from dtigra.problem import Problem
from dtigra.spaces import norm
from dtigra.studies.minimiser import local_minimiser

EXTRA_HALVINGS = 2
LEAST_RESIDUAL = 0.9  # in units of δ


def oracle(problem: Problem, truth: Vector, tau: float) -> Vector:
    """The minimiser reached from the truth, at an α = 2^j that brings the residual near δ."""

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
