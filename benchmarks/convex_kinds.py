"""Convex problems for `convex.py`: a linear kernel, a penalty, and a truth that suits the penalty.

Constants may be chosen on the kinds in TUNED. Never choose one by those in HELD_BACK.
`posed("tuned", number, seed)` makes a problem. Its number fixes the kind and the rough size.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy import sparse

import dtigra

SIZES = (0.0, 0.2, 0.35, 0.5, 0.7, 1.0)  # between a kind's fewest and most unknowns, in the log
SIZE_JITTER = 0.07
NOISE_LEVELS = (0.001, 0.1)  # of the exact data's rms
UNIT_DECADES = 6  # either way from 1
WEIGHTED_SHARE = 0.3  # of the problems have a codomain weight
FORMS = ("dense", "sparse", "functions")
MOST_DENSE_ENTRIES = 1_000_000  # a larger sparse kernel is never given as a dense matrix
NEGLIGIBLE = 1e-6  # of a kernel's largest entry

# Truths, for one or two axes


def _points(shape):
    """The middle of each cell in the unit interval or square, one to a row."""
    return (np.indices(shape).reshape(len(shape), -1).T + 0.5) / shape


def _distances(random, shape, count, widths):
    """From each cell to `count` random centres, in units of their random widths."""
    centres = random.uniform(0.15, 0.85, (count, len(shape)))
    scales = len(shape) * random.uniform(*widths, centres.shape)
    return norm((_points(shape)[:, None] - centres) / scales, axis=2)


def _hills(random, shape, widths=(0.05, 0.15)):
    return np.exp(-(_distances(random, shape, 3, widths) ** 2)) @ random.uniform(0.5, 1.5, 3)


def _tents(random, shape):
    return (1 - _distances(random, shape, 3, (0.1, 0.25))).clip(min=0) @ random.uniform(0.5, 1.5, 3)


def _patches(random, shape):
    return (_distances(random, shape, 4, (0.05, 0.15)) < 1) @ random.uniform(0.5, 1.5, 4)


def _spikes(random, shape):
    n = math.prod(shape)
    count = 2 + round(n * random.uniform(0.01, 0.04))
    x = np.zeros(n)
    x[random.choice(n, count, replace=False)] = random.uniform(0.5, 1.5, count)
    return x


def _signed(random, x):
    return random.choice([-1, 1], x.size) * x


# Penalties


class Belief(NamedTuple):
    """A truth, and what a researcher who expects one like it would say."""

    truth: np.ndarray
    p: float
    order: int = 0  # of the Differences that are the transform
    matrix: Any = None  # or else the transform as a matrix
    weights: np.ndarray | None = None
    prior: np.ndarray | None = None
    bounds: tuple[float | None, float | None] = (None, None)


def differences(shape, order):
    """The matrix of `dtigra.Differences`."""
    blocks = []
    for axis, size in enumerate(shape):
        along = sparse.eye_array(size, format="csr")
        for _ in range(order):
            along = along[1:] - along[:-1]
        before = sparse.eye_array(math.prod(shape[:axis]))
        after = sparse.eye_array(math.prod(shape[axis + 1 :]))
        blocks.append(sparse.kron(sparse.kron(before, along, "csr"), after, "csr"))
    return sparse.vstack(blocks, format="csr")


def _haar(n):
    """Orthonormal, for any n. The first row is the mean."""
    rows, spans = [np.ones(n)], [(0, n)]
    for start, end in spans:
        if end - start > 1:
            middle, row = (start + end) // 2, np.zeros(n)
            row[start:middle], row[middle:end] = end - middle, start - middle
            rows.append(row)
            spans += [(start, middle), (middle, end)]
    return sparse.csr_array(rows / norm(rows, axis=1, keepdims=True))


def lasso(random, shape):
    return Belief(_signed(random, _spikes(random, shape)), 1)


def positive_lasso(random, shape):
    return Belief(_spikes(random, shape), 1, bounds=(0, None))


def weighted_lasso(random, shape):
    """Three unknowns are known to matter, and go free."""
    truth = _signed(random, _spikes(random, shape))
    weights = random.uniform(0.5, 2, truth.size)
    free = truth.size * np.array([1, 3, 5]) // 6
    truth[free], weights[free] = random.uniform(1, 2, 3), 0
    return Belief(truth, 1, weights=weights)


def few_changes(random, shape):
    prior = 1.5 + _hills(random, shape)
    truth = prior + _signed(random, _spikes(random, shape))
    return Belief(truth, 1, prior=prior, bounds=(0, None))


def compressible(random, shape):
    sizes = (1.0 + random.permutation(math.prod(shape))) ** -1.2
    return Belief(_signed(random, sizes), random.choice([1.1, 1.2, 1.25]))


def peaks(random, shape):
    truth = _hills(random, shape, widths=(0.02, 0.06))
    return Belief(truth, random.choice([1.25, 1.5, 1.75]), bounds=(random.choice([0, None]), None))


def ridge(random, shape):
    return Belief(_hills(random, shape), 2, bounds=(random.choice([0, None]), None))


def near_guess(random, shape):
    prior = 0.3 + _hills(random, shape)
    truth = prior * (1 + 0.3 * (_hills(random, shape) - _hills(random, shape))).clip(min=0.1)
    return Belief(truth, 2, weights=prior**-2, prior=prior, bounds=(0, 1.05 * truth.max()))


def total_variation(random, shape):
    return Belief(_patches(random, shape) - 0.5 * _patches(random, shape), 1, order=1)


def bounded_variation(random, shape):
    return Belief(_patches(random, shape).clip(max=1), 1, order=1, bounds=(0, 1))


def known_edges(random, shape):
    """Smooth, except at edges whose places are known."""
    patches = _patches(random, shape)
    weights = 1.0 * (differences(shape, 1) @ patches == 0)
    return Belief(patches + _hills(random, shape), 2, order=1, weights=weights)


def changed_patches(random, shape):
    prior = _hills(random, shape)
    return Belief(prior + 0.5 * _patches(random, shape), 1, order=1, prior=prior)


def soft_edges(random, shape):
    truth = np.tanh(4 * _hills(random, shape) ** 2)
    return Belief(truth, random.choice([1.2, 1.5]), order=1)


def few_kinks(random, shape):
    return Belief(_tents(random, shape), 1, order=2)


def smooth(random, shape):
    return Belief(0.5 + _hills(random, shape), 2, order=2)


def smooth_positive(random, shape):
    return Belief(_hills(random, shape), 2, order=random.choice([1, 2]), bounds=(0, None))


def fused(random, shape):
    truth = _patches(random, shape)
    matrix = sparse.vstack([differences(shape, 1), 0.1 * sparse.eye_array(truth.size)], "csr")
    return Belief(truth, 1, matrix=matrix, bounds=(random.choice([0, None]), None))


def few_wavelets(random, shape):
    truth = 1 + _patches(random, shape)
    matrix = _haar(shape[0]) if len(shape) == 1 else sparse.kron(*map(_haar, shape), "csr")
    return Belief(truth, 1, matrix=matrix, weights=1.0 * (np.arange(truth.size) > 0))


SPIKY = (lasso, positive_lasso, weighted_lasso, few_changes, compressible)
BROAD = (peaks, ridge, near_guess)
EDGED = (total_variation, bounded_variation, changed_patches, soft_edges, fused, few_wavelets)
SMOOTH = (few_kinks, smooth, smooth_positive)

# Kernels. Each has n unknowns along each axis, and is sparse if most of it is zero.


def _lags(m, n):
    return _points((m,)) - _points((n,)).T


def _banded(a):
    return sparse.csr_array(np.where(abs(a) > NEGLIGIBLE * abs(a).max(), a, 0))


def blur(random, n):
    width = random.uniform(1.5, 5) / n
    return _banded(np.exp(-((_lags(n * random.choice([1, 2]), n) / width) ** 2)))


def laplace(random, n):
    times = np.linspace(0, 3, n * random.choice([1, 4, 16]))
    return np.exp(-np.outer(times, np.geomspace(0.3, 100, n)))


def integration(_random, n):
    return np.tri(n) / n


def denoising(_random, n):
    return sparse.eye_array(n, format="csr")


def sensing(random, n):
    return random.standard_normal((round(n * random.uniform(0.4, 0.6)), n))


def regression(random, n):
    """Many cases of predictors that share five factors, each in a unit of its own."""
    m = min(n * random.choice([3, 40, 40]), 8000)
    shared = random.standard_normal((m, 5)) @ random.standard_normal((5, n))
    return (shared + 0.3 * random.standard_normal((m, n))) * random.lognormal(0, 0.7, n)


def blurred_image(random, n):
    lags = n * _lags(n, n)
    line = _banded(np.exp(-((lags / random.uniform(1, 2)) ** 2)) * (abs(lags) < 3.5))
    return sparse.kron(line, line, "csr")


def tomography(random, n):
    """Parallel strips from a few directions."""
    angles = np.linspace(0, np.pi, random.integers(n // 2, n), endpoint=False)
    places = n * (_points((n, n)) - 0.5) @ [np.cos(angles), np.sin(angles)]
    offsets = np.arange(-0.7 * n, 0.7 * n)[:, None]
    return sparse.vstack([_banded((1 - abs(at - offsets)).clip(min=0)) for at in places.T], "csr")


def inpainting(random, n):
    seen = random.choice(n * n, round(n * n * random.uniform(0.4, 0.7)), replace=False)
    return sparse.eye_array(n * n, format="csr")[np.sort(seen)]


def scattered_samples(random, n):
    """A broken line, read at uneven places."""
    places = (n - 1) * np.sort(random.beta(1.5, 1.5, n * random.choice([1, 4, 4])))
    rows, left = np.arange(places.size), places.astype(int)
    shares = np.r_[1 - places + left, places - left]
    return sparse.csr_array((shares, (np.r_[rows, rows], np.r_[left, left + 1])), (rows.size, n))


def abel(_random, n):
    squares = np.arange(n + 1.0) ** 2
    return np.diff(np.sqrt((squares - squares[:-1, None]).clip(min=0)), axis=1)


def spheres(random, n):
    """Small-angle scattering by spheres of n radii, with each datum divided by its usual size."""
    radii = np.linspace(0.05, 1, n)
    phase = np.outer(np.geomspace(0.5, 60, n * random.choice([2, 8])), radii)
    a = radii**3 * ((np.sin(phase) - phase * np.cos(phase)) / phase**3) ** 2
    return a / a.sum(axis=1, keepdims=True)


def gravity(random, n):
    depth = random.uniform(0.03, 0.15)
    return depth * (depth**2 + _lags(max(30, n // 2), n) ** 2) ** -1.5


def seismic(random, n):
    """A trace is the reflectivity, convolved with a damped oscillation."""
    phase = n * _lags(n, n) / random.uniform(1, 2.5)
    return _banded(np.sin(phase) * np.exp(-phase.clip(min=0) / 3) * (phase > -1))


def cosines(random, n):
    """Some of the cosine transform, mostly at low frequencies."""
    chances = 1 / np.arange(3, n + 3)
    seen = random.choice(n, n // 2, replace=False, p=chances / chances.sum())
    return np.cos(np.pi * np.outer(seen, _points((n,))))


def pooling(random, n):
    """Each unknown goes into four of the pools."""
    m = n // 2
    pools = np.concatenate([random.choice(m, 4, replace=False) for _ in range(n)])
    return sparse.csr_array((np.ones(4 * n), (pools, np.arange(n).repeat(4))), (m, n))


def heat(random, n):
    """The temperature inside a wall, from the history of that at its face."""
    delays, lateness = _lags(3 * n, n).clip(min=1e-9), random.uniform(0.01, 0.1)
    return delays**-1.5 * np.exp(-(lateness / delays).clip(max=100))


def coarse_frames(random, n):
    """Shifted pictures whose pixels are three times too wide."""

    def line():
        centres = np.arange(1, n - 1, 3)[:, None] + random.uniform(-1.5, 1.5)
        return _banded((2 - abs(np.arange(n) - centres)).clip(0, 1))

    return sparse.vstack([sparse.kron(line(), line()) for _ in range(8)], "csr")


class Kind(NamedTuple):
    kernel: Callable
    fewest: int  # unknowns along an axis
    most: int
    beliefs: tuple[Callable, ...]
    axes: int = 1


# Known edges leave the level of each patch free, so they go only with kernels that can tell it.
ANY = (*SPIKY, *BROAD, *EDGED, *SMOOTH, known_edges)
TUNED = (
    Kind(blur, 40, 2000, ANY),
    Kind(laplace, 30, 200, BROAD + SMOOTH),
    Kind(integration, 30, 800, ANY),
    Kind(denoising, 50, 2000, SPIKY + EDGED + SMOOTH),
    Kind(sensing, 80, 900, (*SPIKY, total_variation, fused, few_wavelets)),
    Kind(regression, 30, 250, (*SPIKY, ridge, fused)),
    Kind(blurred_image, 8, 44, ANY, axes=2),
    Kind(tomography, 8, 32, BROAD + EDGED + SMOOTH, axes=2),
)
HELD_BACK = (
    Kind(inpainting, 9, 44, EDGED + SMOOTH, axes=2),
    Kind(scattered_samples, 30, 2000, EDGED + SMOOTH),
    Kind(abel, 30, 800, ANY),
    Kind(spheres, 30, 250, (positive_lasso, *BROAD, *SMOOTH)),
    Kind(gravity, 30, 400, BROAD + EDGED + SMOOTH),
    Kind(seismic, 50, 2000, (*SPIKY, peaks, total_variation, fused)),
    Kind(cosines, 64, 800, SPIKY + EDGED),
    Kind(pooling, 80, 2000, (*SPIKY, fused)),
    Kind(heat, 30, 350, ANY),
    Kind(coarse_frames, 9, 44, ANY, axes=2),
)
SETS = {"tuned": TUNED, "held-back": HELD_BACK}


@dataclass(frozen=True, eq=False)
class Posed:
    """One problem, in its own units. All arrays are flat."""

    name: str
    kind: str
    penalty: str
    form: str
    shape: tuple[int, ...]
    kernel: Any
    weight: float  # of the codomain
    data: np.ndarray
    sigma: float
    belief: Belief

    @property
    def delta(self):
        """σ√m, in the codomain's norm."""
        return self.sigma * math.sqrt(self.weight * self.data.size)

    @property
    def domain(self):
        """The shape in which the operator takes x."""
        return self.shape if self.form == "functions" else (self.belief.truth.size,)

    def transform_matrix(self):
        if self.belief.order:
            return differences(self.shape, self.belief.order)
        if self.belief.matrix is None:
            return sparse.eye_array(self.belief.truth.size, format="csr")
        return self.belief.matrix

    def operator(self):
        a = self.kernel
        if self.form == "functions":
            transposed = a.T
            return dtigra.FunctionOperator(
                lambda x: a @ x.ravel(),
                lambda _x, r: self.weight * (transposed @ r).reshape(self.shape),
                self.shape,
                dtigra.Space(self.data.size, weight=self.weight),
            )
        if self.form == "dense" and sparse.issparse(a):
            a = a.toarray()
        return dtigra.MatrixOperator(a, codomain_weight=self.weight)

    def problem(self, delta):
        _, p, order, matrix, weights, prior, bounds = self.belief
        transform = dtigra.Differences(self.shape, order) if order else matrix
        if transform is None and weights is not None:
            weights = weights.reshape(self.domain)
        return dtigra.Problem(
            self.operator(),
            self.data,
            delta,
            p,
            weights,
            None if prior is None else prior.reshape(self.domain),
            bounds=None if bounds == (None, None) else bounds,
            transform=transform,
        )

    def error(self, x):
        """Relative, in l2."""
        return float(norm(x.ravel() - self.belief.truth) / norm(self.belief.truth))


def _in_unit(belief, unit):
    return belief._replace(
        truth=unit * belief.truth,
        p=float(belief.p),
        order=int(belief.order),
        prior=None if belief.prior is None else unit * belief.prior,
        bounds=tuple(None if bound is None else unit * bound for bound in belief.bounds),
    )


def _form(kernel, turn):
    form = FORMS[turn % len(FORMS)]
    if not sparse.issparse(kernel):
        return "dense" if form == "sparse" else form
    is_large = math.prod(kernel.shape) > MOST_DENSE_ENTRIES
    return "sparse" if form == "dense" and is_large else form


def numbers(set_name):
    return range(len(SETS[set_name]) * len(SIZES))


def posed(set_name, number, seed):
    step, place = divmod(number, len(SETS[set_name]))
    kind, set_number = SETS[set_name][place], list(SETS).index(set_name)
    # The problems of a kind share one order of its penalties, so that none comes twice.
    believe = np.random.default_rng([seed, set_number, 0, place]).permutation(kind.beliefs)[step]
    random = np.random.default_rng([seed, set_number, 1, number])

    size = np.clip(SIZES[step] + random.uniform(-SIZE_JITTER, SIZE_JITTER), 0, 1)
    n = round(kind.fewest * (kind.most / kind.fewest) ** size)
    shape = (n,) * kind.axes
    data_unit, unit = 10 ** random.uniform(-UNIT_DECADES, UNIT_DECADES, 2)
    kernel = data_unit / unit * kind.kernel(random, n)
    belief = _in_unit(believe(random, shape), unit)

    exact = kernel @ belief.truth
    level = math.exp(random.uniform(*np.log(NOISE_LEVELS)))
    sigma = float(level * norm(exact) / math.sqrt(exact.size))
    weight = random.choice([1 / exact.size, sigma**-2]) if random.random() < WEIGHTED_SHARE else 1
    return Posed(
        name=f"{set_name}-{seed}-{number}",
        kind=kind.kernel.__name__.replace("_", " "),
        penalty=believe.__name__.replace("_", " "),
        form=_form(kernel, place + step + seed),
        shape=shape,
        kernel=kernel,
        weight=float(weight),
        data=exact + sigma * random.standard_normal(exact.size),
        sigma=sigma,
        belief=belief,
    )
