"""The paper's example, equation (5.1)."""

from collections.abc import Iterator

import numpy as np

from dtigra.arrays import Vector, as_vector, check_count
from dtigra.kernels import convolution
from dtigra.kernels.fused import Fused, correlate_and_analyze, synthesize_and_square
from dtigra.operators.base import Adjoint, Composition, Operator, tangents_arguments
from dtigra.operators.wavelets import Haar
from dtigra.spaces import Space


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
        n = check_count("n", n, 1)
        self.domain = self.codomain = Space(n, 1 / n)
        self._twiddles = convolution.twiddles(n)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        table, n, h = self._twiddles, self.codomain.size, self.codomain.weight
        value, spectrum = np.empty(n), np.empty(len(table))
        self._square(as_vector("x", x, n), table, h, value, spectrum)

        def adjoint(r: Vector) -> Vector:
            out = np.empty(n)
            self._correlate(as_vector("r", r, n), spectrum, table, 2 * h, out)
            return out

        return value, adjoint

    def _knows_tangent(self) -> bool:
        """A subclass that changes F does not inherit F'."""
        kind = type(self)
        is_changed = kind.linearize is not Autoconvolution.linearize
        return not (is_changed and kind.tangent is Autoconvolution.tangent)

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        """G'(f) h = 2 f * h. That is a Toeplitz matrix, and so its own adjoint run backwards."""
        if not self._knows_tangent():
            return super().tangent(x, value)
        _, adjoint = Autoconvolution.linearize(self, x)
        return lambda h: adjoint(as_vector("h", h, self.domain.size)[::-1])[::-1].copy()

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        """G'(f) h = 2 f * h."""
        x, directions = tangents_arguments(self, x, directions)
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

    def _compiled(self) -> Fused:
        return Fused.of(self._twiddles)
