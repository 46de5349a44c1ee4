"""The dual TIGRA method, Algorithm 1."""

from collections.abc import Callable
from decimal import Context
from fractions import Fraction
from typing import Annotated, Literal

from numpy.typing import ArrayLike

from dtigra.checks.numbers import ANY_FLOAT, Count, NonNegative, Number, Positive, Steps
from dtigra.declaring import Settings, Work, method
from dtigra.solvers.entry import SmoothProblem, entry
from dtigra.solvers.result import Callback, Result, Status
from dtigra.solvers.run import Run
from dtigra.solvers.steps import PAPER_STEP, Step


def geometric(alpha0: float, factor: float | Fraction, j: int) -> float:
    """α_j = α_0 q̄^j. A Fraction keeps a q̄ that is too near to 1 for a float.

    Decimal arithmetic gives the same digits on every processor, which `pow` does not.
    """
    decimal = Context(prec=30 + len(str(j)), traps=[])
    return alpha0 * float(decimal.power(decimal.divide(*factor.as_integer_ratio()), j))


def _tolerance(ratio: float | Callable[[float], float], alpha: float) -> float:
    """C_j, the size of ∇Φ at which level j ends."""
    return alpha * (ANY_FLOAT.check("ratio(alpha)", ratio(alpha)) if callable(ratio) else ratio)


def _work(settings: Settings, p: float, delta: float, start_norm: float) -> Work:
    """The first level shrinks J_p(x0) by 1 in each step."""
    levels = settings["max_levels"]
    return Work(40 / delta + start_norm ** (p - 1), levels * settings["max_inner"], levels)


@method(name="tigra", title="d-TIGRA", defaults={"stop": "step"}, work=_work)
@entry
def dual_tigra(
    problem: SmoothProblem,
    x0: ArrayLike,
    *,
    alpha0: Positive = 1e6,
    factor: Annotated[float | Fraction, Number(above=0, below=1, keeps_fractions=True)] = 0.7,
    ratio: NonNegative | Callable[[float], float] = 1.5,
    step: Step = PAPER_STEP,
    tau: Positive = 2.0,
    stop: Literal["level", "step"] = "level",
    max_inner: Steps = 3000,
    max_levels: Count = 200,
    callback: Callback | None = None,
) -> Result:
    """Descend on Φ_α for α = alpha0, alpha0·factor, … until ‖F(x) - data‖ <= tau·delta.

    A level ends when ‖∇Φ_α‖_q <= ratio·α, or after `max_inner` steps; `ratio` may be a function
    of α. The defaults are those of section 5.1, except `max_levels`, as the paper has no such
    limit. At p = 2 this is the classical TIGRA.

    `stop="level"` tests the discrepancy after each level, as Algorithm 1 and its proofs do.
    `stop="step"` tests it after every step, which is how the paper's numbers were made.
    With either, an x0 that meets it is the answer.
    """
    goal = tau * problem.delta
    run = Run(problem, x0, alpha0, geometric(alpha0, factor, max_levels - 1), callback, goal)
    if run.fits:
        return run.finish(Status.CONVERGED)

    for j in range(max_levels):
        alpha = geometric(alpha0, factor, j)  # α_j = α_0 q̄^j
        if j > 0:
            run.next_level(alpha)  # x_{j,0} is the end of level j - 1
        run.descend(step, max_inner, tolerance=_tolerance(ratio, alpha), to_fit=stop == "step")
        if run.failure or run.fits:  # ‖F(x) - data‖ <= τ δ
            return run.finish(run.failure or Status.CONVERGED)
    return run.finish(Status.MAX_ITERATIONS)
