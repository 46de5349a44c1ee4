"""The rule for α. There are three, and `solve` chooses one by what the user has given."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from dtigra.arrays import Vector
from dtigra.solvers.automatic import path, validation, verdict
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.effort import (
    ACCURATE,
    CLOSE,
    EXACT_ZEROS,
    ONWARD,
    OPTIMAL,
    ROUGH,
    SPLIT,
    Effort,
)
from dtigra.solvers.automatic.first_alpha import first_level
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.plateau import beyond_plateau
from dtigra.solvers.automatic.point import EXACT, Point

# Cleaner data are first treated as if they had this much noise, as a share of the signal. That
# mostly finds the right valley, at a fraction of the steps.
PRETENDED_NOISE = 1e-3
ASSUMED_NOISE = 1e-2  # guides the starts if nothing is known of the noise
ROUNDING = 1e-15  # of the signal: a goal below this stands for exact data
PLAUSIBLE = 0.8  # of δ: if so much noise is visible, no evaluation goes into doubting δ
HEADROOM = 16  # cross-validation begins at an α so much above one that is known to be good,
CLIMBS = 3  # and does so at most so many times
NEARBY = 2  # the halvings by which a rough choice of α may be off


def _last_effort(objective: Objective) -> Effort:
    if objective.penalty.transform and objective.p < 2:
        return SPLIT
    if objective.p == 1:
        return EXACT_ZEROS
    return ONWARD if objective.is_large else ACCURATE


def _at_its_alpha(objective: Objective, found: Candidate, effort: Effort) -> Candidate:
    return found._replace(point=minimise(objective, found.point, found.alpha, effort))


@dataclass(frozen=True)
class Rule(ABC):
    """An attempt ends in `settle` or `after_fit`. The best are refined, and the winner polished."""

    noise: float  # the level at which the search aims. It is a guess, and never decides the answer.
    delta: float  # the δ that the user gave, or else 0

    alpha = 0.0  # the α that the user gave, if any
    goal = 0.0  # the residual that the answer must reach, if any
    aim = 0.0  # and the one at which an attempt may stop
    violation = math.inf  # the most that `Point.violation` of the answer may be

    def first_level(self, objective: Objective, x: Vector) -> Candidate:
        """Even if x fits the data exactly, its α suits the noise."""
        return first_level(objective, x, max(self.aim, self.noise))

    @abstractmethod
    def settle(self, objective: Objective, start: Candidate) -> Candidate:
        """Follow the minimiser from the start's α to the rule's, roughly."""

    @abstractmethod
    def after_fit(self, objective: Objective, point: Point) -> Candidate:
        """The same from a fit without penalty."""

    def from_near(self, objective: Objective, point: Point) -> Candidate:
        """The same from a start that explains much of the data."""
        return self.settle(objective, self.first_level(objective, point.x))

    def confirm(self, objective: Objective, found: Candidate, residual: float) -> Candidate:
        """Minimise closely enough to compare valleys. A rule with a goal keeps to `residual`."""
        return _at_its_alpha(objective, found, CLOSE)

    def is_convincing(self, objective: Objective, found: Candidate) -> bool:
        """The fit speaks for its valley. Any valley has a minimum at some α, so that does not."""
        return verdict.leaves_noise(objective, found.point)

    @abstractmethod
    def goes_further(self, objective: Objective, found: Candidate) -> bool:
        """The rule's α is below this one, given that the residual still falls steeply here."""

    def refine(self, objective: Objective, found: Candidate) -> Candidate:
        """Go from the search's aim to what the rule asks of the answer."""
        return found._replace(fits=self.accepts(found.point))

    def accepts(self, point: Point) -> bool:
        return point.residual < math.inf

    def would_keep(self, point: Point) -> bool:
        """An α that has been chosen may stay, if this is its minimiser."""
        return True

    def polish(self, objective: Objective, found: Candidate) -> Candidate:
        """The answer in this valley. It is marked as polished unless the rule finds none."""
        return _at_its_alpha(objective, found, _last_effort(objective))._replace(is_polished=True)

    @abstractmethod
    def remarks(self, objective: Objective, found: Candidate) -> str:
        """What there is to say of the answer's residual."""

    def afterthought(self, objective: Objective, found: Candidate) -> str:
        """A further remark, which may cost evaluations."""
        return ""

    def reconsidered(self, found: Candidate) -> "Rule | None":
        """The rule for a second search, if the best failure shows that `noise` was a bad guess."""
        return None


@dataclass(frozen=True)
class GivenAlpha(Rule):
    alpha: float

    violation = 0.01

    def settle(self, objective: Objective, start: Candidate) -> Candidate:
        above = path.lower_alpha(objective, start, 0.0, ROUGH, least_alpha=self.alpha)
        point = minimise(objective, above.point, self.alpha, ROUGH)
        return Candidate(point, self.alpha, self.accepts(point))

    def after_fit(self, objective: Objective, point: Point) -> Candidate:
        return self.settle(objective, Candidate(point, self.alpha, False))

    from_near = after_fit

    def goes_further(self, objective: Objective, found: Candidate) -> bool:
        return found.alpha > self.alpha

    def polish(self, objective: Objective, found: Candidate) -> Candidate:
        return _at_its_alpha(objective, found, OPTIMAL)._replace(is_polished=True)

    def remarks(self, objective: Objective, found: Candidate) -> str:
        return verdict.below_delta(found.point, self.delta)


@dataclass(frozen=True)
class Discrepancy(Rule):
    """The largest α for which the residual is at most τδ (Morozov)."""

    tau: float
    visible: verdict.Visible
    suspected: float = 0.0  # the visible noise, if it clearly exceeds δ; the path first stops there

    @property
    def goal(self) -> float:  # type: ignore[override]
        return self.tau * self.delta

    @property
    def aim(self) -> float:  # type: ignore[override]
        return self.tau * self.noise

    def settle(self, objective: Objective, start: Candidate) -> Candidate:
        return path.settle(objective, start, self.aim)

    def after_fit(self, objective: Objective, point: Point) -> Candidate:
        return path.raise_from_fit(objective, point, self.aim)

    def confirm(self, objective: Objective, found: Candidate, residual: float) -> Candidate:
        return path.lower_alpha(objective, found, residual, CLOSE)._replace(plateau=found.plateau)

    def is_convincing(self, objective: Objective, found: Candidate) -> bool:
        return found.fits

    def goes_further(self, objective: Objective, found: Candidate) -> bool:
        return found.point.residual > self.aim

    def refine(self, objective: Objective, found: Candidate) -> Candidate:
        is_exact = self.goal <= ROUNDING * objective.signal
        goal = EXACT * objective.signal if is_exact else self.goal
        first_stop = max(goal, self.tau * self.suspected)
        if found.fits and found.point.residual > first_stop:
            lowered = path.lower_alpha(objective, found, first_stop, ONWARD, factor=16)
            found = lowered._replace(plateau=found.plateau)
        if found.fits and self.suspected and not found.plateau:  # the path may have overshot
            found = found._replace(plateau=path.raise_alpha(objective, found, first_stop, CLOSE))
        found = found._replace(fits=found.point.residual <= goal)
        visible = self.visible.likely if self.visible.likely > self.goal else 0.0
        looser = (found.plateau or found).point
        found = beyond_plateau(objective, found, goal, visible)
        return found._replace(fits=self.accepts(found.point), looser=looser)

    def accepts(self, point: Point) -> bool:
        return point.residual <= self.goal

    def would_keep(self, point: Point) -> bool:
        return path.LEAST_RESIDUAL * min(self.delta, self.goal) <= point.residual <= self.goal

    def polish(self, objective: Objective, found: Candidate) -> Candidate:
        """α is chosen on rough minimisers, and checked on an exact one."""
        rough = path.centre(objective, found, self.delta, self.goal, CLOSE)
        exact = path.centre(objective, rough, self.delta, self.goal, _last_effort(objective))
        return exact._replace(is_polished=True, looser=found.looser) if exact.fits else found

    def remarks(self, objective: Objective, found: Candidate) -> str:
        leap = found.looser and verdict.on_leap(objective, found.looser, found.point, self.delta)
        return leap or verdict.below_delta(found.point, self.delta)

    def afterthought(self, objective: Objective, found: Candidate) -> str:
        visible = self.visible
        is_below = found.point.residual < visible.least and self.delta < 0.95 * visible.likely
        if is_below and validation.noise_in(validation.rated(objective, found)) > visible.least:
            return verdict.below_noise(objective, visible.likely)
        if visible.likely > PLAUSIBLE * self.delta:
            return ""
        noise = validation.noise_far_below(objective, found, self.delta)
        return "" if noise is None else verdict.delta_too_large(noise, self.delta)

    def reconsidered(self, found: Candidate) -> Rule | None:
        is_refuted = validation.noise_in(found) < self.suspected / 2
        return (
            replace(self, noise=self.delta, visible=verdict.Visible(), suspected=0.0)
            if is_refuted
            else None
        )


@dataclass(frozen=True)
class CrossValidation(Rule):
    """The α whose fit promises to predict new data best."""

    def settle(self, objective: Objective, start: Candidate) -> Candidate:
        best = _best_around(objective, start, path.MAX_LEVELS)
        return best._replace(fits=verdict.leaves_noise(objective, best.point))

    def after_fit(self, objective: Objective, point: Point) -> Candidate:
        """With data to spare, the fit itself gives the noise, and α is raised up to that."""
        size, spare = objective.data.size, objective.data.size - objective.unknowns
        if spare < verdict.LEAST_SPARE:
            return self.from_near(objective, point)
        noise = max(point.residual * math.sqrt(size / spare), EXACT * objective.signal / 2)
        found = path.raise_from_fit(objective, point, noise)
        if not found.fits:
            return found
        found = validation.rated(objective, found)
        return found._replace(fits=verdict.leaves_noise(objective, found.point))

    def is_convincing(self, objective: Objective, found: Candidate) -> bool:
        return found.fits

    def goes_further(self, objective: Objective, found: Candidate) -> bool:
        return validation.rated(objective, found).unused > verdict.LEAST_UNUSED

    def refine(self, objective: Objective, found: Candidate) -> Candidate:
        """Under a transform, α rests on small differences in the score, so exact ones pay."""
        if objective.gains_by_matrix and not objective.is_dense and self.accepts(found.point):
            start = found._replace(alpha=2**NEARBY * found.alpha)
            found = _best_around(objective.densely(), start, levels=2 * NEARBY + 2)
        return super().refine(objective, found)

    def remarks(self, objective: Objective, found: Candidate) -> str:
        return verdict.on_estimate(objective, found.point, found.unused, validation.noise_in(found))


def _best_around(objective: Objective, start: Candidate, levels: int) -> Candidate:
    """From `start` down, for so many levels. If the first is the best, from further up too."""
    best = validation.best_alpha(objective, start, levels)
    for _ in range(CLIMBS):
        if best.alpha != start.alpha or not best.point.cost:
            break
        start = best._replace(alpha=HEADROOM * best.alpha)
        best = validation.chosen(objective, [validation.best_alpha(objective, start, levels), best])
    return best


def rule_for(objective: Objective, delta: float | None, tau: float, alpha: float | None) -> Rule:
    """A given α comes first, then a given δ."""
    assumed = ASSUMED_NOISE * objective.signal
    is_direct = objective.is_small or objective.operator.has_jacobian  # their steps are exact
    least = 0.0 if is_direct else PRETENDED_NOISE * objective.signal
    if alpha:
        return GivenAlpha(max(least, delta or assumed), delta or 0.0, alpha)
    visible = verdict.visible_noise(objective)
    if delta is None:
        return CrossValidation(max(least, visible.likely or assumed), 0.0)
    exceeds_delta = visible.least > delta and visible.likely > tau * delta
    suspected = visible.likely if exceeds_delta else 0.0
    return Discrepancy(max(least, delta, suspected), delta, tau, visible, suspected)
