"""The paper's example, section 5."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from dtigra.arrays import Vector
from dtigra.cases.base import Case, sparse_coefficients
from dtigra.checks.annotations import checked
from dtigra.checks.numbers import PowerOfTwo, Whole
from dtigra.declaring import case
from dtigra.operators.autoconvolution import Autoconvolution
from dtigra.operators.wavelets import Haar

MAX_POINTS = 2**20


def with_truth(x: Vector) -> Case:
    """F = G ∘ T, for the function with the Haar coefficients x. F cannot tell x from -x."""
    n, parts = x.size, np.arange(x.size)
    axes = (parts + 0.5) / n, (parts + 1) / n
    return Case(Autoconvolution(n) @ Haar(n), x, Haar(n), axes, np.negative)


@case
@checked
def autoconvolution(
    *,
    n: Annotated[int, PowerOfTwo(2, MAX_POINTS)] = 512,
    indices: Sequence[Annotated[int, Whole(0, MAX_POINTS)]] = (1, 3, 6),
    values: Sequence[float] = (3.0, -1.0, 0.5),
) -> Case:
    """The truth has these Haar coefficients, counted from 0, and no others."""
    if not 1e-30 <= max(map(abs, values)) <= 1e30:
        raise ValueError(f"the largest of the values {values} is outside [1e-30, 1e30]")
    return with_truth(sparse_coefficients(n, indices, values))
