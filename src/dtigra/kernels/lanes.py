"""Eight floats as one value, and bit casts: compiled by `intrinsics`, or else in plain NumPy."""

from typing import TYPE_CHECKING

import numba
import numpy as np

from dtigra.arrays import Vector

__all__ = [
    "bits_of",
    "evens",
    "first_lane",
    "from_bits",
    "high",
    "load",
    "low",
    "odds",
    "spread",
    "store",
    "swap",
]

if TYPE_CHECKING or numba.config.DISABLE_JIT:

    def load(array: Vector, i: int) -> Vector:
        return array[i : i + 8].copy()

    def store(array: Vector, i: int, value: Vector) -> None:
        array[i : i + 8] = value

    def spread(number: float) -> Vector:
        return np.full(8, number)

    def evens(first: Vector, second: Vector) -> Vector:
        return np.concatenate([first[::2], second[::2]])

    def odds(first: Vector, second: Vector) -> Vector:
        return np.concatenate([first[1::2], second[1::2]])

    def swap(value: Vector) -> Vector:
        return np.concatenate([value[4:], value[:4]])

    def low(value: Vector) -> Vector:
        return np.concatenate([value[:4], value[:4]])

    def high(value: Vector) -> Vector:
        return np.concatenate([value[4:], value[4:]])

    def first_lane(value: Vector) -> float:
        return np.float64(value[0])

    def bits_of(number: float) -> int:
        return int(np.float64(number).view(np.int64))

    def from_bits(bits: int) -> float:
        return np.uint64(bits % 2**64).view(np.float64)

else:
    from dtigra.kernels.intrinsics import (
        bits_of,
        evens,
        first_lane,
        from_bits,
        high,
        load,
        low,
        odds,
        spread,
        store,
        swap,
    )
