"""The public function, and the result that it gives."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector
from dtigra.plugins.declaring import Settings, Work, method
from dtigra.plugins.kinds import Positive, whole
from dtigra.solvers.automatic.diagnosis import doubts, noise_floor, why_stalled
from dtigra.solvers.automatic.minima import Minima
from dtigra.solvers.automatic.search import OutOfBudget, Search
from dtigra.solvers.automatic.stages import find_minima
from dtigra.solvers.door import SmoothProblem, door
from dtigra.solvers.result import Callback, Result, Status

UNSETTLED = "The data are fitted, but the search ended before it had minimised the functional."


def _solve(search: Search, x0: Vector | None) -> Result:
    search.visit(search.zero if x0 is None else search.at(x0), 0.0)
    if search.zero.full_residual <= search.goal:  # nothing has a lower penalty
        return search.finish(search.zero, 0.0, Status.CONVERGED)
    minima, floor, is_cut_short = Minima(search), noise_floor(search), False
    try:
        find_minima(minima, x0, floor)
    except OutOfBudget:
        is_cut_short = True
    if minima and minima.meets_discrepancy(minima[0]):
        point, alpha, _ = minima[0].found
        others = [each.found.point for each in minima[1:] if minima.meets_discrepancy(each)]
        others.sort(key=lambda other: other.functional(alpha, search.p))
        message = doubts(search, point, alpha, others, floor)
        return search.finish(point, alpha, Status.CONVERGED, message, others)
    if search.best_fit[0].full_residual <= search.goal and not floor.exceeds_delta:
        return search.finish(*search.best_fit, Status.CONVERGED, UNSETTLED)
    if is_cut_short:
        return search.finish(*search.best_fit, Status.MAX_ITERATIONS)
    point, alpha, _ = minima[0].found
    if not math.isfinite(point.residual):
        return search.finish(point, alpha, Status.DIVERGED)
    message = why_stalled(search, point, minima[0].visits, floor)
    return search.finish(point, alpha, Status.STALLED, message)


def _work(settings: Settings, *_cell: float) -> Work:
    return Work(1000, settings["max_evaluations"] // 2, 300)


@method(title="dtigra.solve", work=_work)
@door
def solve(
    problem: SmoothProblem,
    x0: ArrayLike | None = None,
    *,
    tau: Positive = 1.1,
    max_evaluations: Annotated[int, whole(10)] = 500_000,
    callback: Callback | None = None,
) -> Result:
    """Minimise Φ_α at an α for which ‖F(x) - data‖ <= tau·delta, aiming midway to delta.

    Without `x0` it searches from several starts for the lowest minimum. With `x0` it follows that
    start alone, and searches only if that fails. The status is `stalled` if the data cannot be
    fitted so closely, and `max_iterations` if the budget ends before they are. The result's
    `message` says why, and its `alternatives` are other minima met that fit the data too.
    """
    search = Search(problem, tau, max_evaluations, callback)
    is_start = x0 is not None and np.any(x0)  # zero counts as no start
    return _solve(search, np.asarray(x0) / search.x_unit if is_start else None)
