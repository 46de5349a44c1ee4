"""Wavelet bases: the map T from coefficients to functions, section 5."""

import math
from abc import abstractmethod
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Array, Shape, Vector, as_vector, check_count, check_shape
from dtigra.kernels import haar
from dtigra.operators.base import Adjoint, Operator
from dtigra.spaces import Space, member


class _Basis(Operator):
    """T x = Σ x_i u_i on equal cells, for a basis u_i that is orthonormal in L²((0, 1)^d)."""

    degree = 1
    _is_affine = True

    def __init__(self, shape: Shape) -> None:
        n = math.prod(shape)
        self.domain, self.codomain = Space(n), Space(shape, 1 / n)

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        return lambda h: self(as_vector("h", h, self.domain.size))

    def coefficients(self, f: ArrayLike) -> Vector:
        """T* f = (<f, u_i>)_i, which is also the inverse of T."""
        return self._analyze(member(self.codomain, "f", f))

    @abstractmethod
    def _analyze(self, r: Array) -> Vector:
        """T* r."""


class Haar(_Basis):
    """The Haar basis on n intervals.

    u_0 is the constant. The wavelets follow from coarse to fine and from left to right, each
    positive on its left half.
    """

    def __init__(self, n: int) -> None:
        n = check_count("n", n, 1)
        if n & (n - 1):
            raise ValueError(
                f'n is {n}; Haar needs a power of two, but Wavelet(n, "haar") does not'
            )
        super().__init__((n,))

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        return haar.synthesize(as_vector("x", x, self.domain.size)), self._analyze

    def _analyze(self, r: Array) -> Vector:
        return haar.analyze(as_vector("r", r, self.domain.size))


def _reflect(lines: Array) -> None:
    """In place along the first axis: the reflection that turns (1, …, 1, 1) into (c, …, c, 0).

    It lets a line of odd length be halved. The last value becomes a detail, its difference from the
    mean of the others. Those only shift by a constant, which no wavelet sees.
    """
    n = len(lines)
    normal = np.append(np.full(n - 1, 1 - math.sqrt(n / (n - 1))), 1)
    normal = normal.reshape(n, *[1] * (lines.ndim - 1))
    lines -= normal * (2 / np.sum(normal * normal) * np.sum(normal * lines, axis=0))


class Wavelet(_Basis):
    """A periodic wavelet basis of PyWavelets, such as "db4", for arrays of any size or shape `n`.

    It is orthonormal for every shape. The coefficients are a vector, as long as the array has
    values. The first belongs to the constant, and the others follow from coarse to fine.
    """

    def __init__(self, n: int | Shape, name: str) -> None:
        import pywt  # only here, as most runs use Haar

        super().__init__(shape := check_shape("n", n))
        # "dmey" calls itself orthogonal, but is so only to three digits.
        families = {family: pywt.wavelist(family) for family in ("haar", "db", "sym", "coif")}
        if not (isinstance(name, str) and any(name in names for names in families.values())):
            ranges = ", ".join(f"{v[0]} to {v[-1]}" for v in families.values() if len(v) > 1)
            raise ValueError(f"{name!r} is not an orthogonal wavelet; there are haar, {ranges}")
        filters = {"wavelet": pywt.Wavelet(name), "mode": "periodization", "axis": 0}
        self._split, self._merge = partial(pywt.dwt, **filters), partial(pywt.idwt, **filters)
        # Each level halves every axis of the corner that holds the averages of the level before.
        self._halvings: list[tuple[tuple[slice, ...], int]] = []
        depth = np.zeros(shape, dtype=int)
        while max(shape) > 1:
            corner = tuple(map(slice, shape))
            self._halvings += [(corner, axis) for axis, size in enumerate(shape) if size > 1]
            shape = tuple(max(1, size // 2) for size in shape)
            depth[tuple(map(slice, shape))] += 1
        self._order = np.argsort(-depth.ravel(), kind="stable")

    def linearize(self, x: Vector) -> tuple[Array, Adjoint]:
        f = np.empty(self.codomain.shape)
        f.ravel()[self._order] = as_vector("x", x, f.size)
        for corner, axis in reversed(self._halvings):
            lines = f[corner].swapaxes(0, axis)
            half, is_odd = divmod(len(lines), 2)
            lines[: 2 * half] = self._merge(lines[:half], lines[half : 2 * half])
            if is_odd:
                _reflect(lines)
        return math.sqrt(f.size) * f, self._analyze

    def _analyze(self, r: Array) -> Vector:
        x = member(self.codomain, "r", r) / math.sqrt(self.codomain.size)
        for corner, axis in self._halvings:
            lines = x[corner].swapaxes(0, axis)
            half, is_odd = divmod(len(lines), 2)
            if is_odd:
                _reflect(lines)
            lines[:half], lines[half : 2 * half] = self._split(lines[: 2 * half])
        return x.ravel()[self._order]
