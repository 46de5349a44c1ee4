"""Parts of the spline fit, each against a value that is known in another way."""

import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.optimize import lsq_linear, minimize
from spectra import spectrum

from dtigra.measured import deautoconvolve
from dtigra.measured.data import Data
from dtigra.measured.smooth.evidence import Linearised, Noise, best
from dtigra.measured.smooth.response import Response
from dtigra.measured.smooth.splines import Splines
from dtigra.measured.smooth.starting import blank_fit
from dtigra.solvers.damped_newton import box_minimum


def test_the_splines_and_their_square_are_scipys_and_numpys():
    knots = np.array([-0.6, -0.4, -0.2, 0, 0.2, 0.3, 0.7, 1, 1.3, 1.6, 1.9])
    splines, c = Splines(knots[3:-3], False, None), np.arange(7.0) % 3
    f = BSpline(knots, c, 3)(splines.t)
    assert splines.values(splines.t) @ c == pytest.approx(f)
    assert splines.squared(c) == pytest.approx(np.convolve(f, f)[: f.size] / f.size)


@pytest.mark.parametrize("seed", range(5))
def test_the_minimum_in_a_box_is_scipys(seed):
    r = np.random.default_rng(seed)
    rows, goal = r.normal(size=(14, 12)) + 1, r.normal(size=14)
    low, high = r.choice([0, -0.1, -np.inf], 12), r.choice([0.2, np.inf], 12)
    expected = lsq_linear(rows, goal, (low, high), "bvls").x
    assert box_minimum(rows.T @ rows, goal @ rows, low, high) == pytest.approx(expected, abs=1e-8)


def test_scoring_reaches_the_most_evidence():
    r = np.random.default_rng(0)
    slopes, ones = r.normal(size=(200, 30)), np.ones(200)
    data = slopes @ r.normal(size=30) + 0.1 * np.convolve(r.normal(size=202), [1, 1, 1], "valid")
    model = Linearised(slopes, data, np.eye(30), ones[:0], ones, ones, np.arange(30))

    def loss(z):
        return -model.posterior(z[0], Noise(z[1], memory=z[2])).log_evidence

    alpha, noise = best(model, 10, Noise(0.02), ("scale", "memory"), 30)
    least = minimize(loss, [1, 0.2, 0.5], bounds=[(0.1, 10), (0.01, 1), (0, 0.9)]).fun
    assert loss([alpha, noise.scale, noise.memory]) == pytest.approx(least, abs=0.3)


def test_a_response_that_trails_moves_the_signal_onward():
    line = (
        Response(np.array([0.05, 0.1, 0.15]), np.array([0.0, 1, 0])).matrix(100) @ np.eye(100)[40]
    )
    assert line @ np.arange(100) == pytest.approx(50)


def test_a_mean_of_four_rows_has_half_their_noise():
    s = np.linspace(0, 1, 1600)
    data = Data(s, s, np.full(s.size, 0.02), "", "s", [])
    fit = blank_fit(data, slice(0, s.size), None, is_peak=False, is_positive=False)
    assert fit.deviations == pytest.approx(np.full(400, 0.01))


@pytest.mark.parametrize("number", [6, 66])
def test_each_valley_is_followed(number):
    """The first guess at these leads to a false minimum."""
    case = spectrum(number, seed=0)
    run = deautoconvolve(case.s, case.y, background="straight")
    truth = np.interp(run.t, case.t, case.f)
    assert np.linalg.norm(run.f - truth) < 0.2 * np.linalg.norm(truth)
