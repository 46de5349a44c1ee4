"""Levenberg–Marquardt steps on ½ ‖r(x)‖², for problems small enough for a dense Jacobian.

A quadratic penalty joins as further rows of r. Each unknown is damped by the size of its own
column, so the steps do not depend on the units of the unknowns (Moré, 1978).
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from dtigra.arrays import Vector
from dtigra.bounds import Bounds


def _triangle(matrix: Vector) -> Vector:
    return np.asarray(np.linalg.qr(matrix, mode="r"))[: matrix.shape[1] - 1]


def box_minimum(matrix: Vector, pull: Vector, low: Vector, high: Vector) -> Vector:
    """The h between `low` and `high` that minimises ½ hᵀ matrix h - pull · h. They enclose 0.

    An active-set method, which starts from the bounds that hold at 0.
    """
    h = np.zeros(pull.size)
    is_held = ((low >= 0) & (pull <= 0)) | ((high <= 0) & (pull >= 0))
    for _ in range(3 * h.size):
        loose, way = np.flatnonzero(~is_held), np.zeros(h.size)
        way[loose] = np.linalg.solve(matrix[loose][:, loose], (pull - matrix @ h)[loose])
        edge = np.where(way < 0, low, high)
        room = np.divide(edge - h, way, out=np.full(h.size, np.inf), where=way != 0)
        if (share := room.min()) < 1:
            h, is_held = np.where(room > share, h + share * way, edge), is_held | (room <= share)
            continue
        force = pull - matrix @ (h := h + way)
        if not (is_freed := is_held & np.where(force > 0, h < high, h > low)).any():
            break
        is_held &= ~is_freed
    return h


def _bounded_step(triangle: Vector, brakes: Vector, room: Bounds) -> Vector:
    """The h within `room` that minimises ‖triangle · (h, 1)‖² + ‖brakes h‖²."""
    normal = triangle[:, :-1].T @ triangle
    ridge = (brakes**2 + 1e-14 * normal.diagonal()).clip(min=1e-300)  # so it is never singular
    matrix = normal[:, :-1] + np.diag(ridge)
    return box_minimum(matrix, -normal[:, -1], *room).clip(*room)


def _step(triangle: Vector, brakes: Vector, room: Bounds | None) -> tuple[Vector, Vector | None]:
    """The same for any h if there is no `room`. If no bound is met, also its Cholesky factor."""
    from scipy.linalg import solve_triangular  # only here, as SciPy is slow to import

    if room and room.are_touched(np.zeros(brakes.size)).any():
        return _bounded_step(triangle, brakes, room), None
    damped = _triangle(np.vstack([triangle, np.c_[np.diag(brakes), np.zeros(brakes.size)]]))
    h = solve_triangular(damped[:, :-1], -damped[:, -1], check_finite=False)
    if room and room.are_touched(h).any():
        return _bounded_step(triangle, brakes, room), None
    return h, damped[:, :-1]


def newton_steps(
    residuals: Callable[[Vector], Vector],
    jacobian: Callable[[Vector], Vector],
    x: Vector,
    *,
    tolerance: float,
    bounds: Bounds | None = None,
    curved: bool = False,
) -> Iterator[Vector]:
    """Each better x, until a step can gain no more than `tolerance` times the functional.

    `curved` lets a poor step that meets no bound be corrected for the curvature of r, so that it
    can follow a bent valley.
    """
    from scipy.linalg import cho_solve  # only here, as SciPy is slow to import

    r, sizes, damping = residuals(x), np.zeros(x.size), 1e-6
    while math.isfinite(value := float(r @ r)) and np.isfinite(slopes := jacobian(x)).all():
        triangle = _triangle(np.c_[slopes, r])
        sizes = np.maximum(sizes / 2, np.linalg.norm(slopes, axis=0)).clip(min=1e-150)
        is_first = True
        while True:
            brakes = math.sqrt(damping) * sizes
            h, factor = _step(triangle, brakes, bounds and bounds.around(x))
            change = triangle[:, :-1] @ h
            promise = -float(change @ (2 * triangle[:, -1] + change))
            if not promise > tolerance * value:
                if not is_first or damping < 1e-20:
                    return
                damping *= 1e-4  # the damping, not the functional, may be what holds x
                continue
            new = residuals(x + h)
            if curved and factor is not None and value - float(new @ new) < 0.75 * promise:
                pull = (new - r - slopes @ h) @ slopes
                bend = -cho_solve((factor, False), pull, check_finite=False)
                is_slight = np.linalg.norm(sizes * bend) < 0.5 * np.linalg.norm(sizes * h)
                if is_slight and not (bounds and bounds.are_touched(x + (h + bend)).any()):
                    h, new = h + bend, residuals(x + (h + bend))
            if (share := (value - float(new @ new)) / promise) > 1e-4:
                break
            damping, is_first = 4 * damping if damping > 1e-3 else 20 * damping, False
        damping *= max(0.1, 1 - (2 * min(share, 1) - 1) ** 3)
        x, r = bounds.snap(x + h) if bounds else x + h, new
        yield x
