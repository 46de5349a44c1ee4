"""Wavelet bases: the map T from coefficients to functions, section 5."""

from numpy.typing import ArrayLike

from dtigra.arrays import Vector, as_vector, check_count
from dtigra.kernels import haar
from dtigra.operators.base import Adjoint, Operator
from dtigra.spaces import Space


class Haar(Operator):
    """T x = Σ x_i u_i on n cells, for the Haar basis u_i, orthonormal in L²(0, 1).

    u_0 is the constant. The wavelets follow from coarse to fine and from left to right, each
    positive on its left half.
    """

    degree = 1

    def __init__(self, n: int) -> None:
        check_count("n", n, 1)
        n = int(n)
        if n & (n - 1):
            raise ValueError(f"n is {n}; the Haar basis needs a power of two")
        self.domain, self.codomain = Space(n), Space(n, 1 / n)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        return haar.synthesize(x), haar.analyze

    def coefficients(self, f: ArrayLike) -> Vector:
        """T* f = (<f, u_i>)_i, which is also the inverse of T."""
        return haar.analyze(as_vector("f", f, self.codomain.size))
