"""Hold what a method reports against the problem as it was posed."""

import math
from dataclasses import replace

import numpy as np

from dtigra.problem import Problem
from dtigra.solvers.result import Result, Status, quiet_overflow

USUAL_TAU = 2.0


def is_same_residual(problem: Problem, reported: float, true: float) -> bool:
    """Up to rounding, even that of a method in single precision."""
    slack = 1e-4 * problem.delta + 1e-14 * problem.operator.codomain.norm(problem.data)
    return math.isclose(min(math.inf, reported), min(math.inf, true), rel_tol=1e-6, abs_tol=slack)


@quiet_overflow
def judged(result: Result, posed: Problem, used: Problem, tau: object = None) -> Result:
    """The result, made true for `posed`. The method had the copy `used`, and the setting `tau`.

    A method may have its own stopping rule, so its status stands if it rests on the true data,
    delta and residual. If not, the discrepancy principle decides, as in `Result.of`.
    """
    tau = tau if isinstance(tau, int | float) and 1 < tau < math.inf else USUAL_TAU
    true = Result.of(posed, result.x, tau=tau)
    fit = f"residual is {np.divide(true.residual, posed.delta):.3g} δ"
    faults = [
        f"changed problem.{name}"
        for name in ("data", "delta")
        if not np.array_equal(getattr(used, name), getattr(posed, name))
    ]
    if not is_same_residual(posed, result.residual, true.residual):
        faults.append(f"reported a residual of {result.residual:.3g}, not {true.residual:.3g}")
    claims_success = result.status == Status.CONVERGED
    if claims_success and true.status == Status.DIVERGED:
        faults.append("ended where F(x) is not finite")
    if faults:
        keeps_its_reason = true.status == Status.STALLED and not claims_success
        status = result.status if keeps_its_reason else true.status
        return replace(
            result,
            status=status,
            residual=true.residual,
            alternatives=tuple(
                x for x in result.alternatives if posed.residual(x) <= tau * posed.delta
            ),
            message=f"The method {' and '.join(faults)}. Against the stored data the {fit}, and "
            f"the limit is {tau:g} δ, so the status is {status}.",
        )
    notes = [result.message]
    if not np.array_equal(used.p, posed.p):
        notes.append(f"The method changed problem.p; the stored numbers are for p = {posed.p:g}.")
    if claims_success and true.residual > 1.001 * max(tau, USUAL_TAU) * posed.delta:
        notes.append(f"It stopped by its own rule; against the stored data the {fit}.")
    return replace(result, message=" ".join(notes))
