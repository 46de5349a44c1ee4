"""Tomography from intensities, for an image in a wavelet basis."""

import math
from typing import Annotated, Any

import numpy as np

from dtigra.arrays import Vector
from dtigra.cases.base import DATA_NORM, Case
from dtigra.checks.annotations import checked
from dtigra.checks.numbers import Number, Whole
from dtigra.declaring import case
from dtigra.operators.base import Adjoint, Operator
from dtigra.operators.wavelets import Wavelet
from dtigra.spaces import Space

# The top, bottom, left and right of each block in eighths of the side, and what it adds to f.
_BLOCKS = ((1, 7, 2, 6, 1.0), (2, 4, 2, 4, 1.0), (5, 6, 4, 6, -0.75))


def _radon(n: int, angles: Vector, offsets: Vector) -> Any:
    """R as a sparse matrix: the length of each ray in each of the n × n pixels of the unit square.

    A ray is the line (t0 - ½) cos(angle) + (t1 - ½) sin(angle) = offset.
    """
    from scipy.sparse import csr_array, vstack  # only here, as SciPy is slow to import

    centres, views = (np.arange(n) + 0.5) / n - 0.5, []
    for angle in angles:
        cos, sin = math.cos(angle), math.sin(angle)
        distance = np.abs(offsets[:, None] - np.add.outer(cos * centres, sin * centres).ravel())
        # As a function of its distance from the centre, a square's chord is a trapezoid.
        wide, narrow = max(abs(cos), abs(sin)), max(min(abs(cos), abs(sin)), 1e-9)
        share = (0.5 + (wide / 2 - n * distance) / narrow).clip(0, 1)
        views.append(csr_array(share / (n * wide)))
    return vstack(views, format="csr")


class Transmission(Operator):
    """F(f) = exp(-R f), with F'(f) h = -F(f) R h and F'(f)* r = -R*(F(f) r)."""

    def __init__(self, radon: Any, domain: Space, codomain: Space) -> None:
        self.domain, self.codomain, self._radon = domain, codomain, radon
        self._back = (codomain.weight / domain.weight * radon.T).tocsr()

    def _project(self, f: Vector) -> Vector:
        return np.reshape(self._radon @ f.ravel(), self.codomain.shape)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        y = np.exp(-self._project(x))
        return y, lambda r: -(self._back @ (y * r).ravel()).reshape(self.domain.shape)

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        return lambda h: -value * self._project(h)


@case
@checked
def transmission(
    *,
    n: Annotated[int, Whole(8, 256)] = 16,
    angles: Annotated[int, Whole(1, 360)] = 12,
    density: Annotated[float, Number(above=0, at_most=100, advice="or no ray gets through")] = 2.0,
) -> Case:
    """Find an image f of n × n pixels from the intensities y = exp(-R f) of the Beer–Lambert law.

    R integrates along n parallel rays from each of `angles` directions, so the data are an image
    too. f is a block of this `density`, with a denser part and a lighter one. The unknowns are
    its Haar coefficients, few of which are not zero if n is a power of two. The weight of the
    data's space gives them the norm 4.
    """
    basis, t = Wavelet((n, n), "haar"), (np.arange(n) + 0.5) / n
    f, eighths = np.zeros((n, n)), 8 * t
    for top, bottom, left, right, step in _BLOCKS:
        rows, columns = (top < eighths) & (eighths < bottom), (left < eighths) & (eighths < right)
        f += density * step * np.outer(rows, columns)
    truth = basis.coefficients(f)
    truth[np.abs(truth) < 1e-12 * density] = 0  # rounding

    directions, offsets = np.pi * np.arange(angles) / angles, t - 0.5
    radon = _radon(n, directions, offsets)
    weight = DATA_NORM**2 / np.sum(np.exp(-2 * (radon @ f.ravel())))
    operator = Transmission(radon, basis.codomain, Space((angles, n), weight))
    return Case(operator @ basis, truth, basis, ((t, t), (directions, offsets)))
