"""What the proximal steps know of the misfit's Hessian before they have taken any."""

import math

import numpy as np

from dtigra.arrays import Mask, Vector
from dtigra.kernels.powers import norm
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Columns, Curvature, Point

PROBES, MOST_PROBES = 5, 40  # at first, and in the end
STEPS_FOR_A_PROBE = 3
ALIKE = 0.3  # of the variance of the logarithms: if no more is real, further probes would not help
MOVED = 0.6  # the relative change of x after which the columns are estimated anew


def _probed(objective: Objective, x: Vector, count: int, seed: int) -> Vector:
    """The mean of (F'(x)* z)_i² over white noise z is ‖F'(x) e_i‖²."""
    operator, window = objective.operator, 1.0 if objective.window is None else objective.window
    adjoint, random = objective.linearize(x).adjoint, np.random.default_rng(seed)
    probes = (
        np.sqrt(window) * random.standard_normal(operator.codomain.size) for _ in range(count)
    )
    squares = objective.penalty.shared(np.asarray(sum(adjoint(z) ** 2 for z in probes)) / count)
    return operator.domain.weight**2 / operator.codomain.weight * squares


def _columns(squares: Vector, probes: int) -> Columns:
    """What so few probes scatter is shrunk away, in the logarithm."""
    if not (is_seen := (squares > 0) & (squares < math.inf)).any():
        return Columns(np.ones(squares.size), squares, probes, is_final=True)
    logs, scatter = np.log(squares[is_seen]), 2 / (probes - 1)
    mean, real = logs.mean(), 1 - scatter / max(scatter, logs.var())
    sizes = np.full(squares.size, mean)
    sizes[is_seen] += real * (logs - mean)
    return Columns(np.exp(sizes), squares, probes, real < ALIKE or probes >= MOST_PROBES)


def columns_at(objective: Objective, x: Vector) -> Columns:
    return _columns(_probed(objective, x, PROBES, seed=0), PROBES)


def _refined(objective: Objective, x: Vector, known: Columns) -> Columns:
    """By as many probes again."""
    squares = _probed(objective, x, known.probes, seed=known.probes)
    return _columns((known.squares + squares) / 2, 2 * known.probes)


def _memory(objective: Objective) -> int:
    """The steps that L-BFGS keeps. Under a changing smoothing, old ones tell little."""
    if objective.penalty.transform and objective.p < 2:
        return 5
    return 10 if objective.is_large else 30


def curvature_at(objective: Objective, x: Vector, known: Curvature | None) -> Curvature:
    """The columns of a linear F stay, so the more steps rest on them, the more probes they get."""
    if known is None:
        rows = np.empty((_memory(objective), x.size))
        return Curvature(x, columns_at(objective, x), 1.0, rows, rows, 0)
    if not objective.is_linear:
        has_moved = norm(x - known.anchor, 2.0) > MOVED * norm(x, 2.0)
        return known._replace(anchor=x, estimate=columns_at(objective, x)) if has_moved else known
    is_due = known.steps >= STEPS_FOR_A_PROBE * known.estimate.probes
    if is_due and not known.estimate.is_final:
        return known._replace(estimate=_refined(objective, x, known.estimate))
    return known


def steepest(known: Curvature, chosen: Mask) -> float:
    """The most curvature that the latest steps met in these unknowns, over that of one column."""
    moves, changes = known.moves[: known.steps], known.changes[: known.steps]
    bends, squares = np.sum(moves * changes, axis=1), changes**2 @ (chosen / known.columns)
    return float(np.max(squares[bends > 0] / bends[bends > 0], initial=0))


def with_own_curvature(objective: Objective, point: Point) -> Point:
    """Other points may share the one that it has."""
    known = curvature_at(objective, point.x, point.curvature)
    return point._replace(
        curvature=known._replace(moves=known.moves.copy(), changes=known.changes.copy())
    )
