"""Convolution by a radix-2 FFT made for it.

Read a vector as a polynomial of degree below m, a power of two. Modulo z^m - i, the product of
two real ones has its first m coefficients as real part, so nothing is padded to 2m.

The transform first reduces the polynomial modulo the four factors z^(m/4) - c of z^m - i, one in
each SIMD lane. Each later stage splits every modulus z^(2l) - w² into z^l - w and z^l + w. The
spectrum comes out in no natural order, which a pointwise product does not need, so no number
ever changes its lane. That makes it several times faster than a general FFT at small sizes.

Four complex numbers are stored as four real parts followed by four imaginary parts.
"""

from typing import Any

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel
from dtigra.kernels.lanes import load, spread, store

_ANGLES = np.pi / 8 + np.pi / 2 * np.arange(4)  # of the four c, the fourth roots of i
_PHASES = np.outer(np.arange(4), _ANGLES)
_POWERS = np.hstack([np.cos(_PHASES), np.sin(_PHASES)]).ravel()  # c^0 to c^3
_INVERSE = _POWERS.reshape(4, 8).T.ravel()  # that map is unitary, up to a factor


def twiddles(n: int) -> Vector:
    """The factors w for vectors of n numbers, block by block. The table's size is 2m."""
    table = [np.zeros((1, 8))]  # so that the stage with b blocks starts at row b
    angles = _ANGLES[np.newaxis]
    while 4 * len(angles) < n:
        angles = angles / 2
        table.append(np.hstack([np.cos(angles), np.sin(angles)]))
        angles = np.hstack([angles, angles + np.pi]).reshape(-1, 4)
    return np.concatenate(table).ravel()


@kernel
def _get(a: Vector, k: int) -> Any:
    return load(a, k), load(a, k + 4)


@kernel
def _put(a: Vector, k: int, gap: int, pair: Any) -> None:
    (u_re, u_im), (v_re, v_im) = pair
    store(a, k, u_re)
    store(a, k + 4, u_im)
    store(a, k + gap, v_re)
    store(a, k + gap + 4, v_im)


@kernel
def _factors(table: Vector, row: int) -> Any:
    """The w of a block, and of its two halves."""
    return _get(table, 8 * row), _get(table, 16 * row), _get(table, 16 * row + 8)


@kernel
def _split(u: Any, v: Any, w: Any) -> Any:
    """u + w v and u - w v."""
    re, im = w[0] * v[0] - w[1] * v[1], w[0] * v[1] + w[1] * v[0]
    return (u[0] + re, u[1] + im), (u[0] - re, u[1] - im)


@kernel
def _join(u: Any, v: Any, w: Any) -> Any:
    """u + v and (u - v) / w, which undoes `_split` but for a factor 2."""
    re, im = u[0] - v[0], u[1] - v[1]
    return (u[0] + v[0], u[1] + v[1]), (w[0] * re + w[1] * im, w[0] * im - w[1] * re)


@kernel
def _transform(v: Vector, table: Vector, a: Vector) -> None:
    """Set a to the spectrum of the real vector v."""
    quarter = table.size // 8
    if v.size > 4 * quarter:
        raise ValueError("the vector is longer than the autoconvolution's n")
    if v.size < 4 * quarter:
        padded = np.zeros(4 * quarter)
        for j in range(v.size):
            padded[j] = v[j]
        v = padded
    for j in range(quarter):
        re = im = spread(0.0)
        for t in range(4):
            value = spread(v[np.uintp(j + t * quarter)])
            re, im = re + value * load(_POWERS, 8 * t), im + value * load(_POWERS, 8 * t + 4)
        store(a, 8 * j, re)
        store(a, 8 * j + 4, im)
    blocks, half = 1, a.size >> 1
    while 2 * blocks < quarter:  # two stages in one pass over the memory
        gap = half >> 1
        for block in range(blocks):
            w, w0, w1 = _factors(table, blocks + block)
            for j in range(gap >> 3):
                k = 2 * half * block + 8 * j
                u0, u2 = _split(_get(a, k), _get(a, k + half), w)
                u1, u3 = _split(_get(a, k + gap), _get(a, k + half + gap), w)
                _put(a, k, gap, _split(u0, u1, w0))
                _put(a, k + half, gap, _split(u2, u3, w1))
        blocks, half = 4 * blocks, half >> 2
    if blocks < quarter:
        for block in range(blocks):
            k = 16 * block
            _put(a, k, 8, _split(_get(a, k), _get(a, k + 8), _get(table, 8 * (blocks + block))))


@kernel
def _invert(a: Vector, table: Vector, scale: float, out: Vector) -> None:
    """Set out to `scale` times the first real parts of the vector with spectrum a. Spoils a."""
    quarter = table.size // 8
    blocks, gap = quarter >> 2, 8
    if quarter & 0x2AAAAAAAAAAAAAAA:  # an odd number of stages
        for block in range(quarter >> 1):
            k, w = 16 * block, _get(table, 4 * quarter + 8 * block)
            _put(a, k, 8, _join(_get(a, k), _get(a, k + 8), w))
        blocks, gap = quarter >> 3, 16
    while blocks >= 1:
        half = 2 * gap
        for block in range(blocks):
            w, w0, w1 = _factors(table, blocks + block)
            for j in range(gap >> 3):
                k = 2 * half * block + 8 * j
                u0, u1 = _join(_get(a, k), _get(a, k + gap), w0)
                u2, u3 = _join(_get(a, k + half), _get(a, k + half + gap), w1)
                _put(a, k, half, _join(u0, u2, w))
                _put(a, k + gap, half, _join(u1, u3, w))
        blocks, gap = blocks >> 2, 4 * gap
    factor = spread(scale / (4 * quarter))
    for j in range(quarter):
        total = spread(0.0)
        for k in range(8):
            total = total + spread(a[np.uintp(8 * j + k)]) * load(_INVERSE, 4 * k)
        store(a, 8 * j, factor * total)
    for t in range(4):
        for j in range(min(quarter, out.size - t * quarter)):
            out[np.uintp(j + t * quarter)] = a[np.uintp(8 * j + t)]


@kernel
def square(f: Vector, table: Vector, scale: float, y: Vector, spectrum: Vector) -> None:
    """Set y[i] = scale Σ_{k<=i} f[k] f[i-k], and the spectrum of f, which has the table's size."""
    product = np.empty(table.size)  # numba's own arrays are aligned for SIMD
    _transform(f, table, product)
    for j in range(0, table.size, 8):
        re, im = load(product, j), load(product, j + 4)
        store(spectrum, j, re)
        store(spectrum, j + 4, im)
        store(product, j, re * re - im * im)
        store(product, j + 4, (re + re) * im)
    _invert(product, table, scale, y)


@kernel
def correlate(r: Vector, spectrum: Vector, table: Vector, scale: float, g: Vector) -> None:
    """Set g[k] = scale Σ_{i>=k} r[i] f[i-k], from the spectrum of f."""
    product = np.empty(table.size)
    _transform(r, table, product)
    for j in range(0, table.size, 8):
        re, im = load(product, j), load(product, j + 4)
        f_re, f_im = load(spectrum, j), load(spectrum, j + 4)
        store(product, j, f_re * re + f_im * im)
        store(product, j + 4, f_re * im - f_im * re)
    _invert(product, table, scale, g)
