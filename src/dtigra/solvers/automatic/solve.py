"""The public function, and the result that it gives."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from dtigra.checks.numbers import Positive, Whole
from dtigra.declaring import Settings, Work, method
from dtigra.problem import PlainProblem
from dtigra.solvers.automatic.objective import Objective, OutOfBudget
from dtigra.solvers.automatic.progress import Progress
from dtigra.solvers.automatic.search import Answer, answers
from dtigra.solvers.automatic.units import Units
from dtigra.solvers.automatic.verdict import UNSETTLED
from dtigra.solvers.entry import entry
from dtigra.solvers.result import Callback, Result, Status


def _work(settings: Settings, *_cell: float) -> Work:
    return Work(1000, settings["max_evaluations"] // 2, 300)


@method(title="dtigra.solve", work=_work)
@entry
def solve(
    problem: PlainProblem,
    x0: ArrayLike | None = None,
    *,
    tau: Positive = 1.1,
    alpha: Positive | None = None,
    max_evaluations: Annotated[int, Whole(10)] = 500_000,
    callback: Callback | None = None,
) -> Result:
    """Minimise Φ_α at an α for which ‖F(x) - data‖ <= tau·delta, or else at a given `alpha`.

    Without `x0` it searches from several starts for the lowest minimum. With `x0` it follows that
    start alone, and searches only if that fails. The status is `stalled` if the data cannot be
    fitted so closely, and `max_iterations` if the budget ends before they are. The result's
    `message` says why, and its `alternatives` are other minima met that fit the data too.
    """
    units = Units(problem, alpha is None)
    delta, fixed = units.problem.delta, (alpha or 0.0) / units.alpha
    tau *= 1 - 1e-4  # so that the goal is met for the data before their rounding, too
    progress = Progress(units, callback, 0.0 if alpha else tau * delta)
    objective = Objective.of(units.problem, max_evaluations - 3, progress)  # three for the end
    start = None if x0 is None else np.asarray(x0) / units.x
    answer = None
    try:
        for better in answers(objective, start, delta, tau, fixed):
            answer = better
    except OutOfBudget:
        pass
    except RuntimeError as error:  # into which a generator turns a callback's StopIteration
        if str(error) == "generator raised StopIteration" and error.__cause__:
            raise error.__cause__ from None
        raise
    if answer is None:
        assert progress.best_fit  # any budget lasts for a look at zero
        residual, point, reached = progress.best_fit
        fits = residual <= tau * delta and not alpha
        ending = (Status.CONVERGED, UNSETTLED) if fits else (Status.MAX_ITERATIONS, "")
        point = replace(objective, budget=math.inf).at(point.x)  # it may be an easier problem's
        answer = Answer(point, reached, *ending)
    progress.level(answer.point, answer.alpha)
    x = units.x * answer.point.x
    return Result(
        x,
        answer.status,
        alpha or units.alpha * answer.alpha,
        progress.levels,
        progress.iterations,
        evaluations=0,  # `entry` counts them
        residual=min(math.inf, problem.residual(x)),  # never NaN
        alternatives=tuple(units.x * other.x for other in answer.alternatives),
        message=answer.message,
    )
