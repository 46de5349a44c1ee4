"""A Hammerstein integral equation of the first kind."""

from typing import Annotated, NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.cases.base import DATA_NORM, Case
from dtigra.checks.annotations import checked
from dtigra.checks.numbers import NonNegative, Positive, Whole
from dtigra.declaring import case
from dtigra.operators.custom import FunctionOperator
from dtigra.spaces import Space


class _Model(NamedTuple):
    """Methods pickle, which closures do not."""

    kernel: Vector
    cubic: float

    def forward(self, x: Vector) -> Vector:
        return self.kernel @ (x + self.cubic * x * x * x)

    def adjoint(self, x: Vector, r: Vector) -> Vector:
        widths = x.size / r.size  # of the data's intervals, over that of the unknown's
        return (1 + 3 * self.cubic * x * x) * (r @ self.kernel) * widths

    def derivative(self, x: Vector, h: Vector) -> Vector:
        return self.kernel @ ((1 + 3 * self.cubic * x * x) * h)


@case
@checked
def hammerstein(
    *,
    n: Annotated[int, Whole(8, 2048)] = 64,
    m: Annotated[int, Whole(8, 4096)] = 128,
    memory: Positive = 0.2,
    cubic: NonNegative = 1.0,
) -> Case:
    """Find x on n intervals of (0, 1) from the values at s = 1/m, 2/m, …, 1 of

        F(x)(s) = gain ∫_0^s exp(-(s - t) / memory) (x(t) + cubic·x(t)³) dt.

    The truth is two bumps of opposite sign, and zero elsewhere. The gain gives the data the
    norm 4. With `cubic=0` the problem is linear.

    For this class of equations, see X. Luo, "Local regularization methods for nonlinear Volterra
    integral equations of Hammerstein type", dissertation, Michigan State University (2007).
    """
    domain, codomain = Space(n, 1 / n), Space(m, 1 / m)
    t, s = (np.arange(n) + 0.5) / n, np.arange(1, m + 1) / m
    first, second = ((1 - ((t - centre) / 0.12) ** 2).clip(min=0) ** 2 for centre in (0.3, 0.7))
    truth = 1.5 * first - second

    # The kernel is integrated exactly over each interval, up to a factor that the gain absorbs.
    lags = (s[:, None] - np.arange(n + 1) / n).clip(min=0)
    kernel = np.diff(np.expm1(-lags / memory))
    size = codomain.norm(kernel @ (truth + cubic * truth**3))
    if not 1e-100 < size < 1e100:
        raise ValueError(f"memory = {memory:g} or cubic = {cubic:g} is too extreme to compute with")
    model = _Model(kernel * (DATA_NORM / size), cubic)
    operator = FunctionOperator(
        model.forward, model.adjoint, domain, codomain, derivative=model.derivative
    )
    return Case(operator, truth, axes=(t, s))
