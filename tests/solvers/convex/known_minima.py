"""Convex problems for the Newton core, and their minimisers, found without it."""

import decimal
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.linalg import null_space

from dtigra.bounds import Bounds
from dtigra.penalty import Penalty, Transform
from dtigra.solvers.automatic.convex import newton
from dtigra.solvers.automatic.convex.system import System

TIGHT = 1e-10
DENSE, BANDED = 24, 160  # unknowns, for which a blur is factorised in that form


def whole(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else matrix


@dataclass(frozen=True)
class Convex:
    """½ ‖matrix x - data‖² + α Σ weights |rows x|^p / p, for low <= x <= high."""

    matrix: object
    data: np.ndarray
    alpha: float
    p: float
    weights: np.ndarray | None = None  # one for each value, which may be a pair
    rows: object = None
    low: np.ndarray | float = -np.inf
    high: np.ndarray | float = np.inf
    has_pairs: bool = False

    @property
    def size(self):
        return self.matrix.shape[1]

    @property
    def parts(self):
        return 2 if self.has_pairs else 1

    @property
    def bounds(self):
        return Bounds(np.full(self.size, self.low, float), np.full(self.size, self.high, float))

    @property
    def all_rows(self):
        return np.eye(self.size) if self.rows is None else whole(self.rows)

    @property
    def all_weights(self):
        """One for each row."""
        ones = np.ones(len(self.all_rows))
        return ones if self.weights is None else self.weights.repeat(self.parts)

    def system(self):
        rows, transform = self.rows, None
        if rows is not None:
            maps = (lambda x: rows @ x), (lambda s: rows.T @ s)
            transform = Transform(*maps, rows.shape[0], self.has_pairs, lambda: rows)
        penalty = Penalty(
            float(self.p),
            None if self.weights is None else self.all_weights,
            bounds=self.bounds if np.isfinite(self.bounds).any() else None,
            transform=transform,
            is_complex=self.has_pairs and rows is None,
        )
        return System(self.matrix, penalty)

    def solved(self, tolerance=TIGHT, start=None, permit=lambda: None):
        start = self.bounds.clip(np.zeros(self.size) if start is None else start)
        return newton.minimum(self.system(), self.data, self.alpha, start, tolerance, permit)

    def moduli(self, values):
        """One for each row."""
        return np.linalg.norm(values.reshape(-1, self.parts), axis=1).repeat(self.parts)

    def functional(self, x):
        miss, costs = self.matrix @ x - self.data, self.moduli(self.all_rows @ x) ** self.p
        return miss @ miss / 2 + self.alpha * self.all_weights @ costs / self.p / self.parts


def differences(size, order):
    return sparse.csr_array(np.diff(np.eye(size), order, axis=0))


def blur(size):
    """Of five diagonals, and well conditioned."""
    return sparse.diags_array(
        [0.1, 0.3, 1.0, 0.2, 0.1], offsets=range(-2, 3), shape=(size, size), format="csr"
    )


def _signal(random, size, transform):
    """Whole numbers, so that the transform gives exact zeros. About half of its values are."""
    signal = random.choice([-2.0, -1, 1, 2], size) * (random.random(size) < 0.5)
    if transform == "dense":
        rows = random.integers(-3, 4, (size // 2, size)) * 1.0
        rows[::2] = (signal @ signal) * rows[::2] - np.outer(rows[::2] @ signal, signal)
        return signal, rows / 2.0 ** np.ceil(np.log2(abs(rows).max(axis=1, keepdims=True) + 1))
    order = {"none": 0, "first": 1, "second": 2}[transform]
    for _ in range(order):
        signal = np.cumsum(signal - np.round(signal.mean()))
    return signal, differences(size, order) if order else None


def planted(seed, size, p, transform="none", bounds="none", has_weights=False, has_pairs=False):
    """A problem and its only minimiser. That is drawn first, with slopes and forces that suit it.

    The data are then those for which the gradient balances, so the conditions of Karush, Kuhn and
    Tucker hold. No slope at a kink is near its limit, and no force on a bound is near zero.
    """
    random = np.random.default_rng(seed)
    x, rows = _signal(random, size // 2 if has_pairs else size, transform)
    if has_pairs:
        x = np.outer(x, [3, -4]).ravel() / 4
        rows = None if rows is None else sparse.kron(rows, sparse.eye_array(2), "csr")
    problem = Convex(blur(size), np.zeros(size), 0.5, p, rows=rows, has_pairs=has_pairs)
    values = problem.all_rows @ x
    if has_weights:
        weights = random.choice([0, 0.5, 1, 3], values.size // problem.parts)
        problem = replace(problem, weights=weights)

    moduli = problem.moduli(values)
    at_kinks = random.uniform(-0.5, 0.5, values.size) * (p == 1)
    slopes = np.where(moduli, values * np.where(moduli, moduli, 1) ** (p - 2.0), at_kinks)

    chances = {
        "none": (0, 0, 0),
        "low": (0.2, 0, 0),
        "high": (0, 0.2, 0),
        "box": (0.1, 0.1, 0),
        "fixed": (0.1, 0.1, 0.2),
    }[bounds]
    state = random.choice(4, size, p=[*chances, 1 - sum(chances)])
    on_low, on_high, is_fixed = (state == k for k in range(3))
    low = np.where(on_low | is_fixed, x, x - 1.5 if chances[0] else -np.inf)
    high = np.where(on_high | is_fixed, x, x + 1.5 if chances[1] else np.inf)
    signs = 1.0 * on_low - on_high + is_fixed * random.choice([-1, 1], size)
    forces = signs * random.uniform(0.5, 1, size)

    pull = forces - problem.alpha * problem.all_rows.T @ (problem.all_weights * slopes)
    data = problem.matrix @ x - np.linalg.solve(whole(problem.matrix).T, pull)
    # One more datum, which no x explains, keeps the minimum away from zero.
    matrix, data = sparse.vstack([problem.matrix, np.zeros((1, size))], "csr"), np.r_[data, 1]
    return replace(problem, matrix=matrix, data=data, low=low, high=high), x


def freedom_at(problem, x):
    """The trace of the fit's derivative by the data, while kinks and bounds hold what they hold."""
    rows, matrix, p = problem.all_rows, whole(problem.matrix), problem.p
    values, weights = rows @ x, problem.alpha * problem.all_weights
    moduli = problem.moduli(values)
    is_kink = (moduli == 0) & (weights > 0) & (p < 2)
    held = np.vstack([rows[is_kink], np.eye(x.size)[problem.bounds.are_touched(x)], 0 * x])
    ways, moduli = null_space(held), np.where(moduli, moduli, 1)
    together = np.kron(np.eye(values.size // problem.parts), np.ones([problem.parts] * 2))
    radial = together * np.outer(values / moduli, values / moduli)
    bends = (weights * moduli ** (p - 2.0))[:, None] * (np.eye(values.size) + (p - 2) * radial)
    effects, changes = matrix @ ways, rows @ ways
    gram = effects.T @ effects
    return np.trace(np.linalg.solve(gram + changes.T @ bends @ changes, gram))


def exact_quadratic(problem):
    """The minimiser and the minimum for p = 2 without bounds, by elimination with 100 digits."""

    def precise(array):
        return np.vectorize(decimal.Decimal, otypes=[object])(np.asarray(array, float))

    stacked = np.vstack([whole(problem.matrix), problem.all_rows])
    with decimal.localcontext(prec=100):
        rows = precise(np.c_[stacked, np.pad(problem.data, (0, len(problem.all_rows)))])
        weights = precise(problem.all_weights) * decimal.Decimal(problem.alpha)
        weights = np.r_[precise(np.ones(problem.data.size)), weights]
        normal = precise(np.zeros((problem.size + 1, problem.size + 1)))
        for weight, row in zip(weights, rows, strict=True):
            used = np.flatnonzero(row)
            normal[np.ix_(used, used)] += weight * np.outer(row[used], row[used])
        for k in range(problem.size):
            used = k + 1 + np.flatnonzero(normal[k, k + 1 :])
            normal[np.ix_(used, used)] -= np.outer(normal[k, used], normal[k, used] / normal[k, k])
        x = normal[:-1, -1].copy()
        for k in reversed(range(problem.size)):
            x[k] = (x[k] - normal[k, k + 1 : -1] @ x[k + 1 :]) / normal[k, k]
        return x.astype(float), float(normal[-1, -1]) / 2


def assert_is_proved(problem, found, least, tolerance=1e-8, rounding=1e-11):
    """x is within the bounds, and lower <= the true minimum <= Φ(x) <= lower + the tolerance."""
    value = problem.functional(found.x)
    assert np.array_equal(found.x, problem.bounds.clip(found.x))
    assert found.lower <= (1 + rounding) * least
    assert value >= (1 - rounding) * least
    assert value - found.lower <= (tolerance + rounding) * value


def noisy(matrix, seed=0):
    """The data of a smooth x."""
    exact = matrix @ (0.3 + np.sin(np.linspace(0, 4, matrix.shape[1])))
    return exact + 0.01 * np.random.default_rng(seed).standard_normal(exact.size)


def decays(size):
    """Its singular values fall to rounding."""
    return np.exp(-np.outer(np.linspace(0, 3, 40), np.geomspace(0.3, 100, size))) / 5
