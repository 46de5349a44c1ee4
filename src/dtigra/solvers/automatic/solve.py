"""The public function, and the result that it gives."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector
from dtigra.checks.numbers import Positive, Whole
from dtigra.declaring import Settings, Work, method
from dtigra.solvers.automatic import verdict
from dtigra.solvers.automatic.budget import Budget, OutOfBudget
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.display import Display
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.progress import Progress
from dtigra.solvers.automatic.requests import GivenNeither, Request, request_for
from dtigra.solvers.automatic.search import Answer, answers
from dtigra.solvers.automatic.terrain import Terrain
from dtigra.solvers.automatic.units import Units
from dtigra.solvers.entry import AnyProblem, entry
from dtigra.solvers.result import Callback, Result, Status

RESERVE = 3  # evaluations that are kept for the result


def _work(settings: Settings, *_cell: float) -> Work:
    return Work(1000, settings["max_evaluations"] // 2, 300)


@method(title="dtigra.solve", work=_work)
@entry
def solve(
    problem: AnyProblem,
    x0: ArrayLike | None = None,
    *,
    tau: Positive = 1.1,
    alpha: Positive | None = None,
    max_evaluations: Annotated[int, Whole(10)] = 500_000,
    max_seconds: Positive | None = None,
    progress: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Minimise Φ_α at a given `alpha`, or else at one for which ‖F(x) - data‖ <= tau·delta.

    With neither, the result's `delta` is the noise that it found. The status is `converged` only if
    Φ_α is shown to be within 1% of its minimum; the result's `optimality` is that share.

    Without `x0` it searches from several starts for the lowest minimum. With `x0` it follows that
    start alone, and searches only if that fails. The status is `stalled` if the data cannot be
    fitted so closely. It is `max_iterations` if `max_evaluations` or `max_seconds` ends the run
    before it has a minimiser; x is then the best so far. The result's `message` says why, and its
    `alternatives` are other minima met that fit the data too. `progress` shows the evaluations, α
    and the residual on the standard error stream.
    """
    units, display = Units(problem, alpha is None), Display() if progress else None
    delta = None if problem.delta is None else units.problem.delta
    tau *= 1 - 1e-4  # so that the goal is met for the data before their rounding, too
    record = Progress(units, 0.0 if alpha else tau * (delta or 0.0), callback, display)
    budget = Budget(problem.operator, max_evaluations - RESERVE, max_seconds or math.inf)
    objective = Objective.of(units.problem, budget, record)
    request = request_for(objective, delta, tau, alpha and alpha / units.alpha)
    start = None if x0 is None else np.asarray(x0) / units.x
    found, status, message, others = _last_answer(objective, record, request, start)
    record.level(found.point, found.alpha)
    x = units.x * found.point.x
    is_estimated = isinstance(request, GivenNeither) and status == Status.CONVERGED
    result = Result(
        x,
        status,
        alpha or units.alpha * found.alpha,
        record.levels,
        record.iterations,
        evaluations=0,  # `entry` counts them
        residual=min(math.inf, problem.residual(x)),  # never NaN
        alternatives=tuple(units.x * other.x for other in others),
        message=message,
        delta=units.data * found.noise if is_estimated else None,
        optimality=_optimality(found, status),
    )
    if display:
        display.finish(problem.operator.evaluations, result.alpha, result.residual, status)
    return result


def _optimality(found: Candidate, status: Status) -> float | None:
    if status == Status.CONVERGED and not found.alpha:
        return 0.0  # zero fits, and no x has a lower penalty
    if status == Status.CONVERGED or (found.point.proof and found.point.proof.alpha == found.alpha):
        return found.point.optimality(found.alpha)
    return None


def _last_answer(
    objective: Objective, record: Progress, request: Request, x0: Vector | None
) -> Answer:
    answer = None
    try:
        for better in answers(Terrain(objective), request, x0):
            answer = better
    except OutOfBudget as limit:
        if answer and answer.status == Status.CONVERGED:
            return answer._replace(message=f"{answer.message} {verdict.unchecked(limit)}".lstrip())
        if answer and request.accepts(answer.found.point):
            found = answer.found
        else:  # the steps since that answer may have come much closer
            found = _best_so_far(objective, record, x0)
        if request.alpha and record.latest:
            found = _lower_of(objective, request.alpha, found.point, record.latest)
        is_fitted = found.point.residual <= request.goal
        return Answer(found, Status.MAX_ITERATIONS, verdict.cut_short(limit, is_fitted))
    except RuntimeError as error:  # into which a generator turns a callback's StopIteration
        if str(error) == "generator raised StopIteration" and error.__cause__:
            raise error.__cause__ from None
        raise
    assert answer
    return answer


def _lower_of(objective: Objective, alpha: float, point: Point, other: Point) -> Candidate:
    """By Φ_α. `other` may have been met on an easier problem."""
    other = other.under(objective.penalty)._replace(residual=objective.norm(other.difference))
    return Candidate(min(point, other, key=lambda each: each.functional(alpha)), alpha, False)


def _best_so_far(objective: Objective, record: Progress, x0: Vector | None) -> Candidate:
    """As a point of the user's problem, though it may have been met on an easier one."""
    unlimited = objective.within(Budget(objective.operator))
    if not record.best_fit:  # not even the first gradient was finished
        return Candidate(unlimited.at(objective.origin if x0 is None else x0, 0), 0, False)
    _, point, alpha = record.best_fit
    is_windowed = any(True for _ in objective.operator.windows())
    point = unlimited.at(point.x) if is_windowed else point.under(objective.penalty)
    return Candidate(point, alpha, False)
