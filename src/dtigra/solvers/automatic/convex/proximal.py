"""Proximal steps on Φ_α, sped up by L-BFGS. They serve every p from 1 to 2.

The proximal step minimises the penalty plus a diagonal model of the misfit. It sets the unknowns
that the penalty governs, and for p = 1 makes exact zeros. The others take an L-BFGS step, in which
the penalty has the curvature that the proximal step met. Compare the two-metric projection method
of Gafni and Bertsekas (1984).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Mask, Vector
from dtigra.kernels.powers import dot
from dtigra.kernels.two_loop import apply_inverse_hessian
from dtigra.penalty import Penalty
from dtigra.solvers.automatic.convex.curvature import curvature_at, with_own_curvature
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Curvature, Point

Test = Callable[[Point], bool]

# The penalty governs an unknown if it leaves less than this share of the misfit's own step,
GOVERNED = 0.03
FADING = 0.3  # or if the proximal step leaves less than this share of the unknown.


def _diagonal(objective: Objective, alpha: float, known: Curvature) -> Vector:
    """It stands for the Hessian of that part of Φ_α whose gradient is `Point.pull`."""
    if not objective.penalty.transform:
        return known.scale * known.columns
    bend = alpha / objective.smoothing.softness if objective.smoothing else alpha
    return known.scale * (known.columns + bend * objective.penalty.stiffness)


def proximal_point(point: Point, alpha: float, diagonal: Vector) -> Vector:
    """The z that minimises <pull, z> + ½ <z - x, diagonal (z - x)> + the rest of Φ_α."""
    return point.penalty.proximal(point.x - point.pull(alpha) / diagonal, alpha / diagonal)


def _promise(point: Point, alpha: float, z: Vector) -> float:
    """What Φ_α would gain at z if its smooth part were linear. If above 0, z lies downhill."""
    gain = dot(point.pull(alpha), point.x - z)
    if point.penalty.transform:
        return gain
    return gain + alpha / point.p * (point.cost - point.penalty.measure(z).cost)


def gain_in_sight(objective: Objective, point: Point, alpha: float) -> float:
    """What a plain proximal step promises."""
    known = curvature_at(objective, point.x, point.curvature)._replace(scale=1.0)
    return _promise(point, alpha, proximal_point(point, alpha, _diagonal(objective, alpha, known)))


def _inverse(point: Point, gradient: Vector, diagonal: Vector, plain: Vector) -> Vector:
    """The diagonal of the inverse Hessian that would give the plain step. 0 at a bound."""
    penalty, x = point.penalty, point.x
    if penalty.transform:
        inverse = 1 / diagonal
    elif penalty.is_entrywise:
        inverse = np.fmin(np.fmax((x - plain) / gradient, 0), 1 / diagonal)
    else:
        ratio = penalty.moduli(x - plain) / penalty.moduli(gradient)
        inverse = np.fmin(np.fmax(ratio, 0), 1 / diagonal)
    return np.where(penalty.bounds.are_touched(plain), 0.0, inverse) if penalty.bounds else inverse


def _is_fading(penalty: Penalty, x: Vector, plain: Vector) -> Mask:
    if penalty.transform:
        return np.zeros(x.size, bool)
    is_fading = ~(penalty.moduli(plain) > FADING * penalty.moduli(x))
    return is_fading if penalty.is_free is None else is_fading & ~penalty.is_free


class _Target(NamedTuple):
    z: Vector
    promise: float
    plain_promise: float  # of the proximal step alone
    inverse: Vector  # the diagonal of the inverse Hessian that it rests on


def _target(point: Point, alpha: float, known: Curvature, diagonal: Vector) -> _Target:
    x, penalty, gradient = point.x, point.penalty, point.gradient(alpha)
    plain = proximal_point(point, alpha, diagonal)
    least, inverse = _promise(point, alpha, plain), _inverse(point, gradient, diagonal, plain)
    is_loose = (inverse * diagonal > GOVERNED) & ~_is_fading(penalty, x, plain)
    step, loose = -gradient, np.flatnonzero(is_loose)
    pairs = known.moves, known.changes, known.steps
    if apply_inverse_hessian(step, loose, inverse, 1 / inverse - diagonal, *pairs):
        for share in 0.5 ** np.arange(6):
            z = np.where(is_loose, x + share * step, plain)
            z = penalty.inside(penalty.stopped_at_kinks(z, plain))  # which the step cannot know
            if (promise := _promise(point, alpha, z)) > 0:
                return _Target(z, promise, least, inverse)
    return _Target(plain, least, least, inverse)


def _backtrack(
    objective: Objective, point: Point, alpha: float, z: Vector, promise: float
) -> tuple[Point, float] | None:
    """A point on the way to z at which Φ_α is lower, and its share of the way."""
    before, move = point.functional(alpha), z - point.x
    share, rounding = 1.0, 1e-14 * before
    for _ in range(30):
        trial = objective.at(z if share == 1 else point.x + share * move, before + rounding)
        if (rise := trial.functional(alpha) - before) <= rounding:
            return trial, share
        if not share * promise > rounding:
            break
        share *= max(0.1, min(0.5, promise * share / (2 * (rise + promise * share))))  # a parabola
    return None


def proximal_steps(
    objective: Objective, point: Point, alpha: float, tolerance: float, is_optimal: Test
) -> Iterator[Point]:
    """Each better point, until one is optimal and within `Effort.tolerance`, or no step gains."""
    return steps_in_place(
        objective, with_own_curvature(objective, point), alpha, tolerance, is_optimal
    )


def steps_in_place(
    objective: Objective, point: Point, alpha: float, tolerance: float, is_optimal: Test
) -> Iterator[Point]:
    """`proximal_steps`, which overwrite the point's curvature."""
    known, idle = point.curvature, 0
    while idle < 10:
        known = curvature_at(objective, point.x, known)
        diagonal, allowed = _diagonal(objective, alpha, known), tolerance * point.residual
        z, promise, plain_promise, inverse = _target(point, alpha, known, diagonal)
        is_close = not max(promise, plain_promise) > allowed * allowed
        if is_close and is_optimal(point._replace(curvature=known)):
            return
        if not (found := _backtrack(objective, point, alpha, z, promise)):
            return
        new, share = found
        row, scale = known.steps % len(known.moves), known.scale
        known.moves[row] = move = new.x - point.x
        known.changes[row] = change = new.pull(alpha) - point.pull(alpha)
        if (bend := dot(move, change)) > 0:  # the second rule of Barzilai and Borwein
            scale *= min(10, max(0.1, dot(change, inverse * change) / bend))
        known = known._replace(scale=scale, steps=known.steps + 1)
        idle = 0 if new.functional(alpha) < point.functional(alpha) else idle + 1
        point = new._replace(curvature=known)
        objective.whole.steps += 1
        objective.progress.step(point, alpha, share)
        yield point
