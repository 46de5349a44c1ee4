"""The dual modified Landweber method, section 5.2."""

from typing import Annotated

from numpy.typing import ArrayLike

from dtigra.arrays import check_count, check_number
from dtigra.kernels.powers import power
from dtigra.plugins.declaring import Settings, Work, method
from dtigra.plugins.kinds import Count, NonNegative, Positive, real
from dtigra.problem import Problem, check_start
from dtigra.solvers.result import Callback, Result, Status, quiet_overflow
from dtigra.solvers.run import Run
from dtigra.solvers.steps import PAPER_STEP, Step, as_rule
from dtigra.spaces import norm


def _work(settings: Settings, _p: float, delta: float, start_norm: float) -> Work:
    """It ends when α_k, about ‖x0‖ / k, has fallen to about δ."""
    return Work((30 + start_norm) / delta, settings["max_iterations"])


@method(name="landweber", title="Landweber", work=_work)
@quiet_overflow
def dual_landweber(
    problem: Problem,
    x0: ArrayLike,
    *,
    scale: NonNegative = 1.0,
    offset: Annotated[float, real(lambda v: v >= 1, "is below 1")] = 1000.0,
    exponent: NonNegative = 0.95,
    use_start_norm: bool = True,
    step: Step = PAPER_STEP,
    tau: Positive = 2.0,
    max_iterations: Count = 200_000,
    callback: Callback | None = None,
) -> Result:
    """One dual step for each α_k, equation (5.3), until ‖F(x) - data‖ <= tau·delta.

    α_k = scale ‖x0‖₂ / (k + offset)^exponent. The defaults give the α of the paper's Table 2.
    The schedule that its text prints is `scale=0.5, exponent=0.99`. `use_start_norm=False`
    drops the factor ‖x0‖₂, and `step=1` is the step of the original method.
    """
    scale = check_number("scale", scale, inclusive=True)
    offset = check_number("offset", offset, 1, inclusive=True)
    exponent = check_number("exponent", exponent, inclusive=True)
    tau = check_number("tau", tau)
    max_iterations = check_count("max_iterations", max_iterations)
    rule = as_rule(step)
    x0 = check_start(problem, x0, callback)
    numerator = scale * (norm(x0, 2) if use_start_norm else 1)

    def alpha(k: int) -> float:
        return numerator * power(k + offset, -exponent)

    goal = tau * problem.delta
    run = Run(problem, x0, alpha(0), alpha(max_iterations), callback, goal)
    run.descend(rule, max_iterations, goal=goal, schedule=(numerator, offset, exponent))
    reached = Status.CONVERGED if run.point.residual <= goal else Status.MAX_ITERATIONS
    return run.finish(run.failure or reached)
