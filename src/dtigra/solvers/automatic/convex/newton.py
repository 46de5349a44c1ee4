"""The Newton core: a primal-dual interior-point method for

    Φ(x) = ½ ‖A x - b‖² + Σ |v_i|^p / p,    v = L x,    low <= x <= high,

where α and the weights are part of L. Each |v_i| is bounded by a t_i, and each inequality has a
multiplier. A minimiser is where the gradient balances the multipliers, and the product of each
multiplier with its inequality's room is zero. Newton's method follows the *central path*, on which
all those products are equal, down to zero, by Mehrotra's predictor and corrector (1992).

Once all but x is eliminated, a step solves (AᵀA + LᵀDL + E) h = -gradient, with D from the
penalty and a diagonal E from the bounds. D grows without limit at a kink, and E on a bound. So the
trace of A (AᵀA + LᵀDL + E)⁻¹ Aᵀ counts the degrees of freedom, whatever the penalty.

The multipliers are a point of the dual problem, whose value is below the minimum. That is the
proof.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import scipy  # whose parts load when they are first used

from dtigra.arrays import Array, Matrix, Vector
from dtigra.solvers.automatic.convex.cones import Bend, Cones, Moves, Squares, inner, refreshed
from dtigra.solvers.automatic.convex.factor import Factorisation
from dtigra.solvers.automatic.convex.system import System

MOST_STEPS = 100
TO_THE_EDGE = 0.99  # the share of the way to an inequality that a step may go
NEARLY = 1e-4  # of Φ: the products below which a proof is tried
ROUNDING = 1e-15  # of a sum, over the sum of its terms' sizes
STEADY = 100  # rounding in the gradient may move x by one part in so many
WIDEST_MARGIN = 0.25  # of the room between two bounds, by which the start is moved inside
WIDEST_GAP = 0.5  # of Φ: beyond it, digits cancel in the dual's value
MEETING = 0.5  # a trial that takes this share of the room to a bound is headed for the bound,
FADING = 0.25  # and one that takes this share of a t is headed for the kink
FOR_ZEROS = 1e-6  # of Φ: what exact zeros may cost, if no landing meets the tolerance
STALLED = 0.9  # a step that leaves this share of the gap has met rounding,
SPENT = 1e-8  # if the products are below this share of Φ. Before, a landing may just be poor.


class Proved(NamedTuple):
    x: Vector
    slopes: Vector  # of the penalty, as in `Measure`
    lower: float  # no x has a lower Φ, but for what `_Scaled.rounding` allows
    freedom: Callable[[], float]


class _Step(NamedTuple):
    x: Vector
    cones: Moves
    rooms: Vector
    forces: Vector


class _Scaled:
    """The problem for the loose unknowns, in units in which Φ is about 1 at the start."""

    def __init__(self, system: System, data: Vector, alpha: float, start: Vector) -> None:
        penalty, self.system, self.p = system.penalty, system, system.penalty.p
        if penalty.weights is None:
            weights = np.full(system.rows.shape[0], alpha)
        else:
            weights = alpha * penalty.weights[:: 2 if penalty.has_pairs else 1]
        miss = system.whole_matrix @ start - data
        cost = weights @ np.abs(system.whole_rows @ start) ** self.p / self.p
        self.unit = math.sqrt(miss @ miss / 2 + cost) or 1.0
        self.scales = weights ** (1 / self.p) * self.unit ** (1 - 2 / self.p)
        self.fixed = start.copy()
        self.fixed[system.loose] = 0
        self.matrix, self.rows = system.matrix, _scaled_rows(system.rows, self.scales)
        self.data = (data - system.whole_matrix @ self.fixed) / self.unit
        self.data_size = math.sqrt(self.data @ self.data)
        self.offset = self.scales * (system.whole_rows @ self.fixed) / self.unit
        self.low, self.high = (bound / self.unit for bound in system.bounds)
        self._row_sizes, self._rows_back = abs(self.rows), self.rows.conj().T
        self.pulling, self.sizes_back = self.matrix.T, self._row_sizes.T
        # Each finite bound is a wall, with sign · (x[place] - edge) >= 0.
        edges = np.concatenate([self.low, self.high])
        walls = np.flatnonzero(np.isfinite(edges))
        self.places, self.edges = walls % max(1, self.low.size), edges[walls]
        self.signs = np.where(walls < self.low.size, 1.0, -1.0)

    def values(self, x: Vector) -> Array:
        return np.asarray(self.rows @ x + self.offset)

    def cost(self, values: Array) -> float:
        return float((np.abs(values) ** self.p).sum()) / self.p

    def functional(self, x: Vector) -> float:
        miss = self.matrix @ x - self.data
        return float(miss @ miss) / 2 + self.cost(self.values(x))

    def rounding(self, x: Vector) -> float:
        """What Φ may be where it should be zero."""
        blurs = ROUNDING * (self._row_sizes @ np.abs(x))
        return STEADY * (ROUNDING * self.data_size) ** 2 + float((blurs**self.p).sum())

    def rooms(self, x: Vector) -> Vector:
        return np.asarray(self.signs * (x[self.places] - self.edges))

    def gathered(self, by_wall: Vector) -> Vector:
        return np.asarray(np.bincount(self.places, by_wall, self.low.size), float)

    def gradient(self, slopes: Array, forces: Vector) -> Vector:
        """Of the penalty and the walls."""
        return np.asarray((self._rows_back @ slopes).real - self.gathered(self.signs * forces))

    def whole(self, x: Vector) -> Vector:
        """All unknowns, in the caller's units. What is on a bound stays exactly on it."""
        whole, (low, high) = self.fixed.copy(), self.system.bounds
        within = np.where(x <= self.low, low, (self.unit * x).clip(low, high))
        whole[self.system.loose] = np.where(x >= self.high, high, within)
        return whole


class _Interior:
    """A point strictly inside all inequalities, with their multipliers."""

    def __init__(
        self, at: _Scaled, x: Vector, values: Array, cones: Any, rooms: Vector, forces: Vector
    ) -> None:
        self.at, self.x, self.cones, self.rooms, self.forces = at, x, cones, rooms, forces
        self._values, self._cost, miss = values, at.cost(values), at.matrix @ x - at.data
        self.functional = float(miss @ miss) / 2 + self._cost
        self.products: float = cones.products + float(rooms @ forces)
        self.count: int = cones.count + rooms.size
        self._pull = at.pulling @ miss

    @classmethod
    def near(cls, at: _Scaled, x: Vector) -> "_Interior":
        """On the central path, but for the gradient."""
        count = at.rows.shape[0] + at.places.size
        widest = WIDEST_MARGIN * (at.high - at.low)
        margins = np.minimum(1 / count / at.system.column_sizes, widest)
        x = x.clip(at.low + margins, at.high - margins)
        product, values = (at.functional(x) or ROUNDING**2) / count, at.values(x)
        cones = Squares(values) if at.p == 2 else Cones.central(at.p, values, product)
        rooms = np.maximum(at.rooms(x), margins[at.places])
        return cls(at, x, values, cones, rooms, product / rooms)

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.functional + self.cones.bend.along.sum())

    @cached_property
    def _blurs(self) -> Vector:
        """What each entry of the gradient may be where it should be zero."""
        by_misfit = self.at.system.column_sizes * math.sqrt(self.functional)
        return np.asarray(ROUNDING * (by_misfit + self.at.sizes_back @ np.abs(self.cones.slopes)))

    @cached_property
    def ridge(self) -> Vector:
        """It keeps rounding from moving x far in directions that nothing else holds."""
        sizes = self.at.system.column_sizes
        effects = sizes * self.x
        reach = max(math.sqrt(effects @ effects), self.at.data_size, 1.0)
        return STEADY * sizes * np.maximum(self._blurs / reach, ROUNDING**2 * sizes)

    def hessian(self, bend: Bend) -> tuple[Matrix, Vector]:
        """B and E of factor.py."""
        by_walls = self.at.gathered(self.forces / self.rooms)
        return _bent_rows(self.at.rows, bend), by_walls + self.ridge

    def _step(self, factor: Factorisation, aim: Any, pushes: Vector) -> _Step:
        """`aim` and `pushes` are what the multipliers would do if x stayed."""
        at, cones = self.at, self.cones
        gradient = self._pull + at.gradient(cones.slopes + cones.shift(aim), self.forces + pushes)
        x = -factor.solve(gradient)
        rooms = at.signs * x[at.places]
        forces = pushes - self.forces / self.rooms * rooms
        return _Step(x, cones.moves(aim, at.rows @ x), rooms, forces)

    def step_by(self, factor: Factorisation, share: float) -> _Step:
        """It would take this share off the products."""
        return self._step(factor, self.cones.aim_by(share), -share * self.forces)

    def _longest(self, step: _Step) -> float:
        """The share of the step, at most 1, that stays inside all inequalities."""
        paces = -np.minimum(step.rooms / self.rooms, step.forces / self.forces)
        pace = max(TO_THE_EDGE, paces.max(initial=0), self.cones.pace(step.cones))
        return float(TO_THE_EDGE / pace)

    def advanced(self, factor: Factorisation, trial: _Step) -> "_Interior":
        """The less the trial gains, the nearer to the central path the corrector aims."""
        step, share = trial, self._longest(trial)
        if self.count:
            walls = (self.rooms + share * trial.rooms) @ (self.forces + share * trial.forces)
            left = (walls + self.cones.products_after(share, trial.cones)) / self.products
            product = min(left, 1.0) ** 3 * self.products / self.count
            pushes = (product - trial.rooms * trial.forces) / self.rooms - self.forces
            step = self._step(factor, self.cones.aim_at(product, trial.cones), pushes)
            share = self._longest(step)
        return self._after(share, step)

    def _after(self, share: float, step: _Step) -> "_Interior":
        at, x = self.at, self.x + share * step.x
        values, rooms = at.values(x), self.rooms + share * step.rooms
        cones = self.cones.after(share, step.cones, values)
        if rooms.size:
            rooms = refreshed(rooms, at.rooms(x), rooms)
        return _Interior(at, x, values, cones, rooms, self.forces + share * step.forces)

    def lower_bound(self, factor: Factorisation, ridge: Vector) -> float | None:
        """The dual's value, after the step that balances the gradient and keeps the products.

        None if the balance needs the factor's `ridge`, or a wall that pulls, beyond rounding. Much
        may then be left to gain in a direction in which Φ hardly bends.
        """
        at, step = self.at, self.step_by(factor, 0.0)
        slopes, forces = self.cones.slopes - step.cones[1].v, self.forces + step.forces
        imbalance = ridge * np.abs(step.x) - at.gathered(forces.clip(max=0))
        if (imbalance > self._blurs).any():
            return None
        effect, forces = at.matrix @ step.x, forces.clip(min=0)
        by_penalty = self._cost + self.cones.conjugate(slopes)
        by_penalty -= inner(slopes, self._values).sum()
        gap = effect @ effect / 2 + by_penalty + forces @ at.rooms(self.x)
        return float(self.functional - gap) if gap < WIDEST_GAP * self.functional else 0.0

    def landed(self, trial: _Step, tolerance: float) -> Vector:
        """x after the whole trial. What is headed for a bound or a kink is put exactly there."""
        at, x = self.at, self.x + trial.x
        if at.p < 2 and not at.system.penalty.transform:
            x = self._with_zeros(x, trial, tolerance)
        is_met = trial.rooms < -MEETING * self.rooms
        x[at.places[is_met]] = at.edges[is_met]
        return x.clip(at.low, at.high)

    def _with_zeros(self, x: Vector, trial: _Step, tolerance: float) -> Vector:
        """For p > 1 such an unknown is not zero, but as small as its slope says."""
        at, cones = self.at, self.cones
        slopes = cones.slopes - trial.cones[1].v
        tiny = 0 * slopes if at.p == 1 else slopes * np.abs(slopes) ** (1 / (at.p - 1) - 1)
        is_fading = trial.cones[0].t < -FADING * cones.primal.t
        is_fading &= at.scales > 0  # a free unknown has no kink
        is_fading = is_fading.repeat(2 if np.iscomplexobj(tiny) else 1)[at.system.loose]
        tiny = (tiny / np.where(at.scales, at.scales, 1)).view(float)[at.system.loose]
        is_harmless = (at.system.column_sizes * (x - tiny)) ** 2 < tolerance * self.functional
        return np.where(is_fading & is_harmless, tiny, x)

    def slopes(self, alpha: float) -> Vector:
        """In the caller's units."""
        return np.asarray(self.at.unit * self.at.scales / alpha * self.cones.slopes).view(float)


def minimum(
    system: System,
    data: Vector,
    alpha: float,
    start: Vector,
    tolerance: float,
    permit: Callable[[], None],
) -> Proved:
    """Stop once Φ is proved to be within the share `tolerance` of its minimum, or gains no more.

    The start lies within the bounds. `permit` is called before each step, and may raise.
    """
    at = _Scaled(system, data, alpha, start)
    x = start[system.loose] / at.unit
    least, lower, gap = at.functional(x), 0.0, math.inf
    if not x.size:
        slopes = system.penalty.measure(start).slopes
        return Proved(start, slopes, at.unit**2 * least, lambda: 0.0)
    here = ahead = _Interior.near(at, x)
    if not least:
        return Proved(start, system.penalty.measure(start).slopes, 0.0, partial(_freedom, here))
    # Rounding may end the path in either way. The best x and the best bound so far still hold.
    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        for number in range(MOST_STEPS):
            permit()
            here = ahead
            if here.count or number % 2 == 0:  # without inequalities, only the ridge changes
                factor, ridge = system.form.factorised(*here.hessian(here.cones.bend)), here.ridge
            trial, rounding = here.step_by(factor, 1.0), at.rounding(here.x)
            if here.products <= NEARLY * here.functional + rounding:
                bound = here.lower_bound(factor, ridge)
                lower = max(lower, bound or 0.0)
                landed = here.landed(trial, tolerance)
                # Exact zeros and bounds are worth a rise within the tolerance.
                if (value := at.functional(landed)) <= (1 + tolerance) * least:
                    x, least = landed, value
                before, gap = gap, least - lower
                if gap <= tolerance * least + rounding:
                    break
                # Steps that the ridge holds back gain little at first, but it shrinks as x grows.
                is_stalled = bound is not None and not gap < STALLED * before
                if is_stalled and here.products <= min(tolerance, SPENT) * least + rounding:
                    break
            ahead = here.advanced(factor, trial)
            if not ahead.is_finite:
                break
    allowed = max(tolerance, FOR_ZEROS if at.p == 1 else 0.0)
    if (1 + allowed) * here.functional + at.rounding(here.x) < least:  # no landing was as good
        x = here.x
    lower = at.unit**2 * (lower + at.rounding(x))
    return Proved(at.whole(x), here.slopes(alpha), lower, partial(_freedom, here))


def _freedom(end: _Interior) -> float:
    return end.at.system.form.freedom(*end.hessian(end.cones.central_bend))


def _scaled_rows(rows: Matrix, scales: Array) -> Matrix:
    """If sparse, it shares its indices with `rows`, which `System` has sorted for that reason."""
    if not scipy.sparse.issparse(rows):
        return scales[:, None] * rows
    entries = rows.data * scales.repeat(np.diff(rows.indptr))
    return scipy.sparse.csr_array((entries, rows.indices, rows.indptr), rows.shape)


def _bent_rows(rows: Matrix, bend: Bend) -> Matrix:
    """B with BᵀB = LᵀDL."""
    if not np.iscomplexobj(rows):
        return _scaled_rows(rows, np.sqrt(bend.along))
    along = _scaled_rows(rows, np.sqrt(bend.along) / bend.direction).real
    across = _scaled_rows(rows, np.sqrt(bend.across) / bend.direction).imag
    if scipy.sparse.issparse(rows):
        return scipy.sparse.vstack([along, across], "csr")
    return np.vstack([along, across])
