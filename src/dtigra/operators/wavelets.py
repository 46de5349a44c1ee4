"""Wavelet bases: the map T from coefficients to functions, section 5."""

import math
from functools import partial

from numpy.typing import ArrayLike

from dtigra.arrays import Vector, as_vector, check_count
from dtigra.kernels import haar
from dtigra.operators.base import Adjoint, Operator
from dtigra.spaces import Space


class _Basis(Operator):
    """T x = Σ x_i u_i on n intervals, for a basis u_i that is orthonormal in L²(0, 1)."""

    degree = 1
    _is_affine = True

    def __init__(self, n: int) -> None:
        n = check_count("n", n, 1)
        if n & (n - 1):
            raise ValueError(f"n is {n}; a wavelet basis needs a power of two")
        self.domain, self.codomain = Space(n), Space(n, 1 / n)

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        return lambda h: self(as_vector("h", h, self.domain.size))

    def coefficients(self, f: ArrayLike) -> Vector:
        """T* f = (<f, u_i>)_i, which is also the inverse of T."""
        f = as_vector("f", f, self.codomain.size)
        return self.linearize(f)[1](f)


class Haar(_Basis):
    """The Haar basis on n intervals.

    u_0 is the constant. The wavelets follow from coarse to fine and from left to right, each
    positive on its left half.
    """

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        n = self.domain.size
        return haar.synthesize(as_vector("x", x, n)), lambda r: haar.analyze(as_vector("r", r, n))


class Wavelet(_Basis):
    """A periodic orthogonal wavelet basis of PyWavelets, such as "db4", in the order of `Haar`."""

    def __init__(self, n: int, name: str) -> None:
        import pywt  # only here, as most runs use Haar

        super().__init__(n)
        # "dmey" calls itself orthogonal, but is so only to three digits.
        families = {family: pywt.wavelist(family) for family in ("haar", "db", "sym", "coif")}
        if not (isinstance(name, str) and any(name in names for names in families.values())):
            ranges = ", ".join(f"{v[0]} to {v[-1]}" for v in families.values() if len(v) > 1)
            raise ValueError(f"{name!r} is not an orthogonal wavelet; there are haar, {ranges}")
        filters = {"wavelet": pywt.Wavelet(name), "mode": "periodization"}
        self._split, self._merge = partial(pywt.dwt, **filters), partial(pywt.idwt, **filters)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        x = as_vector("x", x, self.domain.size)
        f = x[:1]
        while f.size < x.size:
            f = self._merge(f, x[f.size : 2 * f.size])
        return math.sqrt(x.size) * f, self._analyze

    def _analyze(self, r: Vector) -> Vector:
        size = self.codomain.size
        x = as_vector("r", r, size) / math.sqrt(size)
        while size > 1:
            x[: size // 2], x[size // 2 : size] = self._split(x[:size])
            size //= 2
        return x
