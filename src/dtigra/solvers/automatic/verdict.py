"""What to say of the answer. Noise is told from signal by how it changes between neighbours."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dtigra.arrays import Vector
from dtigra.kernels.powers import norm
from dtigra.noise import estimate_noise, has_pattern, rms, smoothness
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.result import Status

FEW_DATA = 20  # with fewer, a pattern cannot be told from noise
EXACT = 1e-8  # of the signal: a residual below this counts as none
UNSETTLED = "The data are fitted, but the search ended before it had minimised the functional."
NOT_SPARSE = (
    "The answer is not sparse. With so few data that is a sign of a wrong valley; "
    "try another start, a larger max_evaluations or a smaller p."
)
ZERO_FITS = "The answer is not unique: zero fits the data too, with a lower functional."
NOT_OPTIMAL = "The steps stopped making progress before the optimality conditions held to 1%."


def distance(x: Vector, other: Vector) -> float:
    """Relative, and apart from the sign."""
    return min(norm(x - other, 2.0), norm(x + other, 2.0)) / (norm(other, 2.0) or 1)


class Floor(NamedTuple):
    """The norm of the white noise that shows on smooth data, with bounds."""

    least: float = 0.0
    likely: float = 0.0  # 0 if none shows
    most: float = math.inf
    exceeds_delta: bool = False


def noise_floor(objective: Objective, delta: float, goal: float) -> Floor:
    """Between data 1, 3 and 9 apart, white noise differs alike, but a signal ever more."""
    y = objective.to_explain * (objective.signal / (rms(objective.to_explain) or 1))
    if y.size < 64:
        return Floor()
    fine, middle, coarse = (estimate_noise(y, lag) for lag in (1, 3, 9))
    most = 3 * fine  # the estimate leaves out the largest values
    if not (0 < fine < 0.3 * objective.signal and middle):
        return Floor(most=most)
    growth = max(3, (coarse / middle) ** 2)  # of the signal's variance; 3 for a random walk
    white = math.sqrt(min(1, max(0, (growth - (middle / fine) ** 2) / (growth - 1))))
    if white < 0.8:
        return Floor(most=most)
    least = white * fine * (1 - 3 / math.sqrt(y.size))
    return Floor(least, fine, most, least > delta and fine > goal)


def amplifies(objective: Objective, before: Point, after: Point) -> bool:
    """x changed by far more than F(x) did, as it does when an ill-posed fit takes up noise."""
    gain = objective.norm(after.difference - before.difference) / objective.signal
    return distance(after.x, before.x) > 3 * gain


def looks_stuck(objective: Objective, point: Point) -> bool:
    """The residual has a pattern, or is most of the signal, so it is not noise."""
    return not point.residual < objective.signal / 2 or has_pattern(point.difference)


def _share(objective: Objective, size: float) -> str:
    """Without units, as a caller may have rescaled the data."""
    return f"{100 * size / (objective.signal or size):.3g}% of the signal"


def why_stalled(
    objective: Objective, point: Point, goal: float, is_agreed: bool, floor: Floor
) -> str:
    """`is_agreed` if several attempts ended at this residual, or no other valley exists."""
    level = _share(objective, point.residual)
    if point.residual < EXACT * objective.signal:
        return "The data look exact and are fitted to eight digits; delta is too small to reach."
    is_delta_right = 0 < floor.likely < goal
    is_pattern = point.residual > 1.3 * floor.likely and looks_stuck(objective, point)
    if is_delta_right or is_pattern or point.residual > floor.most:
        return (
            f"The search got stuck at a residual of {level}, which is more than white noise. "
            "Try another start, and check that the operator can describe these data."
        )
    would_show_a_pattern = (
        point.difference.size >= FEW_DATA and smoothness(objective.to_explain) > 0.7
    )
    if is_agreed or would_show_a_pattern:
        return f"The residual, {level}, looks like noise, so delta is too small for these data."
    return Status.STALLED.message


def on_residual(objective: Objective, point: Point, delta: float, floor: Floor) -> str:
    """What there is to say against a residual that is small enough."""
    if point.residual < floor.least and delta < 0.95 * floor.likely:
        return (
            "The answer fits part of the noise, which seems to be "
            f"{_share(objective, floor.likely)}; delta may be too small."
        )
    if point.residual < delta:
        return f"The residual ends below delta, at {point.residual / delta:.3g} times it."
    return ""


def on_alternatives(point: Point, alpha: float, others: Sequence[Point]) -> str:
    """The best alternative comes first."""
    if not others:
        return ""
    excess = others[0].functional(alpha) / (point.functional(alpha) or 1) - 1
    count = "1 alternative fits" if len(others) == 1 else f"{len(others)} alternatives fit"
    return (
        f"The answer is not unique: {count} the data too. "
        f"The functional of the best differs by {excess:+.1%}."
    )
