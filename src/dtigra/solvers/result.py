"""What a solver reports, on the way and at the end."""

from dataclasses import dataclass, field
from enum import StrEnum

from dtigra.arrays import Vector
from dtigra.problem import tikhonov


class Status(StrEnum):
    """Why a run ended. Only `converged` is a success."""

    CONVERGED = "converged"
    MAX_ITERATIONS = "max_iterations"
    COLLAPSED = "collapsed"
    DIVERGED = "diverged"
    STALLED = "stalled"

    @property
    def message(self) -> str:
        """One sentence on what happened and what to try."""
        return _MESSAGES[self]


_MESSAGES = {
    Status.CONVERGED: "The stopping rule was met; check that the fit looks plausible.",
    Status.MAX_ITERATIONS: "The limit on work was reached; raise it, or check delta.",
    Status.COLLAPSED: "The iterate fell to the critical point zero; try another start, "
    "a smaller alpha or a larger p.",
    Status.DIVERGED: "The numbers overflowed; try a smaller step or start, or rescale the data.",
    Status.STALLED: "The run stopped making progress; delta may be too small for these data.",
}


@dataclass(slots=True, eq=False)
class Iterate:
    """x_{j,k} with what is known there at α_j. Callbacks and step rules must not change it."""

    x: Vector
    dual: Vector  # J_p(x)
    residual: float  # ‖F(x) - data‖
    misfit_gradient: Vector  # F'(x)* (F(x) - data)
    alpha: float
    gradient: Vector  # ∇Φ_α(x)
    gradient_norm: float  # in lq
    level: int  # counted from 1
    iteration: int  # steps so far, over all levels
    step: float  # the step size β that led here; 0 at the start
    p: float

    @property
    def functional(self) -> float:
        """Φ_α(x)."""
        return tikhonov(self.residual, self.x, self.dual, self.alpha, self.p)


@dataclass(frozen=True, eq=False)
class Result:
    """The end of a run. After `diverged`, x is the last iterate whose numbers were finite."""

    x: Vector = field(repr=False)
    status: Status
    alpha: float  # the last α
    levels: int  # j*; 1 for a method without levels
    iterations: int  # k*, the steps over all levels
    evaluations: int  # applications of F or F'*, one each
    residual: float  # ‖F(x) - data‖
