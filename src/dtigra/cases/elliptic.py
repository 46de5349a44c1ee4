"""A coefficient of a boundary value problem, from its solution."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from dtigra.arrays import Vector
from dtigra.cases.base import DATA_NORM, Case, sparse_coefficients
from dtigra.checks.annotations import checked
from dtigra.checks.numbers import Positive, PowerOfTwo, Whole
from dtigra.declaring import case
from dtigra.operators.base import Adjoint, Operator
from dtigra.operators.wavelets import Haar
from dtigra.spaces import Space


class Elliptic(Operator):
    """f -> u, where A u = -u″ + scale·f u = source and u(0) = u(1) = 0, at n midpoints.

    F'(f) h = -scale A⁻¹(u h), and F'(f)* r = -scale u A⁻¹ r. All are NaN where A is singular.
    """

    def __init__(self, n: int, scale: float, source: float) -> None:
        self.domain = self.codomain = Space(n, 1 / n)
        self._scale, self._source = scale, np.full(n, float(source))
        self._diagonal, self._beside = np.full(n, 2.0 * n**2), np.full(n - 1, -1.0 * n**2)
        self._diagonal[[0, -1]] += n**2  # u is odd about each end

    def _solve(self, f: Vector, right: Vector) -> Vector:
        from scipy.linalg.lapack import dgtsv  # only here, as SciPy is slow to import

        diagonal = self._diagonal + self._scale * f
        *_, u, singular = dgtsv(self._beside, diagonal, self._beside, right)
        return np.full(f.size, np.nan) if singular or not np.isfinite(diagonal).all() else u

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        u = self._solve(x, self._source)
        return u, lambda r: -self._scale * u * self._solve(x, r)

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        return lambda h: -self._scale * self._solve(x, value * h)


@case
@checked
def elliptic(
    *,
    n: Annotated[int, PowerOfTwo(2, 2**16)] = 64,
    indices: Sequence[Annotated[int, Whole(0, 2**16)]] = (0, 1, 3),
    values: Sequence[float] = (3.0, -1.5, 1.0),
    scale: Positive = 20.0,
) -> Case:
    """Find c in -u″ + c u = g on (0, 1), with u(0) = u(1) = 0, from u.

    c = scale·f, where f has these Haar coefficients, counted from 0, and no others. g is the
    constant that gives u the norm 4. F has poles where c is negative enough, the first at
    c = -π², so a large start lies beyond many of them.

    For the theory of such problems, see Engl, Kunisch and Neubauer, Inverse Problems 5 (1989)
    523–540, and Hanke, Neubauer and Scherzer, Numerische Mathematik 72 (1995) 21–37.
    """
    basis, truth = Haar(n), sparse_coefficients(n, indices, values)
    f = basis(truth)
    if f.min() < 0:
        raise ValueError(f"c falls to {scale * f.min():g}, below 0; raise the value at index 0")
    size = basis.codomain.norm(Elliptic(n, scale, 1)(f))
    if not size > 1e-100:
        raise ValueError("c is too large to compute with; lower scale or the values")
    return Case(Elliptic(n, scale, DATA_NORM / size) @ basis, truth, basis)
