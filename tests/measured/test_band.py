"""The band and the intervals: wide enough, and not too wide."""

import numpy as np
import pytest
from scipy.stats import norm

from dtigra.measured import deautoconvolve
from dtigra.measured.band import Band
from dtigra.measured.outputs import summary

S = np.linspace(-5, 5, 90)


def noise(seed):
    return np.random.default_rng(seed).standard_normal(S.size)


def deviations(run, name):
    return (run[f"{name}_high"] - run[f"{name}_low"]).values / 2 / 1.96


def test_the_band_and_the_intervals_hold_95_of_100_samples():
    f, draws = np.exp(-(S**2)), norm.ppf((np.arange(2000) + 0.5) / 2000)
    band = Band(S, f, np.outer(f, 1 + 0.1 * draws), S, is_positive=True)
    assert (band.low, band.high) == (pytest.approx(0.804 * f, 1e-3), pytest.approx(1.196 * f, 1e-3))
    areas = np.sqrt(np.pi) * np.array([0.804, 1.196])
    assert [band.lows[2], band.highs[2]] == pytest.approx(areas, 1e-3)


def test_no_interval_reaches_below_zero_for_what_cannot_be_negative():
    f, wide = np.exp(-((4 * S) ** 2)), 0.5 * np.exp(-(S**2) / 8)
    band = Band(S, f, np.column_stack([f] * 9 + [wide]), S, is_positive=True)
    (_, low, least_area), width, high = band.lows, band.features[1], band.highs[1]
    assert high > 8 * width and low == pytest.approx(width**2 / high) and least_area == 0


def test_a_lopsided_interval_is_printed_by_its_ends():
    s = np.arange(80.0)
    y = 5 + 100 * np.exp(-(((s - 42) / 15) ** 2) / 2) * (1 + 0.25 * np.cos(s / 2.2))
    run = deautoconvolve(s, y * (1 + 0.02 * noise(0)[:80]), sigma=0.02 * y)
    assert 0 < run.width_low < run.width < run.width_high / 1.25
    assert f"({run.width_low:.3g} to {run.width_high:.3g}), area" in summary(run)


def test_the_width_of_the_band_follows_the_errors():
    """The band allows for a rougher f than a Gaussian, whose errors are half its deviations."""
    errors = []
    for seed in range(8):
        y = np.sqrt(np.pi / 2) * np.exp(-(S**2) / 2) + 0.01 * noise(seed)
        run = deautoconvolve(S, y, sigma=0.01, background="none")
        truth = np.exp(-(run.t.values**2))
        errors.extend(((run.f.values - truth) / deviations(run, "f"))[truth > 0.2])
    assert 0.37 < np.sqrt(np.mean(np.square(errors))) < 0.72


def test_the_areas_interval_follows_from_the_noise():
    """The area of y is the square of f's. At least a quarter of the rows add their noise to it."""
    y = np.sqrt(np.pi / 8) * np.exp(-2 * S**2) + 0.003 * noise(0)
    run = deautoconvolve(S, y, sigma=0.003, background="none")
    of_all_rows = 0.003 * np.sqrt(S.size) * (S[1] - S[0]) / np.sqrt(np.pi)
    assert 0.5 * of_all_rows < deviations(run, "area") < of_all_rows


def test_the_areas_interval_allows_for_tails_that_the_background_takes_up():
    run = deautoconvolve(S, 1 + np.pi / 4 / (1 + S**2) + 5e-4 * noise(0), background="constant")
    area = np.sum(1 / (1 + 4 * run.t.values**2)) * float(run.t[1] - run.t[0])
    assert run.area_low < area < run.area_high < 1.05 * area


def test_the_band_of_a_wavelet_answer_holds_the_truth():
    s = np.arange(1, S.size + 1) / S.size
    run = deautoconvolve(s, s * np.exp(-s) + 0.001 * noise(0), onset=0, wavelet="haar")
    truth = np.exp(-run.t.values)
    assert np.mean((run.f_low <= truth) & (truth <= run.f_high)) > 0.85
    assert np.median(deviations(run, "f")) < 0.015
