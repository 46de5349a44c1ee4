"""A proof for first-order steps: a point of the dual problem, made from r = F(x) - data.

For any slopes s, any shift w of r and any factor θ, weak duality bounds Φ(x) - min Φ by

    ½ ‖r - θ (r + w)‖²  +  α Σ [ |v|^p / p - θ s v + |θ s|^q / q ]  +  θ max <g, x - z>.

Here v = L x, the weights are left out, g = F'(x)* (r + w) + α Lᵀs, and z is any point within the
bounds. For the paper's penalty, s can cancel g exactly. Under a transform, or for a free unknown, a
little of g is left. Then z is kept as near to x as x is to zero, and the proof is called *local*.
"""

import math
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.kernels.powers import dot, largest, norm, signed_power
from dtigra.penalty import Penalty
from dtigra.solvers.automatic.convex.curvature import curvature_at
from dtigra.solvers.automatic.effort import PROVED
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point, Proof

FACTORS = 1 - np.r_[0, np.geomspace(1e-6, 1, 19)]  # the θ that are tried
NEAR_BOUND = 0.1  # of an unknown's share of the distance that z may go
# To balance the slopes under a transform:
ROUNDS, ROUND = 24, 25  # of steps
SLOW = 0.95  # of the gap: a round that leaves more is the last
SPARE, MOST_SPARED = 0.003, 0.05  # of Φ, and of the slopes: what θ may cost, to give them room
POWER_STEPS, POWER_MARGIN = 20, 1.1


class _Dual(NamedTuple):
    slopes: Vector  # s
    leftover: Vector  # g
    factor: float = 1.0  # a part of θ, which is in both already
    shift: float = 0.0  # ‖w‖


def with_dual_proof(objective: Objective, point: Point, alpha: float) -> Point:
    """For a nonlinear F, it holds for the linear model at x."""
    if objective.penalty.transform:
        gap = _balanced_gap(objective, point, alpha)
    else:
        gap = _gap(objective, point, alpha, _cancelling(point, alpha))
    lower = point.functional(alpha) - gap
    return point._replace(proof=Proof(alpha, lower, None, is_local=objective.penalty.spares_some))


def _cancelling(point: Point, alpha: float) -> _Dual:
    """Without a transform. Where a bound holds x, it takes up the rest of the gradient."""
    penalty, pull = point.penalty, point.misfit_gradient
    slopes = -pull / alpha
    if penalty.bounds:
        gradient = pull + alpha * point.measure.dual
        is_held = penalty.bounds.unblocked(point.x, gradient) != gradient
        slopes = np.where(is_held, point.measure.dual, slopes)
    is_free = False if penalty.is_free is None else penalty.is_free
    return _Dual(np.where(is_free, 0.0, slopes), np.where(is_free, pull, 0.0))


def _gap(objective: Objective, point: Point, alpha: float, dual: _Dual) -> float:
    """The least over θ."""
    penalty, p = point.penalty, point.p
    sizes = penalty.moduli(dual.slopes)
    if penalty.weights is not None:
        sizes = np.where(sizes, sizes / signed_power(penalty.weights, 1 / p), 0.0)
    if not (steepest := largest(sizes)) < math.inf:
        return math.inf
    if p == 1:
        factors, conjugate = FACTORS / max(1.0, steepest), 0.0
    else:
        factors, q = np.r_[FACTORS, 1 / max(1.0, steepest)], p / (p - 1)
        total = float(np.sum(signed_power(sizes / (steepest or 1), q))) / (1 + penalty.has_pairs)
        conjugate = (factors * steepest) ** q * total / q
    by_misfit = ((1 - dual.factor * factors) * point.residual + factors * dual.shift) ** 2 / 2
    paired = dot(dual.slopes, penalty.values(point.x))
    by_penalty = alpha * (point.cost / p - factors * paired + conjugate)
    by_leftover = factors * _worth(objective, point, dual.leftover)
    return float(np.fmin.reduce(by_misfit + by_penalty + by_leftover, initial=math.inf))


def _worth(objective: Objective, point: Point, leftover: Vector) -> float:
    """The most of <g, x - z>. Distances count by their effect on the data."""
    if not leftover.any():
        return 0.0
    columns = curvature_at(objective, point.x, point.curvature).columns
    units = np.sqrt(columns.mean() if point.penalty.transform else columns)
    radius, by_bounds = max(norm(units * point.x, 2.0), point.residual), 0.0
    if bounds := point.penalty.bounds:
        rooms = np.where(leftover > 0, point.x - bounds.low, bounds.high - point.x)
        is_near = units * rooms < NEAR_BOUND * radius / math.sqrt(rooms.size)
        by_bounds = dot(np.abs(leftover[is_near]), rooms[is_near])
        leftover = np.where(is_near, 0.0, leftover)
    return by_bounds + radius * norm(leftover / units, 2.0)


def _balanced_gap(objective: Objective, point: Point, alpha: float) -> float:
    """Move the slopes so that Lᵀs cancels more of the gradient, by accelerated proximal steps.

    They maximise the dual of a long proximal step from x (Beck and Teboulle, 2009). They are slow
    to cancel what is smooth, but that is mostly what F sees best. So between rounds, w moves.
    """
    penalty, x, functional = point.penalty, point.x, point.functional(alpha)
    assert penalty.transform
    transposed = penalty.transform.transposed
    point = point._replace(curvature=curvature_at(objective, x, point.curvature))
    spared = min(MOST_SPARED, SPARE * functional / (alpha * point.cost or 1))
    factor = 1 - spared if penalty.p < 2 else 1.0
    pull, slopes = factor * point.misfit_gradient, factor * point.measure.slopes
    length = dot(x, x) / (SPARE * functional) or 1.0
    stride = 1 / (alpha * length * _largest_square(penalty, x.size))
    ahead, shift, least = slopes, np.zeros(point.difference.size), math.inf
    for number in range(ROUNDS * ROUND + 1):
        if number % ROUND == 0:
            objective.budget.check_time()
            leftover = pull + alpha * transposed(slopes)
            dual = _Dual(slopes, leftover, factor, objective.norm(shift))
            gap = _gap(objective, point, alpha, dual)
            if gap < PROVED * functional or not gap < SLOW * least:
                return min(least, gap)
            least = gap
            if objective.is_linear:
                of_shift, of_pull = _shift_against(objective, point, leftover)
                shift, pull = shift + of_shift, pull + of_pull
        z = penalty.inside(x - length * (pull + alpha * transposed(ahead)))
        before, slopes = slopes, penalty.nearest_slopes(ahead + stride * penalty.values(z), stride)
        ahead = slopes + number / (number + 3) * (slopes - before)
    return least


def _shift_against(objective: Objective, point: Point, leftover: Vector) -> tuple[Vector, Vector]:
    """A w, and F'* w, that take what they can off g. It is one step of minimal residuals."""
    assert point.curvature
    bounds = point.penalty.bounds
    loose = bounds.unblocked(point.x, leftover) if bounds else leftover
    trial = objective.at(point.x - loose / point.curvature.columns.mean())
    change = trial.misfit_gradient - point.misfit_gradient
    counted = np.where(loose, change, 0.0)
    share = -dot(loose, counted) / (dot(counted, counted) or math.inf)
    return share * (trial.difference - point.difference), share * change


def _largest_square(penalty: Penalty, size: int) -> float:
    """A little more than ‖L‖², by the power method."""
    assert penalty.transform
    v, square = np.random.default_rng(0).standard_normal(size), 1.0
    for _ in range(POWER_STEPS):
        v = penalty.transform.transposed(penalty.transform.apply(v / norm(v, 2.0)))
        square = norm(v, 2.0)
    return POWER_MARGIN * square
