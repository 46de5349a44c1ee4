"""The inequalities of newton.py, with their multipliers. A value v is real, or complex for a pair.

Each kind linearises its conditions, and eliminates its own variables. What is left is a `Bend`,
by which its slope changes with v, and a shift of that slope that aims at the central path.
"""

from typing import NamedTuple

import numpy as np

from dtigra.arrays import Array, Vector

SLIGHT = 0.1  # of the room inside an inequality: a correction that keeps a point well inside


class Bend(NamedTuple):
    """A symmetric matrix for each value, given by its two eigenvalues."""

    direction: Array  # of modulus 1
    along: Vector
    across: Vector

    def times(self, v: Array) -> Array:
        if not np.iscomplexobj(v):
            return self.along * v
        turned = v / self.direction
        return np.asarray(
            self.direction * (self.along * turned.real + 1j * self.across * turned.imag)
        )


def inner(first: Array, second: Array) -> Vector:
    return np.asarray((first.conj() * second).real)


def refreshed(summed: Array, true: Array, room: Vector) -> Array:
    """A sum of steps keeps the rounding of the largest x on the way, so it drifts from x's own.

    The true value takes its place, except where that is too coarse for the room that is left.
    """
    return np.where(np.abs(true - summed) < SLIGHT * room, true, summed)


class Ray(NamedTuple):
    """Points (t, v), which lie in the cone if |v| < t."""

    t: Vector
    v: Array

    def plus(self, share: float, other: "Ray") -> "Ray":
        return Ray(self.t + share * other.t, self.v + share * other.v)

    def dot(self, other: "Ray") -> Vector:
        return self.t * other.t + inner(self.v, other.v)

    @property
    def depth(self) -> Vector:
        """√(t² - |v|²)."""
        size = np.abs(self.v)
        return np.asarray(np.sqrt((self.t - size) * (self.t + size)))

    def pace(self, move: "Ray", depth: Vector) -> float:
        """One over the share of the move at which the first point leaves the cone."""
        t, v = self.t / depth, self.v / depth
        ahead = t * move.t - inner(v, move.v)
        aside = move.v - (ahead + move.t) / (t + 1) * v
        return float(((np.abs(aside) - ahead) / depth).max())


Moves = tuple[Ray, Ray]  # of the variables, and of their multipliers


class Cones:
    """Σ |v|^p / p for p < 2, written as Σ t^p / p with |v| <= t.

    The multiplier (λ, -s) holds the slope s. At the minimiser λ = t^(p-1), and λ t = s · v. The
    scaling W of Nesterov and Todd (1997) takes the multiplier to where W⁻¹ takes (t, v).
    """

    def __init__(self, p: float, primal: Ray, dual: Ray) -> None:
        self.p, self.primal, self.dual = p, primal, dual
        self.count, self.slopes = primal.t.size, -dual.v
        products = primal.dot(dual)
        self.products = float(products.sum())
        self._depths = ours, theirs = primal.depth, dual.depth
        twice_cosh = np.sqrt(2 + 2 * products / (ours * theirs))
        self._w = Ray(
            (primal.t / ours + dual.t / theirs) / twice_cosh,
            (primal.v / ours - dual.v / theirs) / twice_cosh,
        )
        unit = np.sqrt(square := ours / theirs)
        self._scalings = {1: (self._w, unit), -1: (Ray(self._w.t, -self._w.v), 1 / unit)}
        self._middle = self._scaled(dual, 1)
        # The conditions for t, in the units of W⁻².
        self._lack = primal.t ** (p - 1) - dual.t
        self._growth = (p - 1) * dual.t / primal.t  # of λ with t
        stiffness = self._growth * square
        stretch = 2 * self._w.t**2 - 1
        self._pivot = (stretch + stiffness) / square
        self._coupling = 2 * self._w.t * self._w.v / square
        along = (1 + stiffness * stretch) / (stretch + stiffness)
        has_pairs = np.iscomplexobj(primal.v)
        direction = np.exp(1j * np.angle(self._w.v)) if has_pairs else np.ones(self.count)
        self.bend = Bend(direction, along / square, 1 / square)

    @classmethod
    def central(cls, p: float, values: Array, product: float) -> "Cones":
        """About these values, with λ = t^(p-1) and every product near this one."""
        sizes = np.abs(values)
        t = sizes + product / (sizes + product ** (1 / p)) ** (p - 1)
        return cls(p, Ray(t, values), Ray(t ** (p - 1), -(t ** (p - 2)) * values))

    @property
    def central_bend(self) -> Bend:
        """The penalty's own. Across a pair, `bend` is that only on the central path."""
        return self.bend._replace(across=self.dual.t / self.primal.t)

    def _scaled(self, ray: Ray, power: int) -> Ray:
        """W ray for the power 1, and W⁻¹ ray for -1."""
        w, unit = self._scalings[power]
        along = inner(w.v, ray.v)
        return Ray(unit * (w.t * ray.t + along), unit * (ray.v + (ray.t + along / (1 + w.t)) * w.v))

    def aim_by(self, share: float) -> Ray:
        """The multiplier's move, were (t, v) to stay, that takes this share off the products."""
        return Ray(-share * self.dual.t, -share * self.dual.v)

    def aim_at(self, product: float, trial: Moves) -> Ray:
        """The same for a point of the central path, allowing for the curve that a trial showed."""
        a, b, middle = self._scaled(trial[0], -1), self._scaled(trial[1], 1), self._middle
        wanted = Ray(product - a.dot(b), -a.t * b.v - b.t * a.v)
        t = (middle.t * wanted.t - inner(middle.v, wanted.v)) / (self._depths[0] * self._depths[1])
        quotient = Ray(t, (wanted.v - t * middle.v) / middle.t)
        return self._scaled(quotient, -1).plus(-1, self.dual)

    def shift(self, aim: Ray) -> Array:
        return np.asarray(-aim.v - self._coupling * (aim.t - self._lack) / self._pivot)

    def moves(self, aim: Ray, change: Array) -> Moves:
        """Of (t, v) and of the multiplier, for this change of v."""
        t = (aim.t - self._lack + inner(self._coupling, change)) / self._pivot
        strength = self._lack + self._growth * t
        return Ray(t, change), Ray(strength, -self.shift(aim) - self.bend.times(change))

    def pace(self, moves: Moves) -> float:
        ours, theirs = self._depths
        return max(self.primal.pace(moves[0], ours), self.dual.pace(moves[1], theirs))

    def products_after(self, share: float, moves: Moves) -> float:
        return float(self.primal.plus(share, moves[0]).dot(self.dual.plus(share, moves[1])).sum())

    def after(self, share: float, moves: Moves, values: Array) -> "Cones":
        """`values` are those of the new x."""
        t, v = self.primal.plus(share, moves[0])
        primal = Ray(t, refreshed(v, values, t - np.abs(v)))
        return Cones(self.p, primal, self.dual.plus(share, moves[1]))

    def conjugate(self, slopes: Array) -> float:
        """Σ |s|^q / q. At p = 1 that is 0 while no |s| exceeds 1."""
        sizes = np.abs(slopes)
        if self.p == 1:
            return 0.0 if sizes.max() <= 1 else np.inf
        q = self.p / (self.p - 1)
        return float(np.sum(sizes**q)) / q


class Squares:
    """The same for p = 2, which needs no inequality."""

    count, products = 0, 0.0

    def __init__(self, values: Array) -> None:
        self.slopes, ones = values, np.ones(values.size)
        self.bend = self.central_bend = Bend(ones, ones, ones)

    def aim_by(self, share: float) -> None: ...

    def aim_at(self, product: float, trial: Moves) -> None: ...

    def shift(self, aim: None) -> float:
        return 0.0

    def moves(self, aim: None, change: Array) -> Moves:
        return Ray(self.bend.along, change), Ray(self.bend.along, -change)

    def pace(self, moves: Moves) -> float:
        return 0.0

    def products_after(self, share: float, moves: Moves) -> float:
        return 0.0

    def after(self, share: float, moves: Moves, values: Array) -> "Squares":
        return Squares(self.slopes + share * moves[0].v)

    def conjugate(self, slopes: Array) -> float:
        return float(inner(slopes, slopes).sum()) / 2
