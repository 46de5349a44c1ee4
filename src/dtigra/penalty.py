"""The penalty (1/p) Σ weights_i |L(x - prior)|_i^p over low <= x <= high, which α multiplies.

Equation (1.1) is the case without weights, L, prior or bounds. All arrays here are real vectors.
A complex value is a pair of entries, which share its weight and its modulus.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dtigra import spaces
from dtigra.arrays import Mask, Matrix, Vector
from dtigra.bounds import Bounds
from dtigra.kernels.powers import dot, signed_power
from dtigra.kernels.shrinkage import shrink

ALMOST_FREE = 1e-6  # of the usual weight^(1/p)
_PROBES = 64


class Transform(NamedTuple):
    """L, with its plain transpose."""

    apply: Callable[[Vector], Vector]
    transposed: Callable[[Vector], Vector]
    rows: int
    is_complex: bool  # its values are
    matrix: Callable[[], Matrix] | None  # makes L as a matrix, if there is a formula for that


class Smoothing(NamedTuple):
    """For the Moreau envelope, with this softness μ, of the penalty at L x + μ multiplier."""

    multiplier: Vector
    softness: float


class Measure(NamedTuple):
    """The penalty at one x."""

    cost: float  # p times its value
    slopes: Vector  # its gradient with respect to the values L(x - prior)
    dual: Vector  # and with respect to x
    slack: float = 0.0  # of the cost: how far the slopes are from belonging to this x


@dataclass(frozen=True, eq=False)
class Penalty:
    p: float
    weights: Vector | None = None
    prior: Vector | None = None
    bounds: Bounds | None = None
    transform: Transform | None = None
    is_complex: bool = False  # x is

    # What kind it is

    @cached_property
    def has_pairs(self) -> bool:
        """It acts on the moduli of complex values."""
        return self.transform.is_complex if self.transform else self.is_complex

    @cached_property
    def is_entrywise(self) -> bool:
        """It is a sum over the entries of x."""
        return not self.transform and (self.p == 2 or not self.is_complex)

    @property
    def is_plain(self) -> bool:
        """It is the paper's."""
        return self.is_entrywise and self.weights is None and not self.bounds

    @property
    def spares_some(self) -> bool:
        """Some changes of x may cost nothing, or next to nothing."""
        return self.transform is not None or self.is_free is not None

    @cached_property
    def is_free(self) -> Mask | None:
        """Those unknowns, if any, that it leaves alone beside one of weight 1."""
        if self.transform:
            is_free = self.stiffness == 0
        else:
            is_free = np.asarray(self._weighted(np.ones(1)) < ALMOST_FREE**self.p)
        return is_free if is_free.any() else None

    @cached_property
    def stiffness(self) -> Vector:
        """About the diagonal of Lᵀ W L. W is the weights if p = 2, and else 1 where they count."""
        assert self.transform
        weights, random = self._weighted(np.ones(self.transform.rows)), np.random.default_rng(0)
        roots = np.sqrt(weights) if self.p == 2 else np.sign(weights)
        probes = (roots * random.standard_normal(roots.size) for _ in range(_PROBES))
        return np.asarray(sum(self.transform.transposed(z) ** 2 for z in probes)) / _PROBES

    @cached_property
    def simplest(self) -> "Penalty":
        """‖x‖², over the same bounds."""
        return Penalty(2.0, bounds=self.bounds, is_complex=self.is_complex)

    # Its value and its slopes

    def values(self, x: Vector) -> Vector:
        """L(x - prior)."""
        offset = x if self.prior is None else x - self.prior
        return self.transform.apply(offset) if self.transform else offset

    def moduli(self, values: Vector) -> Vector:
        return np.hypot(values[0::2], values[1::2]).repeat(2) if self.has_pairs else np.abs(values)

    def slopes(self, values: Vector) -> Vector:
        """weights J_p(values), where J_p(t) = |t|^(p-2) t."""
        return self._weighted(self._radially(values, lambda t: spaces.flat_duality_map(t, self.p)))

    def measure(self, x: Vector, slopes: Vector | None = None) -> Measure:
        """At a kink the slopes are not unique, so a minimiser may give those that it has found."""
        values = self.values(x)
        own = self.slopes(values)
        if slopes is None:
            return Measure(dot(own, values), own, self._dual(own))
        slack = float(np.abs(self._by_pairs((own - slopes) * values)).sum())
        return Measure(dot(own, values), slopes, self._dual(slopes), slack)

    def cost_of_errors(self, errors: Vector) -> float:
        """About `Measure.cost` for errors of these sizes, in an x that would cost nothing."""
        signs = np.random.default_rng(0).choice([-1.0, 1.0], errors.size)
        return replace(self, prior=None).measure(signs * errors).cost

    def smoothed(self, x: Vector, smoothing: Smoothing) -> Measure:
        """The least of penalty(s) + ‖s - t‖² / 2μ over s, for the shifted values t."""
        multiplier, softness = smoothing
        shifted = self.values(x) + softness * multiplier
        nearest = self._shrunk(shifted, softness, self.p)
        slopes = (shifted - nearest) / softness
        cost = dot(slopes, nearest) + self.p * softness / 2 * dot(slopes, slopes)
        return Measure(cost, slopes, self._dual(slopes))

    def gradient(
        self, x: Vector, pull: Vector, dual: Vector, alpha: float, kink: float | None = None
    ) -> Vector:
        """∇Φ_α from the gradients of the misfit and of the penalty, as far as x can follow it.

        Without a transform, it is the subgradient nearest to zero. `kink` is the slope of |t|^p / p
        just beside zero.
        """
        gradient, kink = pull + alpha * dual, float(self.p == 1) if kink is None else kink
        if kink and not (self.transform or dual.all()):
            at_kink = self._shrunk(pull, float(alpha * kink), 1.0)
            gradient = np.where(self.moduli(dual), gradient, at_kink)
        return self.bounds.unblocked(x, gradient) if self.bounds else gradient

    def dual_norm(self, gradient: Vector) -> float:
        """‖weights^(-1/p) gradient‖_q. A free unknown counts with weight 1, as all do under L."""
        if self.weights is not None and not self.transform:
            gradient = gradient / signed_power(np.where(self.weights, self.weights, 1), 1 / self.p)
        sizes = np.hypot(gradient[0::2], gradient[1::2]) if self.is_complex else gradient
        return spaces.norm(sizes, spaces.conjugate(self.p))

    # Its proximal step

    def inside(self, x: Vector) -> Vector:
        """The nearest point within the bounds."""
        return self.bounds.clip(x) if self.bounds else x

    def proximal(self, v: Vector, reach: Vector) -> Vector:
        """The z that minimises Σ (z_i - v_i)² / (2 reach_i) + penalty(z), for a prior of zero.

        No formula gives that under a transform. Then this step only keeps to the bounds, and the
        penalty's gradient must be in v.
        """
        return self.inside(v if self.transform else self._shrunk(v, reach, self.p))

    def nearest_slopes(self, slopes: Vector, reach: float) -> Vector:
        """The proximal step of the penalty's conjugate, by Moreau's identity."""
        return slopes - reach * self._shrunk(slopes / reach, 1 / reach, self.p)

    def stopped_at_kinks(self, z: Vector, guide: Vector) -> Vector:
        """z, with zero wherever it lies beyond a kink, as seen from `guide`."""
        if self.p == 2 or self.transform:
            return z
        is_beyond = self._by_pairs(z * guide) < 0
        return np.where(is_beyond if self.is_free is None else is_beyond & ~self.is_free, 0.0, z)

    def shared(self, sizes: Vector) -> Vector:
        """Their mean over each pair that the proximal step treats as one."""
        return sizes if self.is_entrywise or self.transform else self._by_pairs(sizes)

    def _shrunk(self, values: Vector, reach: Vector | float, p: float) -> Vector:
        weights = self._weighted(np.full(values.size, reach) if isinstance(reach, float) else reach)
        return self._radially(values, lambda t: shrink(t, weights, p))

    def _radially(self, values: Vector, function: Callable[[Vector], Vector]) -> Vector:
        """An odd function, which for complex values changes the modulus and keeps the phase."""
        if not self.has_pairs:
            return function(values)
        moduli = self.moduli(values)
        return function(moduli) * (values / np.where(moduli, moduli, 1))

    def _by_pairs(self, v: Vector) -> Vector:
        return ((v[0::2] + v[1::2]) / 2).repeat(2) if self.has_pairs else v

    def _weighted(self, v: Vector) -> Vector:
        return v if self.weights is None else self.weights * v

    def _dual(self, slopes: Vector) -> Vector:
        return self.transform.transposed(slopes) if self.transform else slopes
