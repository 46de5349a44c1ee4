"""The paper's example, equation (5.1)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dtigra.arrays import Vector
from dtigra.checks.numbers import COUNT
from dtigra.kernels import convolution
from dtigra.kernels.fused import Fused, correlate_and_analyze, synthesize_and_square
from dtigra.operators.base import Adjoint, Composition, Operator
from dtigra.operators.formulas import Formulas, received_columns
from dtigra.operators.wavelets import Haar
from dtigra.spaces import Space, member


class Autoconvolution(Operator):
    """G(f)(s) = ∫_0^s f(s-t) f(t) dt on L²(0, 1), in O(n log n).

    f is constant on each of n intervals of width h = 1/n. Then y[i] = h Σ_{k<=i} f[k] f[i-k] is
    exactly G(f) at s = (i+1) h, and (G'(f)* r)[k] = 2 h Σ_{i>=k} r[i] f[i-k].
    """

    degree = 2
    # Not on the instance: a kernel would be pickled with it, and lose its cache.
    _square = staticmethod(convolution.square)
    _correlate = staticmethod(convolution.correlate)

    def __init__(self, n: int) -> None:
        n = COUNT.check("n", n)
        self.domain = self.codomain = Space(n, 1 / n)
        self._twiddles = convolution.twiddles(n)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        table, n, h = self._twiddles, self.codomain.size, self.codomain.weight
        value, spectrum = np.empty(n), np.empty(len(table))
        self._square(member(self.domain, "x", x), table, h, value, spectrum)

        def adjoint(r: Vector) -> Vector:
            out = np.empty(n)
            self._correlate(member(self.codomain, "r", r), spectrum, table, 2 * h, out)
            return out

        return value, adjoint

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        """G'(f) h = 2 f * h. That is a Toeplitz matrix, and so its own adjoint run backwards."""
        _, adjoint = Autoconvolution.linearize(self, x)
        return lambda h: adjoint(member(self.domain, "h", h)[::-1])[::-1].copy()

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        """G'(f) h = 2 f * h."""
        x = member(self.domain, "x", x)
        directions = received_columns(self.domain, "directions", directions)
        n, size = x.size, 1 << (2 * x.size - 1).bit_length()
        spectra = np.fft.rfft(2 / n * x, size) * np.fft.rfft(directions.T, size)
        return np.fft.irfft(spectra, size)[:, :n].T

    def windows(self) -> Iterator[Vector]:
        """Data up to s depend only on f up to s, so f can be found from left to right."""
        s = np.arange(1, self.codomain.size + 1) / self.codomain.size
        return (np.exp(-((s / width) ** 2)) for width in np.geomspace(2**-5, 2**-0.5, 10))

    def __matmul__(self, inner: Operator) -> Operator:
        composition = super().__matmul__(inner)
        is_large = inner.domain.size >= convolution.LEAST_SIZE
        if type(self) is Autoconvolution and type(inner) is Haar and is_large:
            return _HaarAutoconvolution(inner)
        return composition


class _HaarAutoconvolution(Autoconvolution):
    """The paper's F = G ∘ T: the same arithmetic as the composition, in fewer calls."""

    _square = staticmethod(synthesize_and_square)  # type: ignore[assignment]
    _correlate = staticmethod(correlate_and_analyze)  # type: ignore[assignment]

    def __init__(self, basis: Haar) -> None:
        super().__init__(basis.codomain.size)
        self.domain = basis.domain
        self._parts = Composition(Autoconvolution(basis.codomain.size), basis)

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        return self._parts.tangent(x, value)

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        return self._parts.tangents(x, directions)

    @property
    def _known_formulas(self) -> Formulas:  # type: ignore[override]
        return Formulas(compiled=partial(Fused.of, self._twiddles))
