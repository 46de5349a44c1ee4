"""The two-loop recursion of L-BFGS (Nocedal and Wright, Numerical Optimization, Algorithm 7.4)."""

import numpy as np
from numpy.typing import NDArray

from dtigra.arrays import Vector
from dtigra.kernels.compiler import kernel
from dtigra.kernels.powers import dot


@kernel
def apply_inverse_hessian(
    v: Vector,
    free: NDArray[np.intp],
    inverse: Vector,
    known: Vector,
    moves: Vector,
    changes: Vector,
    count: int,
) -> bool:
    """Replace v[free] by H v[free], where H starts from a multiple of the diagonal `inverse`.

    The Hessian is the diagonal `known`, plus a part that took each move to its change. Pair k of
    the `count` seen so far is in row k modulo the rows. False if no pair is of use.
    """
    rows, n, used = len(moves), free.size, 0
    s, y, bends, weights = np.empty((rows, n)), np.empty((rows, n)), np.empty(rows), np.empty(rows)
    part, start, diagonal, extra = v[free], inverse[free], known[free], np.empty(n)
    for k in range(count - 1, max(0, count - rows) - 1, -1):
        move, change, a, b = moves[k % rows], changes[k % rows], s[used], y[used]
        for i in range(n):
            a[i], b[i] = move[np.uintp(free[i])], change[np.uintp(free[i])]
        for i in range(n):
            extra[i] = diagonal[i] * a[i]
            b[i] += extra[i]
        bends[used] = dot(a, b)
        if bends[used] > max(0.0, 0.2 * dot(a, extra)):  # or H might lose definiteness
            weights[used] = weight = dot(a, part) / bends[used]
            for i in range(n):
                part[i] -= weight * b[i]
            used += 1
    if not used:
        return False
    part *= bends[0] / dot(y[0], start * y[0]) * start
    for k in range(used - 1, -1, -1):
        a, weight = s[k], weights[k] - dot(y[k], part) / bends[k]
        for i in range(n):
            part[i] += weight * a[i]
    for i in range(n):
        v[free[i]] = part[i]
    return True
