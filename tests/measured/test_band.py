"""The band and the intervals: wide enough, and not too wide."""

import numpy as np

from dtigra.measured import deautoconvolve

S = np.linspace(-5, 5, 90)


def noise(seed):
    return np.random.default_rng(seed).standard_normal(S.size)


def deviations(run, name):
    return (run[f"{name}_high"] - run[f"{name}_low"]).values / 2 / 1.96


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
