"""What an answer that has converged shows of the noise, and so of δ."""

import math

import numpy as np

from dtigra.solvers.automatic import verdict
from dtigra.solvers.automatic.alpha.freedom import Freedom
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.effort import Effort
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.automatic.linear_model import linear_model
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.requests import GivenDelta, GivenNeither, Request

PLAUSIBLE = 0.8  # of δ: if so much noise is visible, no evaluation goes into doubting δ
GLANCE = Effort(tolerance=0.3, steps=8)  # it takes no step if there is little to gain
IN_USE = 1e-3  # of the largest value that the penalty sees
FAR_BELOW = 16  # the factor in α at which to look whether δ is too large


def on_residual(objective: Objective, request: Request, found: Candidate) -> str:
    if isinstance(request, GivenNeither):
        return verdict.on_estimate(objective, found.point, found.unused, found.noise)
    return verdict.below_delta(found.point, request.delta)


def on_delta(objective: Objective, request: Request, found: Candidate) -> str:
    """It may cost evaluations."""
    if not isinstance(request, GivenDelta):
        return ""
    visible, delta = request.visible, request.delta
    is_below = max(found.point.residual, delta) < visible.least
    if is_below and found.noise > visible.least:
        return verdict.below_noise(objective, visible.likely)
    if found.looser and (words := verdict.on_leap(objective, found.looser, found.point, delta)):
        return words
    if visible.likely > PLAUSIBLE * delta:
        return ""
    if (found.best_level or found.point).residual > delta:  # the score did not want a closer fit
        return ""
    noise = _noise_far_below(objective, found, delta)
    return "" if noise is None else verdict.delta_too_large(noise, delta)


def _noise_far_below(objective: Objective, found: Candidate, delta: float) -> float | None:
    """How far a fit at a much smaller α would miss new data, if that is plainly below δ."""
    size, point, alpha = objective.data.size, found.point, found.alpha / FAR_BELOW
    sizes = point.penalty.moduli(point.penalty.values(point.x))
    in_use = np.count_nonzero(sizes > IN_USE * sizes.max())
    is_crowded = point.p < 2 and size < objective.unknowns and 3 * in_use > size
    if size < verdict.FEW_DATA or is_crowded or not alpha:  # the score would say nothing
        return None
    if objective.operator.has_jacobian:
        objective = linear_model(objective, point)
    most = delta / (1.3 + 2 / math.sqrt(size))
    closer = minimise(objective, point._replace(proof=None), alpha, GLANCE)
    if closer.residual > most:
        return None
    unused = 1 - Freedom(objective)(closer, alpha) / size
    return closer.residual / unused if closer.residual < most * unused else None
