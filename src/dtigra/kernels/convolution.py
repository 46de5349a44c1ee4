"""Convolution by a radix-2 FFT made for it.

Read a vector as a polynomial of degree below m, a power of two. Modulo z^m - i, the product of
two real ones has its first m coefficients as real part, so nothing is padded to 2m.

The transform first reduces the polynomial modulo the four factors z^(m/4) - c of z^m - i, one in
each lane. Each later stage splits every modulus z^(2l) - w² into z^l - w and z^l + w. The
spectrum comes out in no natural order, which a pointwise product does not need, so no number
ever changes its lane. That makes it several times faster than a general FFT at small sizes.

Four complex numbers are stored as four real parts followed by four imaginary parts, and handled as
one SIMD value.
"""

import math
from typing import Any

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel, lean_kernel
from dtigra.kernels.lanes import evens, high, load, low, odds, spread, store, swap

_QUADRANT = np.sqrt([4, 2 + math.sqrt(2), 2, 2 - math.sqrt(2), 0]) / 2
_COS = np.r_[_QUADRANT, -_QUADRANT[3::-1], -_QUADRANT[1:], _QUADRANT[3:0:-1]]  # cos(k π/8)
_PHASES = np.outer(np.arange(4), [1, 5, 9, 13])  # the four c are the fourth roots of i
_POWERS = _COS[np.hstack([_PHASES, _PHASES - 4]) % 16].ravel()  # c^0 to c^3
LEAST_SIZE = 32
_SIGNS, _ONE_TWO, _MINUS_ZERO = np.repeat([[-1.0, 1.0], [1.0, 2.0], [-1.0, 0.0]], 4, axis=1)


@kernel
def aligned(size: int) -> Vector:
    """An empty vector that begins with a cache line, so that no SIMD value straddles two."""
    room = np.empty(size + 7)
    first = (64 - room.ctypes.data % 64) % 64 // 8
    return room[first : first + size]


def _square_roots(rows: Vector) -> Vector:
    """A root of each number on the unit circle, by the half-angle formulas."""
    cos, sin = rows[:, :4], rows[:, 4:]
    larger = np.sqrt((1 + np.abs(cos)) / 2)
    smaller = sin / (2 * larger)
    return np.hstack([np.where(cos > 0, larger, smaller), np.where(cos > 0, smaller, larger)])


def twiddles(n: int) -> Vector:
    """The factors w for vectors of n numbers, block by block. The table's size is 2m."""
    table = [np.zeros((1, 8))]  # so that the stage with b blocks starts at row b
    squares = _POWERS[np.newaxis, 8:16]
    while 4 * len(squares) < max(n, LEAST_SIZE):
        table.append(w := _square_roots(squares))
        squares = np.hstack([w, -w]).reshape(-1, 8)
    return np.concatenate(table).ravel()


@kernel
def _factor(table: Vector, row: int) -> Any:
    """w in the form for which w v = first · v + second · swap(v)."""
    w = load(table, 8 * row)
    return low(w), high(w) * load(_SIGNS, 0)


@kernel
def _split(u: Any, v: Any, w: Any) -> Any:
    """u + w v and u - w v."""
    product = w[0] * v + w[1] * swap(v)
    return u + product, u - product


@kernel
def _split_stored(u: Any, v: Any, w: Any) -> Any:
    """`_split` for w as it is stored. This form is the quicker when v comes from memory."""
    product = w * low(v) + swap(w) * load(_SIGNS, 0) * high(v)
    return u + product, u - product


@kernel
def _join(u: Any, v: Any, w: Any) -> Any:
    """u + v and (u - v) / w, which undoes `_split` but for a factor 2."""
    return u + v, w[0] * (u - v) + swap(w[1] * (u - v))


@kernel
def _put(a: Vector, k: int, gap: int, pair: Any) -> None:
    store(a, k, pair[0])
    store(a, k + gap, pair[1])


@lean_kernel
def _transform(v: Vector, table: Vector, a: Vector) -> None:
    """Set a to the spectrum of the real vector v, which has m values."""
    quarter = table.size // 8
    for j in range(quarter):
        total = spread(v[j]) * load(_POWERS, 0)
        for t in range(1, 4):
            total = total + spread(v[np.uintp(j + t * quarter)]) * load(_POWERS, 8 * t)
        store(a, 8 * j, total)
    blocks, half = 1, a.size >> 1
    while 2 * blocks < quarter:  # two stages in one pass over the memory
        gap = half >> 1
        for row in range(blocks, 2 * blocks):
            w, w0, w1 = load(table, 8 * row), _factor(table, 2 * row), _factor(table, 2 * row + 1)
            for j in range(gap >> 3):
                k = 2 * half * (row - blocks) + 8 * j
                u0, u2 = _split_stored(load(a, k), load(a, k + half), w)
                u1, u3 = _split_stored(load(a, k + gap), load(a, k + half + gap), w)
                _put(a, k, gap, _split(u0, u1, w0))
                _put(a, k + half, gap, _split(u2, u3, w1))
        blocks, half = 4 * blocks, half >> 2
    if blocks < quarter:
        for block in range(blocks):
            k = 16 * block
            _put(a, k, 8, _split(load(a, k), load(a, k + 8), _factor(table, blocks + block)))


@lean_kernel
def _unshuffle(rows: Any) -> Any:
    """Three of these transpose eight values of eight lanes."""
    a, b, c, d, e, f, g, h = rows
    first = evens(a, b), evens(c, d), evens(e, f), evens(g, h)
    return (*first, odds(a, b), odds(c, d), odds(e, f), odds(g, h))


@lean_kernel
def _invert(a: Vector, table: Vector, scale: float, out: Vector) -> None:
    """Set out to `scale` times the m real parts of the vector with spectrum a. Spoils a."""
    quarter = table.size // 8
    blocks, gap = quarter >> 2, 8
    if quarter & 0x2AAAAAAAAAAAAAAA:  # an odd number of stages
        for block in range(quarter >> 1):
            k, w = 16 * block, _factor(table, (quarter >> 1) + block)
            _put(a, k, 8, _join(load(a, k), load(a, k + 8), w))
        blocks, gap = quarter >> 3, 16
    while blocks >= 1:
        half = 2 * gap
        for row in range(blocks, 2 * blocks):
            w, w0, w1 = _factor(table, row), _factor(table, 2 * row), _factor(table, 2 * row + 1)
            for j in range(gap >> 3):
                k = 2 * half * (row - blocks) + 8 * j
                u0, u1 = _join(load(a, k), load(a, k + gap), w0)
                u2, u3 = _join(load(a, k + half), load(a, k + half + gap), w1)
                _put(a, k, half, _join(u0, u2, w))
                _put(a, k + gap, half, _join(u1, u3, w))
        blocks, gap = blocks >> 2, 4 * gap
    for j in range(0, quarter, 8):  # undo the first reduction, which is unitary up to a factor
        k = 8 * j
        first = load(a, k), load(a, k + 8), load(a, k + 16), load(a, k + 24)
        rows = (*first, load(a, k + 32), load(a, k + 40), load(a, k + 48), load(a, k + 56))
        columns = _unshuffle(_unshuffle(_unshuffle(rows)))
        for t in range(4):
            total = spread(0.0)
            for lane in range(8):
                total = total + columns[lane] * spread(_POWERS[8 * t + lane])
            store(out, j + t * quarter, spread(scale / (4 * quarter)) * total)


@lean_kernel
def square_into(
    f: Vector, table: Vector, scale: float, y: Vector, spectrum: Vector, product: Vector
) -> None:
    """Set y[i] = scale Σ_{k<=i} f[k] f[i-k], and the spectrum of f. `product` is scratch.

    f and y have m values and may be the same array. The others have the table's size.
    """
    _transform(f, table, spectrum)
    for j in range(0, table.size, 8):
        z = load(spectrum, j)
        rest = high(z) * high(z) * load(_MINUS_ZERO, 0)
        store(product, j, low(z) * load(_ONE_TWO, 0) * z + rest)  # re² - im², 2 re im
    _invert(product, table, scale, y)


@lean_kernel
def correlate_into(
    r: Vector, spectrum: Vector, table: Vector, scale: float, g: Vector, product: Vector
) -> None:
    """Set g[k] = scale Σ_{i>=k} r[i] f[i-k], from the spectrum of f. Sizes are as above."""
    _transform(r, table, product)
    for j in range(table.size // 8):
        z, (first, second) = load(product, 8 * j), _factor(spectrum, j)
        store(product, 8 * j, first * z + swap(second * z))
    _invert(product, table, scale, g)


@kernel
def _padded(v: Vector, table: Vector) -> Vector:
    if 2 * v.size > table.size:
        raise ValueError("the vector is longer than the autoconvolution's n")
    padded = np.zeros(table.size // 2)
    _copy(v, padded, v.size)
    return padded


@kernel
def _copy(source: Vector, target: Vector, count: int) -> None:
    for i in range(count):  # a slice would take seconds to compile
        target[i] = source[i]


@kernel
def square(f: Vector, table: Vector, scale: float, y: Vector, spectrum: Vector) -> None:
    """`square_into` for any length up to m."""
    v = _padded(f, table)
    square_into(v, table, scale, v, spectrum, aligned(table.size))
    _copy(v, y, y.size)


@kernel
def correlate(r: Vector, spectrum: Vector, table: Vector, scale: float, g: Vector) -> None:
    """`correlate_into` for any length up to m."""
    v = _padded(r, table)
    correlate_into(v, spectrum, table, scale, v, aligned(table.size))
    _copy(v, g, g.size)
