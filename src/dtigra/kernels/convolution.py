"""Convolution by a radix-2 FFT made for it.

Read a vector as a polynomial of degree below m, a power of two. Modulo z^m - i, the product of
two real ones has its first m coefficients as real part, so nothing is padded to 2m. Each stage
of the transform splits every modulus z^(2l) - w² into z^l - w and z^l + w. The spectrum comes
out in no natural order, which a pointwise product does not need. All stages have the same
memory pattern, which vectorises; at n = 512 that beats calling an FFT library four times.

A complex vector is stored as its m real parts followed by its m imaginary parts.
"""

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel

_RUN = 256  # a stage's factors are repeated to this length, to keep inner loops long


def twiddles(m: int) -> Vector:
    """The factors w of each stage in turn: real parts, then imaginary parts."""
    table = []
    angles = np.array([np.pi / 2])
    while angles.size < m:
        angles = angles / 2
        run = np.resize(angles, max(angles.size, min(m // 2, _RUN)))
        table += [np.cos(run), np.sin(run)]
        angles = np.column_stack([angles, angles + np.pi]).ravel()
    return np.concatenate(table)


@kernel
def _transform(v: Vector, table: Vector, m: int) -> Vector:
    """The spectrum of the real vector v."""
    a, b = np.zeros(2 * m), np.empty(2 * m)
    for j in range(v.size):
        a[j] = v[j]
    half, blocks, offset = m // 2, 1, 0
    while blocks < m:
        run = max(blocks, min(half, _RUN))
        w_re, w_im = table[offset:], table[offset + run :]
        for start in range(0, half, run):
            low_re, high_re = a[start:], a[half + start :]
            low_im, high_im = a[m + start :], a[m + half + start :]
            out_re, out_im = b[2 * start :], b[m + 2 * start :]
            for j in range(run):
                u_re, u_im = low_re[j], low_im[j]
                t_re = w_re[j] * high_re[j] - w_im[j] * high_im[j]
                t_im = w_re[j] * high_im[j] + w_im[j] * high_re[j]
                out_re[2 * j], out_re[2 * j + 1] = u_re + t_re, u_re - t_re
                out_im[2 * j], out_im[2 * j + 1] = u_im + t_im, u_im - t_im
        a, b, blocks, offset = b, a, 2 * blocks, offset + 2 * run
    return a


@kernel
def _invert(a: Vector, table: Vector, m: int, n: int, scale: float) -> Vector:
    """`scale` times the first n real parts of the vector with spectrum a. Overwrites a."""
    b = np.empty(2 * m)
    half, blocks, offset = m // 2, m // 2, table.size
    while blocks >= 1:
        run = max(blocks, min(half, _RUN))
        offset -= 2 * run
        w_re, w_im = table[offset:], table[offset + run :]
        for start in range(0, half, run):
            low_re, high_re = b[start:], b[half + start :]
            low_im, high_im = b[m + start :], b[m + half + start :]
            in_re, in_im = a[2 * start :], a[m + 2 * start :]
            for j in range(run):
                u_re, v_re = in_re[2 * j], in_re[2 * j + 1]
                u_im, v_im = in_im[2 * j], in_im[2 * j + 1]
                c, s, t_re, t_im = w_re[j], w_im[j], u_re - v_re, u_im - v_im
                low_re[j], low_im[j] = u_re + v_re, u_im + v_im
                high_re[j], high_im[j] = c * t_re + s * t_im, c * t_im - s * t_re
        a, b, blocks = b, a, blocks // 2
    out = np.empty(n)
    scale /= m
    for j in range(n):
        out[j] = scale * a[j]
    return out


@kernel
def square(f: Vector, table: Vector, m: int, scale: float) -> tuple[Vector, Vector]:
    """y[i] = scale Σ_{k<=i} f[k] f[i-k], and the spectrum of f."""
    spectrum = _transform(f, table, m)
    product = np.empty(2 * m)
    f_re, f_im, re, im = spectrum[:m], spectrum[m:], product[:m], product[m:]
    for j in range(m):
        re[j], im[j] = f_re[j] * f_re[j] - f_im[j] * f_im[j], 2 * f_re[j] * f_im[j]
    return _invert(product, table, m, f.size, scale), spectrum


@kernel
def correlate(r: Vector, spectrum: Vector, table: Vector, m: int, scale: float) -> Vector:
    """g[k] = scale Σ_{i>=k} r[i] f[i-k], from the spectrum of f."""
    product = _transform(r, table, m)
    f_re, f_im, re, im = spectrum[:m], spectrum[m:], product[:m], product[m:]
    for j in range(m):
        re[j], im[j] = f_re[j] * re[j] + f_im[j] * im[j], f_re[j] * im[j] - f_im[j] * re[j]
    return _invert(product, table, m, r.size, scale)
