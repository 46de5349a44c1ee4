"""The Haar pyramid, in O(n). Unsigned indices spare numba its test for negative ones."""

import math

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel


def synthesize(x: Vector) -> Vector:
    """Cell values of Σ x_i u_i."""
    f = np.empty(len(x))
    synthesize_into(x, f)
    return f


def analyze(f: Vector) -> Vector:
    """The inner products <f, u_i> in L²(0, 1)."""
    x = np.empty(len(f))
    analyze_into(f, x)
    return x


@kernel
def synthesize_into(x: Vector, f: Vector) -> None:
    f[0] = x[0]
    count, width = 1, x.size  # the value on an interval is kept in its first cell
    while width > 1:
        height = math.sqrt(count)  # of the `count` wavelets of this level
        for i in range(count):
            left, right = np.uintp(i * width), np.uintp(i * width + (width >> 1))
            mean, jump = f[left], height * x[np.uintp(count + i)]
            f[left], f[right] = mean + jump, mean - jump
        count, width = 2 * count, width >> 1


@kernel
def analyze_into(f: Vector, x: Vector) -> None:
    sums = np.empty(f.size // 2)
    fine = f
    count = f.size // 2
    while count >= 1:
        weight = math.sqrt(count) / f.size
        for i in range(count):
            left, right = fine[np.uintp(2 * i)], fine[np.uintp(2 * i + 1)]
            sums[i] = left + right
            x[np.uintp(count + i)] = weight * (left - right)
        fine, count = sums, count >> 1
    x[0] = fine[0] / f.size
