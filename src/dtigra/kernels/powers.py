"""Powers and lp norms of whole vectors.

The C library's `pow` takes one number at a time and would dominate a dual step. Here
|v|^e = 2^(e log2|v|) is plain arithmetic, which the compiler vectorises.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel, summing_kernel

TINY = 2.0**-1020  # smaller values count as zero, so that subnormal numbers never slow a step
_ROUNDER = 1.5 * 2.0**52  # adding it rounds to a whole number, left in the low bits
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
# Taylor coefficients, highest first, of log2((1+s)/(1-s))/s in s², and of 2^r in r.
_LOG2 = tuple(2 / math.log(2) / (2 * k + 1) for k in range(9, -1, -1))
_EXP2 = tuple(math.log(2) ** k / math.factorial(k) for k in range(12, -1, -1))


def _reinterpret(source: Any, target: Any) -> Any:
    def define(_context: Any, _value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(define)


_bits = _reinterpret(types.float64, types.int64)
_from_bits = _reinterpret(types.int64, types.float64)


@kernel
def signed_power(v: Vector, exponent: float) -> Vector:
    """sign(v) |v|^exponent, for exponent > 0."""
    out = np.empty(v.size)
    if exponent == 1:
        for i in range(v.size):
            out[i] = 0.0 if abs(v[i]) < TINY else v[i]
        return out
    for i in range(v.size):  # |v| = m 2^k with m between √½ and √2
        bits = _bits(abs(v[i]))
        k = (bits - _SQRT_HALF_BITS) >> 52
        m = _from_bits(bits - (k << 52))
        s = (m - 1) / (m + 1)
        series = 0.0
        for coefficient in _LOG2:
            series = series * (s * s) + coefficient
        out[i] = exponent * (s * series + (_from_bits(_ROUNDER_BITS + k) - _ROUNDER))
    for i in range(v.size):  # 2^t = 2^r 2^k with k whole and |r| <= 1/2
        t = out[i]
        shifted = t + _ROUNDER
        r = t - (shifted - _ROUNDER)
        series = 0.0
        for coefficient in _EXP2:
            series = series * r + coefficient
        power = _from_bits(_bits(series) + (_bits(shifted) << 52))
        power = math.inf if t >= 1024 else power
        power = 0.0 if (t < -1020) | (abs(v[i]) < TINY) else power
        out[i] = math.copysign(power, v[i]) if abs(v[i]) < math.inf else v[i]
    return out


@kernel
def largest(v: Vector) -> float:
    """max |v_i|, or NaN if there is one."""
    top = 0
    for i in range(v.size):
        top = max(top, _bits(abs(v[i])))  # as integers the order is the same, with NaN on top
    return float(_from_bits(top))


@summing_kernel
def dot(u: Vector, v: Vector) -> float:
    total = 0.0
    for i in range(u.size):
        total += u[i] * v[i]
    return total


@kernel
def norm(v: Vector, p: float) -> float:
    """(Σ |v_i|^p)^(1/p), scaled first so that no power overflows."""
    top = largest(v)
    if not TINY <= top < math.inf:
        return top
    scaled = np.empty(v.size)
    inverse = 1 / top
    for i in range(v.size):
        scaled[i] = v[i] * inverse
    return top * math.pow(dot(scaled, signed_power(scaled, p - 1)), 1 / p)


@kernel
def add_scaled(u: Vector, factor: float, v: Vector) -> Vector:
    """u + factor v."""
    if u.size != v.size:  # compiled code would read past the end
        raise ValueError("the operator gave an array whose size does not fit its spaces")
    out = np.empty(u.size)
    for i in range(u.size):
        out[i] = u[i] + factor * v[i]
    return out


@kernel
def difference_and_length(u: Vector, v: Vector) -> tuple[Vector, float]:
    """w = u - v, and its Euclidean length."""
    w = add_scaled(u, -1.0, v)
    squares = dot(w, w)
    return w, math.sqrt(squares) if 1e-250 < squares < 1e250 else norm(w, 2.0)


@kernel
def add_and_norm(u: Vector, factor: float, v: Vector, p: float) -> tuple[Vector, float]:
    """w = u + factor v, and its lp norm."""
    w = add_scaled(u, factor, v)
    return w, norm(w, p)


@kernel
def add_and_power(u: Vector, factor: float, v: Vector, exponent: float) -> tuple[Vector, Vector]:
    """w = u + factor v, and sign(w) |w|^exponent."""
    w = add_scaled(u, factor, v)
    return w, signed_power(w, exponent)
