"""Steps on Φ_α for a penalty with a transform, by the method of multipliers.

|L x|^p has kinks that no proximal step can resolve. Its Moreau envelope at L x + μ λ is smooth, so
it joins the misfit, and proximal.py keeps to the bounds. After a few steps the multiplier λ takes
the envelope's slopes, which removes the smoothing (Rockafellar, 1976).
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

from dtigra.kernels.powers import norm
from dtigra.penalty import Smoothing
from dtigra.solvers.automatic.convex.curvature import with_own_curvature
from dtigra.solvers.automatic.convex.proximal import steps_in_place
from dtigra.solvers.automatic.effort import Effort
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import SLACK, Point

ROUND = 4  # steps with one multiplier, at first
FIRMNESS = 32  # the envelope's curvature over the misfit's, at first
REVIEW = 16  # rounds after which the slack should have fallen
FALLEN = 0.7  # to this share


def _softness(point: Point, alpha: float, firmness: float) -> float:
    assert point.curvature
    stiffness = point.penalty.stiffness.mean() or 1  # all weights may be 0
    return float(alpha * stiffness / firmness / point.curvature.columns.mean())


def split_steps(
    objective: Objective, point: Point, alpha: float, effort: Effort
) -> Iterator[Point]:
    """The end of each round, until the effort is met. Φ_α need not fall each time.

    The multiplier spreads slowly along long flat stretches. A firmer envelope speeds it up, but
    needs longer rounds.
    """
    penalty, point = objective.penalty, with_own_curvature(objective, point)
    tolerance, violation = effort.tolerance, effort.violation
    reach, spent, slack = 1, 0, math.inf  # `reach` is the length of a round, over the first

    def is_optimal(each: Point) -> bool:
        return not each.violation(alpha) > violation

    for number in count(1):
        smoothing = Smoothing(point.measure.slopes, _softness(point, alpha, FIRMNESS * reach**2))
        inner = point._replace(measure=penalty.smoothed(point.x, smoothing), proof=None)
        smooth, taken = replace(objective, smoothing=smoothing), 0
        steps = steps_in_place(smooth, inner, alpha, tolerance, is_optimal)
        for new in islice(steps, ROUND * reach):
            inner, taken = new, taken + 1
        point = inner._replace(measure=penalty.measure(inner.x, inner.measure.slopes))
        yield point
        shift = norm(point.measure.slopes - smoothing.multiplier, 2.0)
        gain = alpha * smoothing.softness * shift * shift
        is_close = taken < ROUND * reach and not gain > (tolerance * point.residual) ** 2
        if is_close and is_optimal(point):
            return
        objective.whole.steps += max(0, ROUND - taken)
        if (spent := spent + max(taken, ROUND)) > effort.steps:
            return
        if number % REVIEW == 0:
            before, slack = slack, point.measure.slack
            is_in_the_way = SLACK * alpha * slack > violation * point.functional(alpha)
            if is_in_the_way and slack > FALLEN * before:
                reach = min(2 * reach, effort.steps)
