"""Sparse phase retrieval from Gaussian measurements."""

import math
from typing import Annotated

import numpy as np

from dtigra.arrays import Vector
from dtigra.cases.base import DATA_NORM, Case
from dtigra.checks.annotations import checked
from dtigra.checks.numbers import Whole
from dtigra.declaring import case
from dtigra.operators.base import Adjoint, Operator
from dtigra.spaces import Space


class Intensities(Operator):
    """F(x) = (A x)², with F'(x) h = 2 (A x) (A h) and F'(x)* r = 2 Aᵀ((A x) r) / m."""

    degree = 2

    def __init__(self, matrix: Vector) -> None:
        m, n = matrix.shape
        self.domain, self.codomain, self._matrix = Space(n), Space(m, 1 / m), matrix

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        field = self._matrix @ x
        return field * field, lambda r: 2 / field.size * ((field * r) @ self._matrix)

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        field = self._matrix @ x
        return lambda h: 2 * field * (self._matrix @ h)


@case
@checked
def phase(
    *,
    n: Annotated[int, Whole(1, 4096)] = 64,
    m: Annotated[int, Whole(1, 4096)] = 160,
    spikes: Annotated[int, Whole(1, 4096)] = 4,
    seed: Annotated[int, Whole(0)] = 0,
) -> Case:
    """Find n unknowns, of which only `spikes` are not zero, from the m intensities (A x)².

    A is Gaussian. The spikes have random places and signs, and sizes between 1 and 2. `seed` picks
    both, and A is scaled to give the data the norm 4. F cannot tell x from -x. With the
    default m, a plain descent finds the truth from some random starts, and not from others.

    For this problem, see Cai, Li and Ma, Annals of Statistics 44 (2016) 2221–2251.
    """
    if spikes > n:
        raise ValueError(f"spikes is {spikes}; it must be at most n = {n}")
    random = np.random.default_rng(seed)
    matrix, truth = random.standard_normal((m, n)), np.zeros(n)
    places = random.choice(n, spikes, replace=False)
    truth[places] = random.choice([-1, 1], spikes) * random.uniform(1, 2, spikes)
    unscaled = Intensities(matrix)
    gain = math.sqrt(DATA_NORM / unscaled.codomain.norm(unscaled(truth)))
    return Case(Intensities(gain * matrix), truth, symmetry=np.negative)
