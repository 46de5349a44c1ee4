"""Lines of few rows are resolved, and what the fit misses is never called noise."""

from dataclasses import replace

import numpy as np
import pytest

from dtigra.measured import deautoconvolve
from dtigra.measured.data import Data
from dtigra.measured.misfit import large_pattern, worst_miss
from dtigra.measured.outline import near_rows
from dtigra.measured.smooth.evidence import most_growth
from dtigra.measured.verdict import judge

S = np.arange(200.0)


def lorentzian(s, centre, width):
    return 1 / (1 + 4 * ((s - centre) / width) ** 2)


def bell(s, centre, width):
    return 0.5 ** (2 * (s - centre) / width) ** 2


def white(size):
    return np.random.default_rng(0).standard_normal(size)


def counts(mean):
    return np.random.default_rng(1).poisson(mean).astype(float)


@pytest.mark.parametrize(
    ("rows", "width", "height"), [(200, 3, 2e4), (200, 5, 1e3), (30000, 5, 2e4)]
)
def test_a_narrow_lorentzian_has_half_the_width(rows, width, height):
    s = np.arange(float(rows))
    y = counts(100 + height * lorentzian(s, 0.4 * rows + 0.25, width))
    run = deautoconvolve(s, y, background="constant")
    assert run.status == "converged" and "looks like noise" in run.verdict
    assert 0.9 * run.width_low < width / 2 < run.width_high < 0.7 * width
    assert run.sizes["s"] == rows and run.background.values == pytest.approx(
        100, abs=3e-4 * height + 2
    )
    assert ("f is given only for s from" in run.notes) == (rows > 200)
    assert run.noise.max() < 3 * np.sqrt(height)


def test_a_narrow_line_is_found_on_a_long_step():
    s = np.arange(5000.0)
    line = bell(s, 3000.3, 6)
    run = deautoconvolve(
        s, 1 + line + 1.5 * (line.cumsum() - line / 2) / line.sum() + white(5000) / 200
    )
    assert (run.attrs["shape"], run.background_kind, run.status) == ("peak", "step", "converged")
    assert [run.position, run.width] == pytest.approx([1500.15, 6 / np.sqrt(2)], abs=0.25)


def test_a_weak_line_far_from_the_main_one_is_resolved():
    s = np.arange(400.0)
    y = 1 + bell(s, 280, 6) + 0.08 * bell(s, 180, 6) + white(400) / 1000
    run = deautoconvolve(s, y, background="constant")  # f's weak line is 100 from its main one
    satellite = run.f.sel(t=slice(-np.inf, 100))
    assert float(satellite.max() / run.f.max()) == pytest.approx(0.04, rel=0.2)
    assert float(satellite.idxmax()) == pytest.approx(40, abs=1)


def test_the_near_rows_hold_every_line_whatever_the_background():
    s = np.arange(4000.0)
    y = bell(s, 1000, 5) + 0.1 * bell(s, 1050, 5) + white(4000) / 200
    for background in (0, s / 1000, np.tanh((s - 1000) / 3)):
        near = near_rows(s, y + background)
        assert 850 < near.start < 900 and 1150 < near.stop < 1200
    assert near_rows(s, bell(s, 2000, 1500) + white(4000) / 200) == slice(0, 4000)
    low_hump = bell(s, 1000, 5) + 0.1 * bell(s, 2500, 400) + white(4000) / 20
    assert near_rows(s, low_hump).stop > 3000


def test_a_faint_pedestal_or_satellite_lies_within_the_near_rows():
    s = np.arange(4000.0)
    y = bell(s, 1000, 10) + white(4000) / 1000
    assert near_rows(s, y + 0.015 * bell(s, 1000, 300)).stop > 1300
    assert near_rows(s, y + 0.015 * bell(s, 2000, 10)).stop > 2000


def test_counts_that_are_mostly_zero_do_not_pass_for_exact():
    run = deautoconvolve(S, counts(12 * bell(S, 100, 7)), shape="peak", background="constant")
    assert run.noise_source == "from counting statistics" and run.noise.max() > np.sqrt(12) / 2
    assert run.width_low < 7 / np.sqrt(2) < run.width_high


def test_noise_on_top_of_a_narrow_line_is_no_misfit():
    s = np.arange(300.0)
    line, noise = bell(s, 150, 9.42), np.random.default_rng(2).standard_normal(300)
    y = 1 + line + (0.002 + 0.08 * line) * noise
    run = deautoconvolve(s, y, shape="peak", background="constant")
    assert run.status == "converged" and run.width_low < 9.42 / np.sqrt(2) < run.width_high


def test_a_narrow_line_at_the_end_of_a_long_axis_is_cut_off():
    s = np.arange(2000.0)
    run = deautoconvolve(
        s, 1 + bell(s, 1996, 8) + white(2000) / 200, background="constant", shape="peak"
    )
    assert run.status == "stalled" and "cut off" in run.verdict


def test_noise_may_grow_as_far_as_the_rows_show_but_not_to_cover_a_misfit():
    level, noise = bell(S, 100, 30), white(200)
    assert 400 < most_growth(noise * np.sqrt(1 + 400 * level), level) < 40 * 400
    assert most_growth(noise + 100 * level * np.sin(S / 8), level) < 40


@pytest.fixture(scope="module")
def clean():
    """A line 4 rows wide and 1000 high, with noise of 1, under a model that allows any noise."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dtigra.measured.inversion.dataset", lambda estimate, *_, **__: estimate)
        found = deautoconvolve(S, 1000 * bell(S, 100, 4) + white(200), background="none")
    return replace(found, noise=1 + found.signal / 10)


@pytest.mark.parametrize(
    ("miss", "status", "words"),
    [
        (0 * S, "converged", "looks like noise"),
        (40 * bell(S, 100, 3), "converged", "misses the data near s = 100 by 4"),
        (-200 * (S == 100), "stalled", "misses them near s = 100 by 2"),
        (85 * bell(S, 30, 6), "converged", "misses the data near s = 30 by 8"),
        (85 * bell(S, 30, 20), "stalled", "misses them near s = "),
        (200 * bell(S, 30, 8), "stalled", "misses them near s = 30 by 20%"),
        (90 * np.sin(S) * (abs(S - 100) < 40), "converged", "has structure"),
    ],
)
def test_a_miss_is_judged_by_the_rows_and_not_by_the_model_of_the_noise(clean, miss, status, words):
    verdict = judge(replace(clean, y=clean.y + miss), Data(S, clean.y + miss, None, "", "s", []))
    assert verdict.status == status and words in verdict.text


def test_a_split_line_is_no_self_convolution():
    s = np.arange(800.0)
    y = 1000 + 3000 * bell(s, 496, 4.7) + 5000 * bell(s, 504, 7) + 2 * white(800)
    run = deautoconvolve(s, y, background="constant")
    assert run.status == "stalled" and "the fit misses them" in run.verdict


def test_a_line_of_the_fit_that_the_data_lack_spoils_f(clean):
    phantom = 70 * bell(S, 30, 8)

    def status(y, fit):
        return judge(replace(clean, y=y, fit=fit), Data(S, y, None, "", "s", [])).status

    assert status(clean.y, clean.fit + phantom) == "stalled"
    assert status(clean.y - phantom, clean.fit) == "converged"
    assert status(clean.y + 4 * phantom, clean.fit + 5 * phantom) == "converged"


def test_a_fit_that_misses_everywhere_is_not_taken_for_a_drift(clean):
    wave = 90 * np.sin(S / 6) + 60 * np.sin(S / 17)
    verdict = judge(
        replace(clean, fit=clean.fit + wave, background=wave), Data(S, clean.y, None, "", "s", [])
    )
    assert verdict.status == "stalled" and "the fit misses them near" in verdict.text


def test_a_line_whose_ends_are_at_rest_is_not_called_cut_off():
    s = S[:80]
    y = 5 + 100 * bell(s, 20, 7) + 50 * bell(s, 45, 21)
    run = deautoconvolve(s, y * (1 + 0.02 * white(80)), sigma=0.02 * y, background="straight")
    assert run.status == "stalled" and "a background far below their baseline" in run.verdict


def test_a_miss_within_the_noise_that_the_user_gives_is_none(clean):
    found = replace(clean, y=clean.y + 40 * bell(S, 100, 3), noise=np.full(200, 30.0))
    assert worst_miss(found, is_noise_given=False).is_notable
    assert worst_miss(found, is_noise_given=True) is None


@pytest.mark.parametrize(("noise", "is_excused"), [(150.0, True), (100.0, False)])
def test_a_pattern_within_the_noise_that_the_user_gives_is_no_fault(clean, noise, is_excused):
    wave = 150 * np.sqrt(2) * np.sin(S / 2)
    found = replace(clean, y=clean.y + wave, noise=np.full(200, noise))
    assert large_pattern(found, is_noise_given=False) > 0.1
    assert (large_pattern(found, is_noise_given=True) is None) == is_excused
