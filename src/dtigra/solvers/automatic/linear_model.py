"""Levenberg–Marquardt steps for an operator with a Jacobian, for any p and any size.

At x, the linear model of F is z -> F(x) + F'(x)(z - x). Minimising Φ_α for the model takes no
evaluation. If the true Φ_α does not fall there, the term (λ/2) ‖z - x‖² shortens the step.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import scipy  # whose parts load when they are first used

from dtigra.arrays import Matrix, Vector
from dtigra.kernels.powers import dot
from dtigra.operators.adapted import Adapted
from dtigra.operators.formulas import Formulas, LinearMap
from dtigra.operators.linearisation import Factor, Tally
from dtigra.solvers.automatic.convex.system import dense_cost
from dtigra.solvers.automatic.effort import Effort
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.progress import Unrecorded
from dtigra.solvers.automatic.whole_derivative import WholeDerivative
from dtigra.spaces import Space

Minimiser = Callable[[Objective, Point, float], Point]  # from a point, at an α

TRIALS = 12  # of one step, with ever more damping
LEAST_GAIN = 0.1  # a step must gain this share of what the model promised
CLOSE_ENOUGH = 0.1  # and is not corrected if it misses no more than this share
GOOD_GAIN = 0.75  # the damping is eased after a step that gains this share
CORRECTIONS = 4  # of one step
LONGEST_STRETCH = 4
FORETOLD = 0.05  # of the residual: a model that misses no more has held


def _linear(
    objective: Objective, push: LinearMap, pull: LinearMap, data: Vector, matrix: Matrix | None
) -> Objective:
    """For a linear map and its adjoint. Only the calls that they make of F count."""
    spaces = objective.operator.domain, Space(data.size, objective.operator.codomain.weight)
    formulas = Formulas(
        lambda z: (push(z), pull),
        lambda _z, _value: push,
        is_affine=True,
        matrix=None if matrix is None else lambda: matrix,
    )
    budget = objective.budget
    operator = Adapted([Factor(*spaces, formulas, True, Tally(), lambda _: budget.check_time())])
    whole = WholeDerivative(operator)
    return Objective(operator, data, objective.penalty, budget, Unrecorded(), data, whole)


def _of_matrix(objective: Objective, matrix: Matrix, data: Vector) -> Objective:
    reweight = objective.operator.codomain.weight / objective.operator.domain.weight
    return _linear(objective, matrix.__matmul__, lambda r: reweight * (r @ matrix), data, matrix)


def linear_model(objective: Objective, point: Point) -> Objective:
    """It has the same residual and gradient at the point, which is therefore its point too.

    It takes the whole of F'(x), unless there is a Jacobian to multiply with.
    """
    has_products = objective.operator.has_jacobian and not objective.is_small
    matrix = objective.held_matrix(point) if has_products else objective.matrix(point)
    if matrix is None:
        here = objective.linearize(point.x)
        data = here.tangent(point.x) - point.difference
        model = _linear(objective, here.tangent, here.adjoint, data, None)
    else:
        model = _of_matrix(objective, matrix, matrix @ point.x - point.difference)
    model.whole.has_taken_over = not has_products or objective.whole.has_taken_over
    return replace(model, to_explain=objective.to_explain)


def _damped(model: Objective, point: Point, damping: Vector) -> Objective:
    """With a further datum for each unknown. They add ½ Σ damping_i (z_i - x_i)² to Φ_α."""
    operator, rows, matrix = model.operator, model.data.size, model.held_matrix(point)
    here, brakes = operator.at(point.x), np.sqrt(damping / operator.codomain.weight)
    reweight = operator.codomain.weight / operator.domain.weight
    damped = _linear(
        model,
        lambda z: np.concatenate([here.tangent(z), brakes * z]),
        lambda r: here.adjoint(r[:rows]) + reweight * brakes * r[rows:],
        np.concatenate([model.data, brakes * point.x]),
        None if matrix is None else _with_diagonal(matrix, brakes),
    )
    damped.whole.has_taken_over = model.whole.has_taken_over
    return damped


def _with_diagonal(matrix: Matrix, diagonal: Vector) -> Matrix | None:
    """Below it, unless that makes it too large to factorise."""
    if scipy.sparse.issparse(matrix):
        return scipy.sparse.vstack([matrix, scipy.sparse.diags_array(diagonal)], "csr")
    is_affordable = dense_cost(sum(matrix.shape), diagonal.size) < math.inf
    return np.vstack([matrix, np.diag(diagonal)]) if is_affordable else None


class Stepper:
    """Takes steps, and carries λ from one to the next."""

    def __init__(self, objective: Objective, minimise: Minimiser) -> None:
        self._objective, self._minimise, self._damping = objective, minimise, 0.0

    def step(self, model: Objective, point: Point, target: Point, alpha: float) -> Point | None:
        """A better point, if there is one. `target` is the model's minimiser."""
        before, scales = point.functional(alpha), self._scales(model, point)
        for _ in range(TRIALS):
            damped = _damped(model, point, self._damping * scales) if self._damping else model
            aim = self._minimise(damped, damped.at(point.x), alpha) if self._damping else target
            promise, move = before - model.at(aim.x).functional(alpha), aim.x - point.x
            if not (promise > 0 and (length := dot(move, scales * move)) > 0):
                return None
            new = self._corrected(damped, aim, alpha, before - (1 - CLOSE_ENOUGH) * promise)
            if (share := (before - new.functional(alpha)) / promise) >= LEAST_GAIN:
                new = self._objective.with_gradient(self._stretched(point, new, alpha, share))
            share = share if new.residual < math.inf else 0.0  # F' may not be finite there
            self._adapt(share, 2 * promise / length)
            if share >= LEAST_GAIN:
                self._objective.progress.step(new, alpha, 1.0)
                return new._replace(curvature=target.curvature).with_slopes_of(target)
        self._damping = 0.0
        return None

    def _corrected(self, model: Objective, aim: Point, alpha: float, enough: float) -> Point:
        """The true point at `aim`. If that falls short, shift the model by its error and aim again.

        So a step can follow a bent valley, for further calls of F alone.
        """
        best, rows = self._objective.at(aim.x, 0), self._objective.data.size
        for _ in range(CORRECTIONS):
            if not (shortfall := best.functional(alpha) - enough) > 0:
                break
            error = best.difference - aim.difference[:rows]
            if not math.sqrt(shortfall) < self._objective.norm(error):  # no shift would mend it
                break
            data = model.data.copy()
            data[:rows] -= error
            model = replace(model, data=data)
            aim = self._minimise(model, model.at(aim.x)._replace(curvature=aim.curvature), alpha)
            new = self._objective.at(aim.x, 0)
            if not new.functional(alpha) < best.functional(alpha):
                break
            best = new
        return best

    def _stretched(self, point: Point, new: Point, alpha: float, share: float) -> Point:
        """A step that gained more than it promised was too short. A parabola says how much."""
        if share < 1 + 2 * CLOSE_ENOUGH:
            return new
        x = point.x + (new.x - point.x) / max(2 - share, 1 / LONGEST_STRETCH)
        further = self._objective.at(
            point.penalty.stopped_at_kinks(np.where(new.x, x, 0.0), new.x), 0
        )
        return min(new, further, key=lambda each: each.functional(alpha))

    def _scales(self, model: Objective, point: Point) -> Vector:
        """Few or free unknowns may differ in their units, so each is damped by its own column."""
        has_own_units = model.is_small or model.penalty.is_free is not None
        if not has_own_units or (matrix := model.held_matrix(point)) is None:
            return np.ones(point.x.size)
        return np.asarray((matrix * matrix).sum(axis=0)).clip(min=1e-300)

    def _adapt(self, share: float, curvature: float) -> None:
        """By the share of its promise that a step kept, and the model's curvature along it."""
        lacking = (1 - share) * curvature  # the λ with which the model would have been right
        if share < LEAST_GAIN:
            self._damping = max(4 * self._damping, min(curvature, lacking))
        elif share < GOOD_GAIN:
            self._damping = lacking
        else:
            self._damping = self._damping / 5 if self._damping > 0.01 * curvature else 0.0


def is_foretold(point: Point, by_model: Point) -> bool:
    return math.isclose(point.residual, by_model.residual, rel_tol=FORETOLD)


def is_settled(point: Point, target: Point, alpha: float, tolerance: float) -> bool:
    """The model's minimiser has too little to offer. The tolerance is as in `Effort`."""
    promise = point.functional(alpha) - target.functional(alpha)
    return not math.sqrt(max(0.0, promise)) > tolerance * point.residual


def model_steps(
    objective: Objective, point: Point, alpha: float, effort: Effort, minimise: Minimiser
) -> Iterator[Point]:
    """Each better point, until both tests of `Effort` are met or no step succeeds."""
    stepper = Stepper(objective, minimise)
    while True:
        model = linear_model(objective, point)
        target = minimise(model, point, alpha)
        point = point.with_slopes_of(target)
        is_optimal = point.violation(alpha) <= effort.violation
        if is_optimal and is_settled(point, target, alpha, effort.tolerance):
            yield point
            return
        if not (new := stepper.step(model, point, target, alpha)):
            return
        yield (point := new)
