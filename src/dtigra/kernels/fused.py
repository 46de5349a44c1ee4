"""The Haar and convolution kernels back to back, which saves a step two calls and two arrays."""

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel
from dtigra.kernels.convolution import correlate, square
from dtigra.kernels.haar import analyze_into, synthesize_into


@kernel
def synthesize_and_square(
    x: Vector, table: Vector, scale: float, y: Vector, spectrum: Vector
) -> None:
    f = np.empty(x.size)
    synthesize_into(x, f)
    square(f, table, scale, y, spectrum)


@kernel
def correlate_and_analyze(
    r: Vector, spectrum: Vector, table: Vector, scale: float, x: Vector
) -> None:
    g = np.empty(x.size)
    correlate(r, spectrum, table, scale, g)
    analyze_into(g, x)
