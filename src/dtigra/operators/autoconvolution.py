"""The paper's example, equation (5.1)."""

from dtigra.arrays import Vector, check_count
from dtigra.kernels import convolution
from dtigra.operators.base import Adjoint, Operator
from dtigra.spaces import Space


class Autoconvolution(Operator):
    """G(f)(s) = ∫_0^s f(s-t) f(t) dt on L²(0, 1), in O(n log n).

    f is constant on each of n cells of width h = 1/n. Then y[i] = h Σ_{k<=i} f[k] f[i-k] is
    exactly G(f) at s = (i+1) h, and (G'(f)* r)[k] = 2 h Σ_{i>=k} r[i] f[i-k].
    """

    def __init__(self, n: int) -> None:
        check_count("n", n, 1)
        self.domain = self.codomain = Space(int(n), 1 / int(n))
        self._length = max(2, 1 << (int(n) - 1).bit_length())
        self._twiddles = convolution.twiddles(self._length)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        table, length, h = self._twiddles, self._length, self.domain.weight
        value, spectrum = convolution.square(x, table, length, h)
        return value, lambda r: convolution.correlate(r, spectrum, table, length, 2 * h)
