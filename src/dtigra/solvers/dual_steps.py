"""The inner loop that the paper's methods share. One source runs compiled, and as Python."""

import math
import sys
from typing import Any

from numba.extending import register_jitable

from dtigra.arrays import Vector
from dtigra.kernels.compiler import lean_kernel
from dtigra.kernels.convolution import aligned
from dtigra.kernels.fused import misfit_into
from dtigra.kernels.powers import add_and_norm, add_and_power, largest, norm, norm_exceeds, power

Schedule = tuple[float, float, float]  # α_k = scale / (k + offset)^exponent
Room = tuple[Vector, Vector, Vector, Vector]
GOES_ON, DIVERGED, VANISHING = range(3)
_EPSILON = sys.float_info.epsilon


def make_room(n: int) -> tuple[Room, Room]:
    """For the vectors of two steps. As tuples, since Python is slow to index an array."""
    rows = aligned(8 * n).reshape(8, n)
    return (rows[0], rows[1], rows[2], rows[3]), (rows[4], rows[5], rows[6], rows[7])


@register_jitable  # type: ignore[untyped-decorator]
def capped(cap: float, length: float, gradient_norm: float) -> float:
    """β = min(length / ‖∇Φ‖_q, cap), equation (5.2)."""
    return cap if gradient_norm * cap <= length else length / gradient_norm


@lean_kernel
def dual_steps(
    model: Any,
    data: Vector,
    q: float,
    start: tuple[Vector, Vector, float, float, int],
    rule: tuple[float, float],
    schedule: Schedule,
    stop: tuple[float, float, int],
    least_alpha: float,
    work: tuple[Room, Room],
    probe: Vector,
) -> tuple[int, int, float, float, float]:
    """Take steps (3.6) until ‖∇Φ‖_q <= tolerance, the residual is at most `goal`, or `count` end.

    Step k leaves x, J_p(x), F'(x)* (F(x) - data) and ∇Φ(x) in work[k % 2]. The answer is the
    number of good steps, how they ended, and the last good step's residual, α and β.
    """
    dual, gradient, residual, size, iteration = start
    (cap, length), (scale, offset, exponent), (tolerance, goal, count) = rule, schedule, stop
    last = residual, 0.0, 0.0
    for k in range(count):
        if size <= tolerance or residual <= goal:
            return (k, GOES_ON, *last)
        x, new_dual, pull, new_gradient = work[k % 2]
        beta = capped(cap, length, size)
        add_and_power(dual, -beta, gradient, q - 1, new_dual, x)  # J_p(x) - β ∇Φ, and its J_q
        residual, gradient = misfit_into(model, x, data, pull), new_gradient
        alpha = scale * power(iteration + k + 1 + offset, -exponent) if exponent else scale
        size = add_and_norm(pull, alpha, new_dual, 2.0, gradient)  # cheap, and at least ‖∇Φ‖_q
        if size * cap > 0.99 * length or not norm_exceeds(gradient, q, tolerance, probe):
            size = norm(gradient, q)  # needed only to shorten the next step, or to stop
        if not math.isfinite(residual + size):
            return (k, DIVERGED, *last)
        is_still, last = residual == last[0], (residual, alpha, beta)
        if is_still and _is_vanishing(dual, new_dual, pull, least_alpha):
            return (k + 1, VANISHING, *last)
        dual = new_dual
    return (count, GOES_ON, *last)


@lean_kernel
def _is_vanishing(old_dual: Vector, dual: Vector, pull: Vector, least_alpha: float) -> bool:
    """Whether the data's share of the gradient is below the rounding of the penalty's.

    Being small is not enough: at p = 2 a tiny x grows again once α is low. So this must hold even
    at the least α. From there on a step only multiplies J_p(x) by 1 - αβ.
    """
    size = largest(dual)
    return largest(pull) <= _EPSILON * least_alpha * size and size <= largest(old_dual)


plain_dual_steps = getattr(dual_steps, "py_func", dual_steps)
