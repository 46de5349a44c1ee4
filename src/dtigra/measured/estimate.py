"""What a fit found, by splines or by wavelets. It is yet to be judged."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from dtigra.arrays import Vector
from dtigra.files.history import Record
from dtigra.measured.band import Band
from dtigra.problem import Problem
from dtigra.solvers.result import Result

Report = Callable[[str], object]


class Choices(NamedTuple):
    """The model in words. Each becomes an attribute of the Dataset."""

    shape: str
    onset: float
    basis: str
    background_kind: str
    sign_constraint: str
    noise_source: str
    alpha_rule: str


class Trace(NamedTuple):
    """The rescaled problem that was solved, and the way to its answer, which is the last record."""

    problem: Problem
    records: list[Record]
    evaluations: int
    y_unit: float
    f_unit: float


@dataclass(frozen=True)
class Estimate:
    """In the data's units. `y`, `fit`, `background` and `noise` belong to `s`, and f to `t`."""

    s: Vector
    y: Vector
    fit: Vector  # with the background
    background: Vector
    noise: Vector  # the deviation of each row
    noise_level: float  # their typical size
    t: Vector
    f: Vector
    choices: Choices
    trace: Trace
    band: Band | None = None
    notes: tuple[str, ...] = ()
    log_evidence: float = 0.0  # of the spline fit for this shape
    rival: str = ""  # another shape with about as much evidence, and another f
    # From wavelets only:
    search: Result | None = None  # how the solver ended
    alternatives: tuple[Vector, ...] = ()  # other f that fit the data
    # From splines only:
    sensitivity: float | None = None  # the relative change of f for a tenfold α
    overhang: float | None = None  # f's largest size beyond t, as a share of its maximum

    @property
    def residual(self) -> Vector:
        return self.y - self.fit

    @property
    def signal(self) -> Vector:
        return self.fit - self.background
