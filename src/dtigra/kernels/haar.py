"""The Haar pyramid, in O(n)."""

import math

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel


@kernel
def synthesize(x: Vector) -> Vector:
    """Cell values of Σ x_i u_i. The `count` wavelets of one level have height √count."""
    coarse, fine = np.empty(x.size), np.empty(x.size)
    coarse[0] = x[0]
    count = 1
    while count < x.size:
        height = math.sqrt(count)
        details = x[count:]
        for i in range(count):
            mean, jump = coarse[i], height * details[i]
            fine[2 * i] = mean + jump
            fine[2 * i + 1] = mean - jump
        coarse, fine = fine, coarse
        count *= 2
    return coarse


@kernel
def analyze(f: Vector) -> Vector:
    """The inner products <f, u_i> in L²(0, 1)."""
    x, spare, sums = np.empty(f.size), np.empty(f.size), np.empty(f.size)
    fine = f
    count = f.size // 2
    while count >= 1:
        weight = math.sqrt(count) / f.size
        details = x[count:]
        for i in range(count):
            left, right = fine[2 * i], fine[2 * i + 1]
            sums[i] = left + right
            details[i] = weight * (left - right)
        fine = sums
        sums, spare = spare, sums
        count //= 2
    x[0] = fine[0] / f.size
    return x
