"""What to say of the answer. Noise is told from signal by how it changes between neighbours."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dtigra.noise import estimate_noise, has_pattern, rms, smoothness
from dtigra.operators.diagnosis import mismatch
from dtigra.operators.finite_differences import FiniteDifferences
from dtigra.solvers.automatic.alpha.levels import EXACT, Level
from dtigra.solvers.automatic.effort import PROVED
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.result import Status

FEW_DATA = 20  # with fewer, a pattern cannot be told from noise
NOISY = 0.25  # of the signal: a residual above this does not speak for its valley
LEAST_UNUSED = 0.4  # of the data: a fit that leaves fewer says little about the noise
LEAST_SPARE = 5  # and so does one that leaves fewer data than this
ROOM = 0.06  # of x: the longest move of a central difference
# A fit has leapt to δ if all of these hold:
SLIGHT_GAIN = 2  # of δ: the residual was below this already
LEAP = 0.25  # x has changed by this share
INFLATED = 1.25  # and the penalty has grown by this factor, as it does when x takes up noise

ZERO_FITS = "The answer is not unique: zero fits the data too, with a lower functional."
IMPRECISE = (
    "F has too little precision for the finite differences that stand in for its adjoint, so the "
    "search got stuck. Compute F with more digits, or give its derivative."
)
BLOCKED = (
    "The search got stuck short of a minimiser. If F or its derivative is not finite near x, give "
    "bounds that avoid those places. Otherwise run check_operator."
)
LOCAL_PROOF = (
    "The problem is too large to factorise, so optimality holds only among the points that are "
    "no farther from x than x is from zero, or from the prior."
)
ROUNDED_PROOF = (
    "alpha is so large that the penalty magnifies the rounding of x, so optimality holds only up "
    "to that; lower alpha."
)
_WIDEN = "The bounds hold x back there. Widen them, or try another start."
_CHECK = "Try another start, run check_operator, and check that F can describe these data."


class Visible(NamedTuple):
    """The norm of the white noise that shows on smooth data, with bounds.

    Unordered signal can look the same. So this guides the search and the words, but not the answer.
    """

    least: float = 0.0
    likely: float = 0.0  # 0 if none shows
    most: float = math.inf


def visible_noise(objective: Objective) -> Visible:
    """Between data 1, 3 and 9 apart, white noise differs alike, but a signal ever more."""
    y = objective.to_explain * (objective.signal / (rms(objective.to_explain) or 1))
    if y.size < 64:
        return Visible()
    fine, middle, coarse = (estimate_noise(y, lag) for lag in (1, 3, 9))
    most = 3 * fine  # the estimate leaves out the largest values
    if not (0 < fine < 0.3 * rms(y - y.mean()) and middle):
        return Visible(most=most)
    growth = max(3, (coarse / middle) ** 2)  # of the signal's variance; 3 for a random walk
    white = math.sqrt(min(1, max(0, (growth - (middle / fine) ** 2) / (growth - 1))))
    if white < 0.8:
        return Visible(most=most)
    return Visible(white * fine * (1 - 3 / math.sqrt(y.size)), fine, most)


def looks_stuck(objective: Objective, point: Point) -> bool:
    """The residual has a pattern, or is most of the signal, so it is not noise."""
    return not point.residual < objective.signal / 2 or has_pattern(point.difference)


def leaves_noise(objective: Objective, point: Point) -> bool:
    return point.residual < NOISY * objective.signal and not has_pattern(point.difference)


def lacks_precision(objective: Objective, point: Point) -> bool:
    """The forward differences that the steps rest on are far from careful central ones."""
    operator, x = objective.operator, point.x
    if not operator.has_only_differences:
        return False
    h = np.random.default_rng(0).standard_normal(x.size) * np.where(x != 0, x, np.abs(x).max() or 1)
    if bounds := objective.penalty.bounds:  # central differences need room on both sides
        low, high = bounds.around(x)
        h = np.where(np.minimum(-low, high) > ROOM * np.abs(x).max(), h, 0.0)
    if not h.any():
        return False
    here = operator.at(x)
    true = FiniteDifferences(lambda z: operator.at(z).value, x, here.value, bounds).central(h)
    return mismatch(here.tangent(h), true.values) > max(0.01, 10 * true.error)


def _share(objective: Objective, size: float) -> str:
    """Without units, as a caller may have rescaled the data."""
    percent = 100 * size / (objective.signal or size or 1)
    return f"{percent:.3g}% of the signal (the norm of data - F(0), or of data - F(prior))"


def _is_held_by_bounds(point: Point) -> bool:
    bounds, pull = point.penalty.bounds, point.misfit_gradient
    return bool(bounds and (bounds.unblocked(point.x, pull) != pull).any())


def why_stalled(objective: Objective, point: Point, goal: float, is_agreed: bool) -> str:
    """`is_agreed` if several attempts ended at this residual, or no other valley exists."""
    level, visible = _share(objective, point.residual), visible_noise(objective)
    if point.residual < EXACT * objective.signal:
        return "The data look exact and are fitted to eight digits; delta is too small to reach."
    is_delta_right = 0 < visible.likely < goal
    is_pattern = point.residual > 1.3 * visible.likely and looks_stuck(objective, point)
    is_more_than_noise = is_delta_right or is_pattern or point.residual > visible.most
    if is_more_than_noise:
        stuck = f"The search got stuck at a residual of {level}, which is more than white noise."
        return f"{stuck} {_WIDEN if _is_held_by_bounds(point) else _CHECK}"
    would_show_a_pattern = (
        point.difference.size >= FEW_DATA and smoothness(objective.to_explain) > 0.7
    )
    if is_agreed or would_show_a_pattern:
        tight = ", or the bounds are too tight" if _is_held_by_bounds(point) else ""
        return (
            f"The residual, {level}, looks like noise, so delta is too small for these data{tight}."
        )
    return Status.STALLED.message


def below_noise(objective: Objective, noise: float) -> str:
    return (
        f"The answer fits part of the noise, which seems to be {_share(objective, noise)}; "
        "delta may be too small."
    )


def below_delta(point: Point, delta: float) -> str:
    if point.residual < delta:
        return f"The residual ends below delta, at {point.residual / delta:.3g} times it."
    return ""


def on_leap(objective: Objective, looser: Level, point: Point, delta: float) -> str:
    """The user's δ stands. But if it is too small, the looser fit was the better one."""
    if not point.residual < looser.residual < SLIGHT_GAIN * delta:
        return ""
    if point.cost < INFLATED * point.penalty.measure(looser.x).cost:
        return ""
    if (change := objective.distance(point.x, looser.x)) < LEAP:
        return ""
    return (
        f"The answer depends much on delta: at a residual of {looser.residual / delta:.3g} times "
        f"it, x differs by {change:.0%}. If delta is too small, the answer fits noise."
    )


def delta_too_large(noise: float, delta: float) -> str:
    return (
        f"A closer fit shows that the noise is at most {noise / delta:.2g} times delta, so delta "
        "is too large, and the answer too smooth. Lower it, or pass None."
    )


def on_zero(objective: Objective, goal: float) -> str:
    if not (0 < objective.signal <= goal and objective.data.size >= FEW_DATA):
        return ""
    start = "The x nearest to zero within the bounds" if objective.origin.any() else "Zero"
    return f"{start} fits the data. Either they hold only noise, or delta is too large."


def on_estimate(objective: Objective, point: Point, unused: float, noise: float) -> str:
    """On an α from cross-validation, whose fit has left the share `unused` of the data."""
    is_spent = unused < LEAST_UNUSED or unused * point.difference.size < LEAST_SPARE
    if noise <= EXACT * objective.signal and not is_spent:
        return "The data look exact, and are fitted to eight digits."
    found = f"The noise is estimated at {_share(objective, noise)}."
    if is_spent or noise > objective.signal / 2:
        return f"The data cannot tell signal from noise, so alpha is a guess; give delta. {found}"
    if point.difference.size >= FEW_DATA and has_pattern(point.difference):
        return (
            f"{found} But the residual has a pattern, so the data cannot tell noise from a misfit "
            "of the model; check the fit, or give delta."
        )
    return found


def on_proof(point: Point, alpha: float) -> str:
    if point.proof and point.proof.is_local:
        return LOCAL_PROOF
    is_magnified = alpha * point.cost > PROVED * max(point.residual, EXACT * point.signal) ** 2
    return ROUNDED_PROOF if is_magnified and point.is_unseen else ""


def unproved(optimality: float) -> str:
    return (
        f"x could not be shown to be a minimiser: its functional may be {optimality:.1%} above the "
        "minimum, and further steps gain too little. If the problem is large, give F and the "
        "transform as sparse matrices, or use fewer unknowns."
    )


def not_sparse(limit: str, p: float) -> str:
    """`limit` names what has ended the search, if anything has."""
    if limit:
        return f"The answer is not sparse, and {limit} ended the search for one that is; raise it."
    cure = "another start" if p == 1 else "another start or a smaller p"
    return f"The answer is not sparse, which here is a sign of a wrong valley; try {cure}."


def cut_short(limit: object, is_fitted: bool) -> str:
    if is_fitted:
        return f"The data are fitted, but {limit} ended the run before x was a minimiser; raise it."
    return f"{limit} ended the run; x is the best fit so far. Raise the limit, or check delta."


def unchecked(limit: object) -> str:
    return f"x is a minimiser, but {limit} ended the checks that follow."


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
