"""Which starts are followed, and in what order. That depends on the kind of problem."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.solvers.automatic import starts
from dtigra.solvers.automatic.alpha import Candidate, Goal, fit_first, follow, lower_alpha
from dtigra.solvers.automatic.level import ROUGH
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.scouts import is_sparse, scouts
from dtigra.solvers.automatic.verdict import distance, looks_stuck

ATTEMPTS = 12  # from directions of our own
LEFT_OUT = 0.25, 0.75, 0  # in turn, this share of the windows, as narrow ones can mislead
SPREADS = (0.1, 0.2, 0.4, 0.8, 1.6) * 8  # of the logarithms of further starts around x0
SCOUTS = 32, 64, 128, 256  # in each round
SCOUTED = 0.03  # of the signal: a scout that fits so closely is followed, whatever δ is


class Attempt(NamedTuple):
    found: Candidate
    is_conclusive: bool = False  # there is no reason to search on


class Terrain:
    """What kind of problem this is. A question that costs evaluations is asked when it matters."""

    def __init__(self, objective: Objective, zero: Point) -> None:
        self.objective, self.zero = objective, zero
        self.windows = list(objective.operator.windows())
        self.lacks_data = objective.data.size < objective.unknowns and objective.p < 2
        self.suits_scouts = not (objective.is_small or self.windows or objective.p == 2)
        # A fit that the gradient at zero leads to is trusted, unless a search is cheap or advised.
        self.leads_from_zero = starts.has_slope(zero) and not (self.windows or objective.is_small)

    @cached_property
    def is_convex(self) -> bool:
        return starts.is_affine(self.objective)

    @property
    def needs_scouts(self) -> bool:
        """Wrong valleys are likely to fit the data too, or the gradient gives no first hint."""
        is_blind = self.lacks_data or not starts.has_slope(self.zero)
        return self.suits_scouts and is_blind and not self.is_convex

    def windows_from(self, share: float) -> list[Vector]:
        return self.windows[int(share * len(self.windows)) :]

    def is_suspect(self, x: Vector) -> bool:
        """With fewer data than unknowns, almost any valley holds a fit that is not sparse."""
        return self.lacks_data and not is_sparse(self.objective, x) and not self.is_convex

    def is_worth_fitting_first(self, found: Candidate, goal: Goal) -> bool:
        """Not if that would end in a false minimum, or fit only noise."""
        can_fit_noise = 2 * self.objective.unknowns > self.objective.data.size
        is_far = found.point.residual > 5 * goal.residual
        has_traps = self.windows or self.needs_scouts
        return not (found.fits or has_traps) and (is_far or not can_fit_noise)


def _near_parameters(terrain: Terrain, x0: Vector, goal: Goal) -> Iterator[Attempt]:
    """Few unknowns are usually parameters, whose start gives their signs and rough sizes."""
    random, objective = np.random.default_rng(0), terrain.objective
    others = [(follow, 0), *((fit_first, spread) for spread in SPREADS)] if x0.any() else []
    for way, spread in [(fit_first, 0), *others]:
        found = way(objective, x0 * np.exp(random.normal(0, spread, x0.size)), goal)
        is_trusted = found.fits and not terrain.is_suspect(found.point.x)
        yield Attempt(found, is_trusted or terrain.is_convex)


def _from_directions(
    terrain: Terrain, x0: Vector | None, goal: Goal, noise: float
) -> Iterator[Attempt]:
    objective = terrain.objective
    for number, direction in enumerate(islice(starts.directions(terrain.zero), ATTEMPTS)):
        windows = terrain.windows_from(LEFT_OUT[number % len(LEFT_OUT)])
        x = starts.through_windows(objective, direction, windows, noise)
        found, is_first = follow(objective, x, goal), number == 0
        if (objective.is_small or is_first) and terrain.is_worth_fitting_first(found, goal):
            yield Attempt(found)
            found = fit_first(objective, x0 if is_first and x0 is not None else found.point.x, goal)
        is_fit = not looks_stuck(objective, found.point) if goal.alpha else found.fits
        is_led = is_first and terrain.leads_from_zero and is_fit
        yield Attempt(
            found, (is_led and not terrain.is_suspect(found.point.x)) or terrain.is_convex
        )


def _from_scouts(
    terrain: Terrain, goal: Goal, noise: float, others: Iterator[Attempt]
) -> Iterator[Attempt]:
    """Follow each scout that fits. After a round, follow its best, and then one of the `others`."""
    # Scouts could go on for long, so they leave a part of the budget for the answer.
    objective = replace(terrain.objective, budget=0.9 * terrain.objective.budget)
    enough = max(1.1 * noise, SCOUTED * objective.signal)
    reports = scouts(objective, terrain.zero, enough)
    for count in SCOUTS:
        unfitted = []
        for report in islice(reports, count):
            if not report.fits:
                unfitted.append(report)
                continue
            found = follow(objective, report.x, goal)
            # For p > 1 the minimiser is less sparse than the scout that found its valley.
            sparsest = report.x if distance(found.point.x, report.x) < 0.5 else found.point.x
            yield Attempt(found, found.fits and is_sparse(objective, sparsest))
        if unfitted:
            found = follow(objective, min(unfitted, key=lambda each: each.score).x, goal)
            is_fit = found.fits and not goal.alpha
            yield Attempt(found, is_fit and is_sparse(objective, found.point.x))
        yield from islice(others, 1)


def _from_start(terrain: Terrain, x0: Vector, goal: Goal, noise: float) -> Iterator[Attempt]:
    """A start that explains little of the data is trusted for its direction at most."""
    objective, near = terrain.objective, 0.9 * terrain.objective.signal
    point = objective.at(x0)
    if (is_near := point.residual < near) and goal.alpha:  # a warm start
        found = lower_alpha(objective, Candidate(point, goal.alpha, False), goal, ROUGH)
    elif is_near:
        found = follow(objective, x0, goal)
    else:
        windows = terrain.windows_from(LEFT_OUT[0])
        noise = max(noise, goal.residual / starts.WINDOW_TAU)  # no closer than the goal asks
        x = starts.through_windows(objective, x0, windows, noise)
        if (terrain.needs_scouts or terrain.is_convex) and not objective.at(x).residual < near:
            return
        found = follow(objective, x, goal)
    is_vouched = is_near or not goal.alpha  # by the user, or by the discrepancy
    yield Attempt(found, found.fits and is_vouched and not terrain.is_suspect(found.point.x))


def attempts(terrain: Terrain, x0: Vector | None, goal: Goal, noise: float) -> Iterator[Attempt]:
    """First from x0, if there is one, and then from starts of our own."""
    objective, others = terrain.objective, _from_directions(terrain, x0, goal, noise)
    if x0 is not None and objective.is_small:
        yield from _near_parameters(terrain, x0, goal)
    elif x0 is not None:
        yield from _from_start(terrain, x0, goal, noise)
    if terrain.suits_scouts:
        yield from islice(others, 0 if terrain.needs_scouts else 4)
        yield from _from_scouts(terrain, goal, noise, others)
    yield from others
