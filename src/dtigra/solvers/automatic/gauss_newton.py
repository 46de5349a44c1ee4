"""Levenberg–Marquardt steps on Φ_α. Each needs the whole of F'(x), and an entrywise penalty.

They work on u with x = sign(u) |u|^(2/p). Then ‖x‖_p^p = ‖u‖², so Φ_α is half the square of the
vector (F(x) - data, √(2α/p) u). Weights join α, and an unknown of weight 0 has u = x.
"""

import math
from collections.abc import Iterator

import numpy as np

from dtigra.arrays import Vector
from dtigra.bounds import Bounds
from dtigra.kernels.powers import signed_power
from dtigra.solvers.automatic.convex.curvature import curvature_at
from dtigra.solvers.automatic.convex.factor import dense
from dtigra.solvers.automatic.convex.proximal import proximal_point
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.damped_newton import newton_steps


def _revived(objective: Objective, point: Point, alpha: float) -> Point:
    """Lift the unknowns that should grow but are stuck near u_i = 0, which is stationary."""
    known = curvature_at(objective, point.x, point.curvature)
    point = point._replace(curvature=known)
    reach = proximal_point(point, alpha, known.columns)
    if not (is_stuck := np.abs(point.x) < 1e-4 * np.abs(reach)).any():
        return point
    lifted = objective.at(np.where(is_stuck, reach / (10 + is_stuck.sum()), point.x))
    return (
        lifted._replace(curvature=known)
        if lifted.functional(alpha) < point.functional(alpha)
        else point
    )


def gauss_newton_steps(
    objective: Objective, point: Point, alpha: float, tolerance: float
) -> Iterator[Point]:
    """The start, and then each better point."""
    p, window = point.p, 1.0 if objective.window is None else objective.window
    yield (point := point if p == 2 else _revived(objective, point, alpha))
    weights = np.sqrt(objective.operator.codomain.weight * window * np.ones(objective.data.size))
    penalty = point.penalty
    strengths = np.ones(point.x.size) if penalty.weights is None else penalty.weights
    roots = math.sqrt(2 * alpha / p) * np.sqrt(strengths)

    def powered(v: Vector, exponent: float) -> Vector:
        return np.where(strengths, signed_power(v, exponent), v)

    start, latest = powered(point.x, p / 2), point
    bounds = penalty.bounds and Bounds(*(powered(bound, p / 2) for bound in penalty.bounds))

    def residuals(u: Vector) -> Vector:
        nonlocal latest
        x = penalty.bounds.snap(powered(u, 2 / p)) if penalty.bounds else powered(u, 2 / p)
        latest = point if u is start else objective.at(x)
        rows = np.concatenate([weights * latest.difference, roots * u])
        return rows if latest.residual < math.inf else rows + math.inf  # F' may be what fails

    def jacobian(u: Vector) -> Vector:
        slopes = 1.0 if p == 2 else 2 / p * np.abs(signed_power(u, 2 / p - 1))  # dx_i / du_i
        misfit = (
            weights[:, None] * dense(objective.matrix(latest)) * np.where(strengths, slopes, 1.0)
        )
        return np.vstack([misfit, np.diag(roots)])

    share = point.residual * point.residual / (2 * point.functional(alpha) or 1)
    least = tolerance**2 * share
    for _ in newton_steps(residuals, jacobian, start, tolerance=least, bounds=bounds, curved=True):
        objective.progress.step(latest, alpha, 1.0)
        yield latest._replace(curvature=point.curvature)
