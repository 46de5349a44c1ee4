"""What the user asks for: a minimiser at a given α, one for a given δ, or one for neither.

An attempt needs only a rough α, at which valleys can be compared. The rule in alpha/rules.py then
chooses the α of the answer, within the best valley.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import partial

from dtigra.arrays import Vector
from dtigra.solvers.automatic import continuation, verdict
from dtigra.solvers.automatic.alpha import rules
from dtigra.solvers.automatic.alpha.choosing import Rule, chosen_by
from dtigra.solvers.automatic.alpha.levels import EXACT, STRIDE
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.convex.by_steps import by_steps
from dtigra.solvers.automatic.cost import patience
from dtigra.solvers.automatic.effort import ANSWER, CLOSE, OPTIMAL, ROUGH, SPLIT, Effort
from dtigra.solvers.automatic.first_alpha import first_level
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.proof import proved

# Cleaner data are first treated as if they had this much noise, as a share of the signal. That
# mostly finds the right valley, at a fraction of the steps.
PRETENDED_NOISE = 1e-3
NEARBY = 1.5  # times the noise: the residual from which on the rule rates its levels
CORRECTIONS = 3  # of α, if the answer misses the goal once it is minimised closely
ASSUMED_NOISE = 1e-2  # guides the starts if nothing is known of the noise


@dataclass(frozen=True)
class Request(ABC):
    """An attempt ends in `settle` or `after_fit`. The winner goes through `choose` and `polish`."""

    noise: float  # the level at which the search aims. It is a guess, and never decides the answer.
    delta: float = 0.0  # the δ that the user gave, if any
    alpha: float = 0.0  # the α that the user gave, if any
    tau: float = 0.0  # 0 unless δ is to be reached
    visible: verdict.Visible = field(default_factory=verdict.Visible)

    @property
    def goal(self) -> float:
        """The residual that the answer must reach, or 0."""
        return self.tau * self.delta

    @property
    def aim(self) -> float:
        """The residual at which an attempt may stop, or 0."""
        return self.tau * self.noise

    def accepts(self, point: Point) -> bool:
        return point.residual <= self.goal if self.tau else point.residual < math.inf

    # An attempt

    def first_level(self, objective: Objective, x: Vector) -> Candidate:
        """Even if x fits the data exactly, its α suits the noise."""
        return first_level(objective, x, max(self.aim, self.noise))

    def approach(self, objective: Objective, start: Candidate) -> Candidate:
        """For a convex problem: rough steps, in long strides of α, to near the answer."""
        if not (noise := max(self.noise if self.delta else 0.0, self.visible.likely)):
            return start
        found = continuation.lower_alpha(objective, start, NEARBY * noise, ROUGH, factor=STRIDE)
        return found._replace(fits=False)

    @abstractmethod
    def settle(self, objective: Objective, start: Candidate) -> Candidate:
        """Follow the minimiser from the start's α to about the one that is asked for."""

    @abstractmethod
    def after_fit(self, objective: Objective, point: Point) -> Candidate:
        """The same from a fit without penalty."""

    def from_near(self, objective: Objective, point: Point) -> Candidate:
        """The same from a start that explains much of the data."""
        return self.settle(objective, self.first_level(objective, point.x))

    def confirm(self, objective: Objective, found: Candidate, residual: float) -> Candidate:
        """Minimise closely enough to compare valleys. With δ, it keeps to `residual`."""
        return found._replace(point=minimise(objective, found.point, found.alpha, CLOSE))

    def is_convincing(self, objective: Objective, found: Candidate) -> bool:
        """The fit speaks for its valley."""
        return found.fits

    # The answer

    @abstractmethod
    def choose(self, objective: Objective, found: Candidate) -> Candidate:
        """The minimiser in this valley at the α of the answer."""

    def _by_rule(self, rule: Rule, objective: Objective, found: Candidate) -> Candidate:
        if not found.best_level and found.alpha and found.point.residual < math.inf:
            found = chosen_by(rule, objective, found, self.goal)
        return found._replace(fits=self.accepts(found.point))

    def last_effort(self, objective: Objective) -> Effort:
        return SPLIT if objective.penalty.transform and objective.p < 2 else ANSWER

    def polish(self, objective: Objective, found: Candidate) -> Candidate:
        """The answer in this valley, with its proof."""
        effort = self.last_effort(objective)
        if not found.is_polished:
            found = self.choose(objective, found)
            found = found._replace(point=minimise(objective, found.point, found.alpha, effort))
        point = proved(objective, found.point, found.alpha, effort)
        if found.fits and not self.accepts(point):  # α was chosen on a rougher minimiser
            lower = Candidate(point, found.alpha / math.sqrt(2), False)
            lower = continuation.lower_alpha(objective, lower, self.goal, effort, CORRECTIONS)
            point = proved(objective, lower.point, lower.alpha, effort)
            found = found._replace(alpha=lower.alpha)
        return found._replace(point=point, fits=self.accepts(point), is_polished=True)


class GivenAlpha(Request):
    def approach(self, objective: Objective, start: Candidate) -> Candidate:
        point, alpha = start.point, start.alpha
        while alpha > self.alpha and (limit := patience(objective, point)):
            point = by_steps(objective, point, alpha, ROUGH, min(limit, ROUGH.steps))
            alpha /= STRIDE
        return Candidate(point, self.alpha, False)

    def settle(self, objective: Objective, start: Candidate) -> Candidate:
        above = continuation.lower_alpha(objective, start, 0.0, ROUGH, least_alpha=self.alpha)
        point = minimise(objective, above.point, self.alpha, ROUGH)
        return Candidate(point, self.alpha, self.accepts(point))

    def after_fit(self, objective: Objective, point: Point) -> Candidate:
        return self.settle(objective, Candidate(point, self.alpha, False))

    from_near = after_fit

    def is_convincing(self, objective: Objective, found: Candidate) -> bool:
        """Any valley has a minimum at this α, so that says nothing."""
        return verdict.leaves_noise(objective, found.point)

    def choose(self, objective: Objective, found: Candidate) -> Candidate:
        return found._replace(alpha=self.alpha, fits=self.accepts(found.point))

    def last_effort(self, objective: Objective) -> Effort:
        return OPTIMAL


class GivenDelta(Request):
    @property
    def suspected(self) -> float:
        """The visible noise, if it clearly exceeds δ. Attempts then stop there."""
        is_larger = self.visible.least > self.delta and self.visible.likely > self.goal
        return self.visible.likely if is_larger else 0.0

    def settle(self, objective: Objective, start: Candidate) -> Candidate:
        return continuation.settle(objective, start, self.aim)

    def after_fit(self, objective: Objective, point: Point) -> Candidate:
        return continuation.raise_from_fit(objective, point, self.aim)

    def confirm(self, objective: Objective, found: Candidate, residual: float) -> Candidate:
        lower = continuation.lower_alpha(objective, found, residual, CLOSE)
        return lower._replace(plateau=found.plateau)

    def choose(self, objective: Objective, found: Candidate) -> Candidate:
        # Noise that seems a little above the goal neither bears δ out nor belies it.
        visible = self.visible.likely if self.visible.likely <= self.goal else self.suspected
        rule = partial(rules.with_delta, delta=self.delta, tau=self.tau, visible=visible)
        return self._by_rule(rule, objective, found)


class GivenNeither(Request):
    def settle(self, objective: Objective, start: Candidate) -> Candidate:
        found = self.choose(objective, start._replace(best_level=None))
        return found._replace(fits=verdict.leaves_noise(objective, found.point))

    def after_fit(self, objective: Objective, point: Point) -> Candidate:
        """With data to spare, the fit itself gives the noise, and α is raised up to that."""
        size, spare = objective.data.size, objective.data.size - objective.unknowns
        if spare < verdict.LEAST_SPARE:
            return self.from_near(objective, point)
        noise = max(point.residual * math.sqrt(size / spare), EXACT * objective.signal / 2)
        found = continuation.raise_from_fit(objective, point, noise)
        return found._replace(fits=found.fits and verdict.leaves_noise(objective, found.point))

    def choose(self, objective: Objective, found: Candidate) -> Candidate:
        return self._by_rule(rules.without_delta, objective, found)


def request_for(
    objective: Objective, delta: float | None, tau: float, alpha: float | None
) -> Request:
    """A given α comes first, then a given δ."""
    assumed = ASSUMED_NOISE * objective.signal
    is_direct = objective.is_small or objective.operator.has_jacobian  # their steps are exact
    least = 0.0 if is_direct else PRETENDED_NOISE * objective.signal
    if alpha:
        return GivenAlpha(max(least, delta or assumed), delta or 0.0, alpha)
    visible = verdict.visible_noise(objective)
    if delta is None:
        return GivenNeither(max(least, visible.likely or assumed), visible=visible)
    request = GivenDelta(delta, delta, tau=tau, visible=visible)
    return replace(request, noise=max(least, delta, request.suspected))


def reconsidered(request: Request, found: Candidate) -> Request | None:
    """For a second search, if the best failure shows that the visible noise was none."""
    if isinstance(request, GivenDelta) and found.noise < request.suspected / 2:
        return replace(request, noise=request.delta, visible=verdict.Visible())
    return None
