"""Where data lie, and whether they are a peak."""

import numpy as np
import pytest
from spectra import spectrum

from dtigra.measured.axis import place
from dtigra.measured.candidates import candidates
from dtigra.measured.data import prepare
from dtigra.measured.options import InputError, Options
from dtigra.measured.reading.columns import Measurement
from dtigra.noise import estimate_noise
from dtigra.studies.comparison.signals import KINDS, signal

S = np.arange(1, 129) / 32
Y = np.round(2500 * S * np.exp(-S), 4)


def prepared(s, y=Y, sigma=None, **options):
    return prepare(Measurement(s, y, sigma, range(2, y.size + 2), "s", "y", []), Options(**options))


def placed(s, y=Y):
    data = prepared(s, y)
    return place(data.s, data.y, None, 0)


@pytest.mark.parametrize(
    ("s", "y"),
    [
        (S[::-1], Y[::-1]),
        (np.r_[0, S], np.r_[0, Y]),
        (S.round(2), Y),
        (np.array([float(f"{v:.3g}") for v in S]), Y),
    ],
    ids=["descending", "row at zero", "two decimals", "three digits"],
)
def test_an_axis_that_is_even_but_for_its_form(s, y):
    samples = placed(s, y)
    assert prepared(s, y).y[samples.used].tolist() == Y.tolist()
    assert samples.positions.tolist() == list(range(1, 129))
    assert (samples.onset, samples.spacing) == (0, pytest.approx(1 / 32, rel=3e-4))


def test_y_alone_lies_on_the_unit_interval_and_a_missing_value_keeps_its_place():
    samples = placed(None, np.where(S[9] == S, np.nan, Y))
    assert samples.spacing == pytest.approx(1 / 128)
    assert samples.positions == pytest.approx(np.delete(np.arange(1, 129), 9))


@pytest.mark.parametrize(
    ("s", "y", "onset", "first"),
    [(S + 10, Y, 10, 1), (np.r_[0, S] - 3, np.r_[0, Y], -3, 1), (S - 1 / 64, Y, 0, 0.5)],
)
def test_onset_of_an_axis_that_starts_elsewhere(s, y, onset, first):
    samples = placed(s, y)
    assert (samples.onset, samples.positions[0]) == (pytest.approx(onset), first)


def test_gaps_are_noted_and_a_range_crops():
    data = prepared(np.delete(S, [40, 41, 90]), np.delete(Y, [40, 41, 90]), range=(3, 0.5))
    assert (data.s[0], data.s[-1], data.notes) == (0.5, 3, ["Gaps in the axis were skipped: 2."])


def test_wavelengths_become_frequencies_with_their_density():
    data = prepared(np.linspace(400, 600, 21), np.ones(21), np.full(21, 0.1), wavelength="nm")
    assert data.s[[0, -1]] == pytest.approx([499.654, 749.481], abs=1e-3)
    assert (data.y[[0, -1]], data.sigma[0]) == (pytest.approx([1.44, 0.64]), pytest.approx(0.144))
    assert data.stretch == pytest.approx(-1.19917, abs=1e-5)


def test_counts_have_their_root_as_noise():
    assert prepared(S, 400 + 0 * Y, noise="counts").sigma == pytest.approx(20)


@pytest.mark.parametrize(
    ("s", "options", "message"),
    [
        (np.r_[S[:100], S[:28]], {}, "row 102: s turns back after row 101.* --rows 2:101"),
        (np.r_[S[:64], S[63::-1]], {}, "row 66: s turns back after row 65.* --rows 2:65"),
        (0 * S, {}, "s hardly changes"),
        (S, {"range": (9, 10)}, "0 rows lie in the range 9 to 10"),
        (S - 1, {"wavelength": "nm"}, "row 2: -0.96875 is no wavelength"),
        (S, {"spacing": 1}, "--spacing does not apply"),
        (S, {"y": Y - 100, "noise": "counts"}, "row 2: y is -24.28, which is no count"),
        (S, {"sigma": 0 * Y}, "sigma is 0"),
    ],
)
def test_a_fault_is_named(s, options, message):
    with pytest.raises(InputError, match=message):
        prepared(s, **options)


def test_a_level_in_decibels_becomes_a_power():
    level = Measurement(S, 10 * np.log10(Y), 0.1 + 0 * Y, range(128), "s", "level (dBm)", [])
    data = prepare(level, Options())
    assert (data.y, data.sigma) == (pytest.approx(Y), pytest.approx(0.02303 * Y, rel=1e-3))
    assert "in dBm" in data.notes[0]


@pytest.mark.parametrize(
    ("names", "choice", "is_level"),
    [
        (["dB", "P [dB]", "S21/dB", "data / dB", "gain_dB", "P in dB, raw"], None, True),
        (["PSD (dBm/Hz)", "L dBc/Hz", "dBm / 0.1 nm", "Power dBm smoothed"], None, True),
        (
            ["dB/dt", "dB / dt (T/s)", "dB_dt", "dI/dB", "dχ''/dB", "d2I/dB2", "dB (mT)"],
            None,
            False,
        ),
        (["Level (dB re 1 uPa)", "Power_dB_norm", "S21 dB Mag", "dB(S21)", "dBm/RBW"], None, True),
        (["drho/dB", "dI/(dB)", "dI_dB"], None, False),
        (["loss (dB/km)", "feedBack", "y"], None, False),
        (["level (dBm)"], "no", False),
        (["level (dBm)"], False, False),
        (["y", "dB level"], True, True),
    ],
)
def test_only_a_whole_unit_makes_y_a_level_unless_the_user_knows_better(names, choice, is_level):
    for name in names:
        measurement = Measurement(S, Y / 100, None, range(128), "s", name, [])
        data = prepare(measurement, Options(decibels=choice))
        assert data.y == pytest.approx(10 ** (Y / 1000) if is_level else Y / 100), name


def test_only_plausible_shapes_are_fitted():
    def shapes(s, y, **options):
        return candidates(prepared(s, y, **options), Options(**options))

    assert sum(shapes(*spectrum(k, seed=1)[:2])[0] == "peak" for k in range(60)) >= 58
    noise = 0.04 * np.random.default_rng(0).standard_normal(128)
    rising = [signal(kind, k, 128, seed=1) for kind in KINDS for k in range(10)]
    found = [shapes(case.s, case.operator(case.truth) + noise) for case in rising]
    assert all("onset" in each for each in found) and found.count(["onset"]) >= 45
    bell = np.exp(-8 * (S - 2) ** 2) + noise / 4
    assert shapes(S, Y) == shapes(S, S * np.exp(-4 * S)) == shapes(S, bell, onset=0) == ["onset"]
    assert shapes(S, 1 + bell) == shapes(S, S + bell, shape="peak") == ["peak"]
    assert (shapes(S, S + bell), shapes(S, 3 - bell)) == (["peak", "onset"], ["dip", "peak"])


def test_noise_estimate_ignores_kinks():
    s = np.linspace(0, 1, 4000)
    noise = np.random.default_rng(0).normal(0, 1e-4, s.size)
    assert estimate_noise(100 * np.abs(s % 0.2 - 0.1) + noise) == pytest.approx(1e-4, rel=0.06)
