"""The stages of a search. Each makes attempts from one kind of start; plans.py orders them."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.solvers.automatic import starts
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.continuation import plain_fit
from dtigra.solvers.automatic.cost import patience
from dtigra.solvers.automatic.requests import Request
from dtigra.solvers.automatic.scouts import is_sparse, scouts
from dtigra.solvers.automatic.terrain import Terrain
from dtigra.solvers.automatic.verdict import leaves_noise
from dtigra.solvers.automatic.ways import fit_first, follow, on_linear_models

DIRECTIONS = 12  # of our own, in all stages together
LEFT_OUT = 0.25, 0.75, 0  # in turn, this share of the windows, as narrow ones can mislead
SPREADS = (0.1, 0.2, 0.4, 0.8, 1.6) * 8  # of the logarithms of further starts around x0
WITHIN_BOUNDS = 40  # starts
NEAR = 0.9  # of the signal: a start with a smaller residual explains something
FAR = 5  # times the aim: a path that ends above this has not just reached the noise
SCOUTS = 32, 64, 128, 256  # in each round
SCOUTED = 0.03  # of the signal: a scout that fits so closely is followed, whatever δ is
SCOUTS_SHARE = 0.9  # of the budget; the rest is kept for the answer


class Attempt(NamedTuple):
    found: Candidate
    is_conclusive: bool = False  # there is no reason to search on


class Attempts:
    def __init__(self, terrain: Terrain, request: Request, x0: Vector | None) -> None:
        self.terrain, self.objective, self.request, self.x0 = (
            terrain,
            terrain.objective,
            request,
            x0,
        )

    def _judged(self, found: Candidate, is_good: bool) -> Attempt:
        return Attempt(found, is_good and not self.terrain.is_suspect(found.point.x))

    def the_only_valley(self) -> Iterator[Attempt]:
        """A convex problem needs no search, but only a start for its path."""
        objective, request, zero = self.objective, self.request, self.terrain.zero
        start = zero if self.x0 is None else objective.at(self.x0)
        is_near, takes_steps = start.residual < NEAR * objective.signal, patience(objective, zero)
        if request.alpha and (is_near or not takes_steps):
            start = min(zero, start, key=lambda point: point.functional(request.alpha))
            yield Attempt(Candidate(start, request.alpha, False), True)
            return
        x = (
            start.x
            if is_near
            else starts.sized(objective, next(starts.directions(objective, zero)))
        )
        first = request.first_level(objective, x)
        yield Attempt(request.approach(objective, first) if takes_steps else first, True)

    # From the user's start

    def around_x0(self) -> Iterator[Attempt]:
        """Few unknowns are usually parameters, whose start gives their signs and rough sizes."""
        if (x0 := self.x0) is None:
            return
        random = np.random.default_rng(0)
        others = [(follow, 0), *((fit_first, spread) for spread in SPREADS)] if x0.any() else []
        for way, spread in [(fit_first, 0), *others]:
            found = way(
                self.objective, x0 * np.exp(random.normal(0, spread, x0.size)), self.request
            )
            yield self._judged(found, found.fits)

    def from_x0(self) -> Iterator[Attempt]:
        """A start that explains little of the data is trusted for its direction at most."""
        return self._from_x0(has_better_start=False)

    def from_x0_if_near(self) -> Iterator[Attempt]:
        return self._from_x0(has_better_start=True)

    def _from_x0(self, has_better_start: bool) -> Iterator[Attempt]:
        objective, request, near = self.objective, self.request, NEAR * self.objective.signal
        if self.x0 is None:
            return
        if (point := objective.at(self.x0)).residual < near:
            found = request.from_near(objective, point)
            yield self._judged(found, found.fits)
            return
        noise = max(request.noise, request.aim / starts.WINDOW_TAU)  # no closer than the rule asks
        x = starts.through_windows(
            objective, self.x0, self.terrain.windows_from(LEFT_OUT[0]), noise
        )
        if has_better_start and not objective.at(x).residual < near:
            return
        found = follow(objective, x, request)
        yield self._judged(found, request.is_convincing(objective, found))

    def one_path(self) -> Iterator[Attempt]:
        """From x0 or zero. Jacobians are dear, so a fit is doubted only where zero is flat."""
        objective, terrain, aim = self.objective, self.terrain, self.request.aim
        if self.x0 is None:
            start, is_hopeless = terrain.zero, not terrain.has_slope
        elif objective.is_small:  # as in `fit_first`
            start = plain_fit(objective, self.x0, aim)
            is_hopeless = 0 < aim < start.residual
        else:
            start, is_hopeless = objective.at(self.x0), False
        if is_hopeless:
            return
        found = on_linear_models(objective, start, self.request)
        is_dense = terrain.lacks_data and not is_sparse(objective, found.point.x)
        is_down_to_noise = found.point.residual <= aim or leaves_noise(objective, found.point)
        is_done = found.fits or (found.is_polished and is_down_to_noise and not objective.is_small)
        yield Attempt(found, is_done and (not is_dense or terrain.has_slope))

    def within_bounds(self) -> Iterator[Attempt]:
        """Bounds on both sides of a parameter say where to look for it."""
        objective, bounds = self.objective, self.objective.penalty.bounds
        if not (bounds and (is_boxed := np.isfinite(bounds.high - bounds.low)).any()):
            return
        random, rest = (
            np.random.default_rng(0),
            starts.typical(objective) if self.x0 is None else self.x0,
        )
        for _ in range(WITHIN_BOUNDS):
            drawn = bounds.low + random.random(objective.unknowns) * (bounds.high - bounds.low)
            yield Attempt(fit_first(objective, np.where(is_boxed, drawn, rest), self.request))

    # From directions of our own

    @cached_property
    def _paths(self) -> Iterator[Candidate]:
        """One from each direction. The stages share them, so that none is followed twice."""
        objective, terrain, request = self.objective, self.terrain, self.request

        def path(number: int, direction: Vector) -> Candidate:
            windows = terrain.windows_from(LEFT_OUT[number % len(LEFT_OUT)])
            x = starts.through_windows(objective, direction, windows, request.noise)
            return follow(objective, x, request)

        return map(path, range(DIRECTIONS), starts.directions(objective, terrain.zero))

    def directions(self) -> Iterator[Attempt]:
        return map(Attempt, self._paths)

    def three_directions(self) -> Iterator[Attempt]:
        return islice(self.directions(), 3)

    def downhill(self) -> Iterator[Attempt]:
        """The first direction. If that is the gradient at zero, a good fit from it is trusted."""
        for found in self._both_ways(next(self._paths), self.x0):
            is_led = self.terrain.has_slope and self.request.is_convincing(self.objective, found)
            yield self._judged(found, is_led)

    def directions_both_ways(self) -> Iterator[Attempt]:
        for number, found in enumerate(self._paths):
            yield from map(Attempt, self._both_ways(found, None if number else self.x0))

    def _both_ways(self, found: Candidate, x0: Vector | None) -> Iterator[Candidate]:
        """The end of a path. If it failed, also a fit without penalty, unless that fits noise."""
        objective = self.objective
        yield found
        can_fit_noise = 2 * objective.unknowns > objective.data.size
        is_far = found.point.residual > FAR * max(self.request.aim, self.request.noise)
        if not found.fits and (is_far or not can_fit_noise):
            x = found.point.x if x0 is None else x0
            plateau = found if leaves_noise(objective, found.point) else None
            yield fit_first(objective, x, self.request)._replace(plateau=plateau)

    # From spikes

    def scouts(self) -> Iterator[Attempt]:
        """Follow each scout that fits. After a round, follow its best, and then a direction."""
        if not self.terrain.seeks_sparsity:
            return
        objective = self.objective.within(self.objective.budget.part(SCOUTS_SHARE))
        enough = max(1.1 * self.request.noise, SCOUTED * objective.signal)
        reports = scouts(objective, self.terrain.zero, enough)
        for count in SCOUTS:
            unfitted = []
            for report in islice(reports, count):
                if not report.fits:
                    unfitted.append(report)
                    continue
                found = follow(objective, report.x, self.request)
                # For p > 1 the minimiser is less sparse than the scout that found its valley.
                sparsest = (
                    report.x if objective.distance(found.point.x, report.x) < 0.5 else found.point.x
                )
                yield Attempt(found, found.fits and is_sparse(objective, sparsest))
            if unfitted:
                found = follow(
                    objective, min(unfitted, key=lambda each: each.score).x, self.request
                )
                is_good = self.request.is_convincing(objective, found)
                yield Attempt(found, is_good and is_sparse(objective, found.point.x))
            yield from islice(self.directions(), 1)

    def scouts_if_flat(self) -> Iterator[Attempt]:
        if not self.terrain.has_slope:
            yield from self.scouts()


Stage = Callable[[Attempts], Iterator[Attempt]]
