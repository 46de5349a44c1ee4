"""The proximal map of the penalty."""

import math

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel
from dtigra.kernels.powers import _signed_power


@kernel
def shrink(v: Vector, weights: Vector, p: float) -> Vector:
    """The z that minimises ½ ‖z - v‖² + Σ weights_i |z_i|^p / p, for 1 <= p <= 2.

    With z = v w^r and r = 1 / (p - 1), each w solves w^r + b w = 1 for b = weight |v|^(p-2). That
    is convex in w, so Newton's method falls to the root from above.
    """
    n, z = v.size, np.empty(v.size)
    if p in (1, 2):
        for i in range(n):
            soft = v[i] - math.copysign(weights[i], v[i]) if not abs(v[i]) <= weights[i] else 0.0
            z[i] = soft if p == 1 else v[i] / (1 + weights[i])
        return z
    r, b, w = 1 / (p - 1), np.empty(n), np.empty(n)
    _signed_power(v, p - 1, z)
    for i in range(n):
        b[i] = min(weights[i] * (z[i] / v[i]), 1e300) if z[i] else 1e300
        w[i] = 1 / max(1.0, b[i])
    for _ in range(50):
        _signed_power(w, r, z)
        unsettled = 0
        for i in range(n):
            miss = z[i] + b[i] * w[i] - 1
            w[i] -= w[i] * miss / (r * z[i] + b[i] * w[i])
            unsettled += miss > 1e-8
        if not unsettled:
            break
    _signed_power(w, r, z)
    for i in range(n):
        z[i] *= v[i]
    return z
