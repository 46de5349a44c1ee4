"""What to do when the residual levels off above τδ.

Either δ is too small, and a closer fit would take up noise; or what is left is signal, much smaller
than what has been fitted. The score of validation.py tells which:

    as the fit closes in on δ, the score     δ is reached
    falls                                    always
    stays level, so the fits cannot tell     unless the data show white noise, and x would be spoilt
    rises                                    unless x would be spoilt
"""

import math

import numpy as np

from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.path import Candidate, plain_fit, raise_from_fit
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.validation import rated, rated_path, score, smoothest
from dtigra.solvers.automatic.verdict import amplifies

FALLEN = 0.8  # of the score on the plateau
DEEP = 0.5  # of the plateau's residual: if signal is left, the score has fallen by then
SPARE_DATA = 2  # a fit with no more data to spare than this may be close by chance


def beyond_plateau(
    objective: Objective, found: Candidate, goal: float, is_noise_visible: bool
) -> Candidate:
    """A candidate that meets the goal, or else the one that predicts the data best.

    `found` is where the residual levelled off, or a fit that has already leapt from there.
    """
    plateau = found.plateau or found
    if not (plateau.alpha > 0 and plateau.point.residual < math.inf):
        return found  # even a fit without penalty has failed
    if found.fits and not amplifies(objective, plateau.point, found.point):
        return found
    plateau = rated(objective, plateau, is_exact=objective.can_factorise)
    to_beat = FALLEN * score(plateau) if is_noise_visible else math.inf
    if _is_signal_left(objective, plateau, goal, to_beat):
        if not found.fits:
            dense = objective.densely()
            found = raise_from_fit(dense, plain_fit(dense, plateau.point.x, goal), goal)
        if found.fits:
            return found
    good, least = [plateau], score(plateau)
    for each in rated_path(objective, plateau):
        good, least = smoothest(objective, [*good, each]), min(least, score(each))
        is_deep = each.point.residual <= max(goal, DEEP * plateau.point.residual)
        is_noise = _has_risen(objective, least, score(each)) or (is_deep and score(each) > to_beat)
        if is_noise and amplifies(objective, good[0].point, each.point):
            break
        if each.point.residual <= goal:
            return each
    else:
        if found.fits:
            return found
    has_gained = is_noise_visible or least < FALLEN * plateau.point.residual
    return good[0] if has_gained else plateau  # a path that stalled is past the best α already


def _has_risen(objective: Objective, least: float, latest: float) -> bool:
    """The score was good, and has since risen by more than chance would raise it."""
    return least < objective.signal / 2 and latest > (1.01 + 4 / objective.data.size) * least


def _is_signal_left(objective: Objective, plateau: Candidate, goal: float, to_beat: float) -> bool:
    """A quick answer, as following α across a wide plateau is slow. False if in doubt."""
    if not objective.can_factorise:  # suppose that the fit uses every unknown to the full
        unused = 1 - (objective.unknowns + SPARE_DATA) / objective.data.size
        return goal < unused * FALLEN * score(plateau)
    if not (scores := _linear_scores(objective, plateau.point, goal)):
        return False
    least = min(*scores, score(plateau))
    return scores[-1] <= to_beat and not _has_risen(objective, least, scores[-1])


def _linear_scores(objective: Objective, point: Point, goal: float) -> list[float]:
    """For the linear model and p = 2, down to the goal; none if that is out of reach."""
    root, size = math.sqrt(objective.operator.codomain.weight), objective.data.size
    if not np.isfinite(matrix := root * objective.matrix(point)).all():
        return []
    data = matrix @ point.x - root * point.difference
    vectors, values, _ = np.linalg.svd(matrix, full_matrices=False)
    parts = data @ vectors
    alphas = 2.0 ** -np.arange(0, 100, 0.25)[:, None]  # in units of the largest value's square
    left = alphas / ((values / values[0]) ** 2 + alphas)  # the unfitted share of each part
    outside = np.linalg.norm(data - vectors @ parts)
    residuals = np.hypot(np.linalg.norm(left * parts, axis=1), outside)
    if not (is_fitted := residuals <= goal).any():
        return []
    scores = residuals * size / (size - values.size + left.sum(axis=1))
    return list(scores[: is_fitted.argmax() + 1])
