"""Lay out the spline model for the data: the rows that it fits, and its first guesses."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dtigra.arrays import Vector
from dtigra.measured.data import Data
from dtigra.measured.smooth.background import OnBackground
from dtigra.measured.smooth.evidence import Noise
from dtigra.measured.smooth.fit import Fit
from dtigra.measured.smooth.guesses import above_baseline, guesses
from dtigra.measured.smooth.knots import onset_knots, peak_knots
from dtigra.measured.smooth.response import Response
from dtigra.measured.smooth.roughness import USUAL
from dtigra.measured.smooth.splines import Splines
from dtigra.noise import estimate_noise

_ENOUGH_ROWS = 400
_ROWS_PER_KNOT = 2  # that are left after averaging, at least
_FIRST_NOISE = 1e-3, 0.03  # of y's height: the limits of the noise with which a fit starts


def _groups(size: int, near: slice, group: int) -> NDArray[np.intp]:
    """The number of each row's group. Beyond the near rows, each group is twice the one before."""
    rows = np.arange(size)
    inside = (rows.clip(near.start, near.stop - 1) - near.start) // group
    before, after = (
        np.ceil(np.log2(1 + distance.clip(min=0) / (4 * group))).astype(int)
        for distance in (near.start - rows, rows + 1 - near.stop)
    )
    return np.asarray(inside + after - before + before[0])


def blank_fit(
    data: Data, near: slice, response: Response | None, is_peak: bool, is_positive: bool
) -> Fit:
    """The model with no guess at f yet. The `near` rows lie in [0, 1].

    More rows than the splines can follow are averaged in groups. A group of n far rows counts as
    only √n of them, as a drift hardly averages out.
    """
    s, y = data.s[near], data.y[near]
    knots = peak_knots(s, y) if is_peak else onset_knots(y.size)
    splines = Splines(knots, is_peak, response)

    rows_per_knot = np.diff(knots).min() * y.size / np.ptp(s)
    group = max(1, min(math.ceil(y.size / _ENOUGH_ROWS), int(rows_per_knot / _ROWS_PER_KNOT)))
    members = _groups(data.y.size, near, group)
    counts = np.bincount(members)
    means = sparse.csr_array((1 / counts[members], (members, np.arange(members.size))))
    if data.sigma is None:
        variances, scale = np.ones(counts.size), float(np.clip(estimate_noise(y), *_FIRST_NOISE))
    else:
        variances, scale = means @ data.sigma**2, 1.0
    shape = np.sqrt(variances / np.minimum(counts, np.maximum(group, np.sqrt(counts))))

    bare = OnBackground(splines, means @ splines.sampling(data.s), means @ data.s, "none")
    x = np.ones(splines.centres.size)
    return Fit(bare, means @ data.y, shape, is_positive, USUAL, 1.0, Noise(scale), x)


def guessed(blank: Fit, y: Vector) -> list[Fit]:
    """The fit from each guess at the f behind the peak y, at the size of y."""
    is_inside = (blank.operator.s >= 0) & (blank.operator.s <= 1)
    s, y = blank.operator.s[is_inside], y[is_inside]
    height = max(1e-3, above_baseline(s, y).max())
    return [blank.from_guess(f, height) for f in guesses(s, y, blank.splines.t.size)]
