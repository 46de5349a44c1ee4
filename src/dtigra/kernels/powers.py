"""Powers and lp norms of whole vectors.

The C library's `pow` takes one number at a time, and its last bit depends on the processor.
Here |v|^e = 2^(e log2|v|) is plain arithmetic, which the compiler vectorises.
"""

import math

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel, lean_kernel
from dtigra.kernels.lanes import bits_of, evens, first_lane, from_bits, load, odds, spread

TINY = 2.0**-1020  # smaller values count as zero, so that subnormal numbers never slow a step
_ROUNDER = 1.5 * 2.0**52  # adding it rounds to a whole number, left in the low bits
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
# Coefficients, lowest first, from mpmath's `chebyfit`. Both fits are within 4e-18.
# Of log2((1+s)/(1-s))/s in s², for s² <= 0.0295:
_LOG2 = (
    2.8853900817779268,
    0.96179669392599,
    0.5770780163453885,
    0.4121985858707324,
    0.32059853172966174,
    0.262334525518217,
    0.22090845571959944,
    0.21370730974693702,
)
# Of 2^r in r, for |r| <= 1/2:
_EXP2 = (
    1.0,
    0.6931471805599453,
    0.24022650695910158,
    0.055504108664821625,
    0.009618129107587256,
    0.001333355814640647,
    0.00015403530463724353,
    1.5252733841556773e-05,
    1.3215432535912375e-06,
    1.0178057087733941e-07,
    7.074194297288521e-09,
    4.4558179083360645e-10,
)


@kernel
def _polynomial(c: tuple[float, ...], z: float) -> float:
    """Σ c_k z^k, four terms at a time, so that few operations wait for one another."""
    z2, last, total = z * z, len(c) - 4, 0.0
    for k in range(last, -1, -4):
        four = (c[k] + c[k + 1] * z) + (c[k + 2] + c[k + 3] * z) * z2
        total = four if k == last else four + total * (z2 * z2)
    return total


@kernel
def _log2(v: float) -> float:
    """From v = m 2^k, with m between √½ and √2."""
    bits = bits_of(v)
    k = (bits - _SQRT_HALF_BITS) >> 52
    m = from_bits(bits - (k << 52))
    s = (m - 1) / (m + 1)
    return s * _polynomial(_LOG2, s * s) + (from_bits(_ROUNDER_BITS + k) - _ROUNDER)


@kernel
def _exp2(t: float) -> float:
    """From t = r + k, with k whole and |r| <= 1/2."""
    shifted = t + _ROUNDER
    r = t - (shifted - _ROUNDER)
    value = from_bits(bits_of(_polynomial(_EXP2, r)) + (bits_of(shifted) << 52))
    value = math.inf if t >= 1024 else value
    return 0.0 if t < -1020 else value


@kernel
def power(base: float, exponent: float) -> float:
    """base^exponent, for a finite base of at least TINY."""
    return math.sqrt(base) if exponent == 0.5 else _exp2(exponent * _log2(base))


@lean_kernel
def _signed_power(v: Vector, exponent: float, out: Vector) -> None:
    if exponent == 1:
        for i in range(v.size):
            out[i] = 0.0 if abs(v[i]) < TINY else v[i]
        return
    for i in range(v.size):  # two short loops are quicker than one long one
        out[i] = exponent * _log2(abs(v[i]))
    for i in range(v.size):
        size = _exp2(out[i])
        size = 0.0 if abs(v[i]) < TINY else size
        out[i] = math.copysign(size, v[i]) if abs(v[i]) < math.inf else v[i]


def signed_power(v: Vector, exponent: float) -> Vector:
    """sign(v) |v|^exponent, for exponent > 0."""
    out = np.empty(v.size)
    _signed_power(v, exponent, out)
    return out


@kernel
def largest(v: Vector) -> float:
    """max |v_i|, or NaN if there is one."""
    top = 0
    for i in range(v.size):
        top = max(top, bits_of(abs(v[i])))  # as integers the order is the same, with NaN on top
    return float(from_bits(top))


@lean_kernel
def dot(u: Vector, v: Vector) -> float:
    """Σ u_i v_i, in 16 partial sums whatever the width of the processor's registers."""
    whole, left, right = u.size - u.size % 16, spread(0.0), spread(0.0)
    for i in range(0, whole, 16):
        left = left + load(u, i) * load(v, i)
        right = right + load(u, i + 8) * load(v, i + 8)
    for _ in range(4):
        left = right = evens(left, right) + odds(left, right)
    total = first_lane(left)
    for i in range(whole, u.size):
        total += u[i] * v[i]
    return total


@kernel
def _sum_of_powers(v: Vector, p: float) -> float:
    if p == 2:
        return dot(v, v)
    dual = np.empty(v.size)
    _signed_power(v, p - 1, dual)
    return dot(v, dual)


@kernel
def _divided(v: Vector, divisor: float) -> Vector:
    out = np.empty(v.size)
    for i in range(v.size):  # an array expression would be slow to compile
        out[i] = v[i] / divisor
    return out


@kernel
def norm(v: Vector, p: float) -> float:
    """(Σ |v_i|^p)^(1/p)."""
    total = _sum_of_powers(v, p)
    if 1e-200 < total < 1e200:
        return power(total, 1 / p)
    top = largest(v)  # the powers overflowed or vanished, so scale first
    if not TINY <= top < math.inf:
        return top
    return top * power(_sum_of_powers(_divided(v, top), p), 1 / p)


@kernel
def norm_exceeds(v: Vector, p: float, bound: float, probe: Vector) -> bool:
    """Whether ‖v‖_p > bound. Give it the same `probe` each time, which starts as zeros.

    The probe has at most the dual norm 1, so ‖v‖_p >= |<v, probe>| by Hölder's inequality. While
    v changes slowly, that answers without any power. If it does not, the probe is aimed at v.
    """
    if abs(dot(v, probe)) > 1.001 * bound:
        return True
    size = norm(v, p)
    _signed_power(_divided(v, size), p - 1, probe)
    return size > bound


@lean_kernel
def _add(u: Vector, factor: float, v: Vector, out: Vector) -> None:
    if u.size != v.size:  # compiled code would read past the end
        raise ValueError("the operator gave an array whose size does not fit its spaces")
    for i in range(u.size):
        out[i] = u[i] + factor * v[i]


@lean_kernel
def add_and_norm(u: Vector, factor: float, v: Vector, p: float, out: Vector) -> float:
    """Set out = u + factor v, and give its lp norm."""
    _add(u, factor, v, out)
    return norm(out, p)


@lean_kernel
def add_and_power(
    u: Vector, factor: float, v: Vector, exponent: float, out: Vector, raised: Vector
) -> None:
    """Set out = u + factor v, and raised = sign(out) |out|^exponent."""
    _add(u, factor, v, out)
    _signed_power(out, exponent, raised)
