"""The dual modified Landweber method, section 5.2."""

from typing import Annotated

from numpy.typing import ArrayLike

from dtigra.checks.numbers import NonNegative, Number, Positive, Steps
from dtigra.declaring import Settings, Work, method
from dtigra.kernels.powers import power
from dtigra.solvers.entry import SmoothProblem, entry
from dtigra.solvers.result import Callback, Result, Status
from dtigra.solvers.run import Run
from dtigra.solvers.steps import PAPER_STEP, Step
from dtigra.spaces import norm


def _work(settings: Settings, _p: float, delta: float, start_norm: float) -> Work:
    """It ends when α_k, about ‖x0‖ / k, has fallen to about δ."""
    return Work((30 + start_norm) / delta, settings["max_iterations"])


@method(name="landweber", title="Landweber", work=_work)
@entry
def dual_landweber(
    problem: SmoothProblem,
    x0: ArrayLike,
    *,
    scale: NonNegative = 1.0,
    offset: Annotated[float, Number(at_least=1)] = 1000.0,
    exponent: NonNegative = 0.95,
    use_start_norm: bool = True,
    step: Step = PAPER_STEP,
    tau: Positive = 2.0,
    max_iterations: Steps = 200_000,
    callback: Callback | None = None,
) -> Result:
    """One dual step for each α_k, equation (5.3), until ‖F(x) - data‖ <= tau·delta.

    α_k = scale ‖x0‖₂ / (k + offset)^exponent. The defaults give the α of the paper's Table 2.
    The schedule that its text prints is `scale=0.5, exponent=0.99`. `use_start_norm=False`
    drops the factor ‖x0‖₂, and `step=1` is the step of the original method.
    """
    numerator = scale * (norm(x0, 2) if use_start_norm else 1)

    def alpha(k: int) -> float:
        return numerator * power(k + offset, -exponent)

    run = Run(problem, x0, alpha(0), alpha(max_iterations), callback, tau * problem.delta)
    run.descend(step, max_iterations, to_fit=True, schedule=(numerator, offset, exponent))
    return run.finish(run.failure or (Status.CONVERGED if run.fits else Status.MAX_ITERATIONS))
