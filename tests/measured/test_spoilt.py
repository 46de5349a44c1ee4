"""Spoilt spectra give the right f, or a verdict against it."""

from dataclasses import replace

import numpy as np
import pytest
from spectra import spectrum

from dtigra import Result, Status, cli
from dtigra.measured import comparing, deautoconvolve, fitting
from dtigra.measured.bad_rows import bad_rows
from dtigra.measured.data import Data
from dtigra.measured.outputs import summary
from dtigra.measured.plot import picture
from dtigra.measured.verdict import judge

S = np.linspace(5, 15, 121)
NOISE = 10 * np.random.default_rng(0).standard_normal(S.size)
PEAK = 1000 * np.exp(-((S - 10) ** 2))  # f has the position 5 and the width 1.177
Y = 50 + PEAK + NOISE


def changed(rows, values, y=Y):
    y = y.copy()
    y[rows] = values
    return y


def found(y, sigma=None):
    return {int(k): str(kind) for k, kind in enumerate(bad_rows(S, y, sigma)) if kind}


def is_right(run):
    features = [float(run.position), float(run.width)]
    return run.status == "converged" and features == pytest.approx([5, 1.177], abs=0.05)


@pytest.mark.parametrize(
    ("rows", "values", "kind"),
    [
        ([66], Y[66] + 200, "spike"),
        ([0, 120], 400, "spike"),
        ([20, 21], [900, 400], "spike"),
        ([20, 22], [900, 400], "spike"),
        ([20, 21, 22], [2000, 4000, 3000], "spike"),
        ([40], 9.9e37, "spike"),
        ([58], 0, "dropout"),
        (range(55, 63), 0, "dropout"),
        ([30, 32, 34, 55], -9999, "sentinel"),
        (np.flatnonzero(Y > 650), 650, "saturated"),
    ],
)
def test_bad_rows_are_found_and_no_others(rows, values, kind):
    assert found(changed(rows, values)) == dict.fromkeys(rows, kind)


def test_good_rows_stay():
    for centre in np.linspace(10, 10.08, 5):  # a line 2.5 rows wide
        for height in (100, 1e3, 1e4):
            assert not found(NOISE + height * 0.5 ** ((S - centre) / 0.104) ** 2)
    assert not found(np.random.default_rng(0).poisson(PEAK / 50 + 0.05).astype(float))
    assert not found(np.round(PEAK / 100)) and not found(5 - np.abs(S - 10))
    broad = [float(f"{value:.3g}") for value in 1200 * np.exp(-((S - 10) ** 2) / 2)]
    assert not found(np.array(broad))  # rounding makes its top flat
    assert not found(changed([66], Y[66] + 200), np.where(S[66] == S, 100, 10.0))
    assert not any((bad_rows(*spectrum(k, 1)[:2], None) != "").any() for k in range(100))


def test_bad_rows_are_named_by_their_row_in_the_file_and_marked(tmp_path, capsys):
    y = changed([30, 55, 66], [-9999, -9999, 2400])
    table = np.c_[S, y][::-1]
    np.savetxt(data := tmp_path / "y.csv", table, delimiter=",", header="s,y", comments="")
    assert cli.main(["solve", str(data), "-o", str(tmp_path / "f.nc"), "--noise", "counts"]) == 0
    assert "row 56 (spike); rows 67, 92 (sentinel) [--keep-rows]" in capsys.readouterr().out
    run = deautoconvolve(S, y, background="constant")
    assert is_right(run) and run.bad_row.values.tolist() == [31, 56, 67]
    axes = picture(run).axes[0]
    [marks] = [line for line in axes.lines if line.get_label() == "left out"]
    assert marks.get_xdata() == pytest.approx(S[[30, 55, 66]])
    assert marks.get_ydata() == pytest.approx(np.array(axes.get_ylim())[[0, 0, 1]])


def test_a_spike_that_is_kept_does_not_pass():
    run = deautoconvolve(S, changed([66], 2400), noise=10, keep_rows=True, background="constant")
    assert run.sizes["s"] == S.size and "left out" not in summary(run)
    assert run.status == "stalled" and "one row wide" in run.verdict


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (Y, {"range": (5, 11)}, "cut off"),
        (Y, {"range": (9.3, 15)}, "cut off"),
        (2000 - PEAK + NOISE, {}, "is a dip"),
        (Y.clip(max=650), {}, "top is flat"),
        (50 + PEAK / 50 + NOISE, {}, "hardly determine"),
    ],
)
def test_an_f_that_cannot_be_used_is_called_so(y, options, words):
    run = deautoconvolve(S, y, background="constant", **options)
    assert run.status == "stalled" and words in run.verdict


def test_a_slightly_saturated_top_is_bridged():
    run = deautoconvolve(S, Y.clip(max=990), background="constant")
    assert is_right(run) and run.left_out == "rows 58 to 63 (saturated)"


def test_a_peak_on_a_steep_background_is_no_onset():
    assert is_right(deautoconvolve(S, 100 * (S - 5) + PEAK + NOISE))


def test_the_evidence_can_favour_the_shape_that_seemed_less_likely():
    s = S[:60] - 5
    run = deautoconvolve(s + 3, 3000 + 2500 * s * np.exp(-s) + NOISE[:60] / 5)
    assert (run.attrs["shape"], run.status) == ("onset", "converged")
    assert run.f.values[5] == pytest.approx(50 * np.exp(1.5 - run.t.values[5]), rel=0.05)


@pytest.mark.parametrize(("lead", "factor", "passes"), [(5, 2, False), (5, 1, True), (9, 2, True)])
def test_shapes_with_like_evidence_must_agree(monkeypatch, steep_fit, lead, factor, passes):
    fits = {
        "peak": replace(steep_fit, log_evidence=lead),
        "onset": replace(steep_fit, log_evidence=0, f=factor * steep_fit.f),
    }
    monkeypatch.setattr(comparing, "fit_as", lambda shape, *_: fits[shape])
    run = deautoconvolve(S, steep_fit.y)
    assert (run.status == "converged", "cannot tell" in run.verdict) == (passes, not passes)


@pytest.mark.parametrize(("size", "words"), [(100, "has structure"), (200, "misses them by 14%")])
def test_a_large_drift_fails_even_if_it_shows_beside_the_peak(steep_fit, size, words):
    drifting = replace(steep_fit, y=steep_fit.fit + size * np.sin(4 * S))
    assert words in judge(drifting, Data(S, drifting.y, None, "", "s", [])).text


@pytest.fixture(scope="module")
def steep_fit():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dtigra.measured.inversion.dataset", lambda estimate, *_, **__: estimate)
        return deautoconvolve(S, 100 * (S - 5) + PEAK + NOISE, shape="peak", background="straight")


def test_a_method_that_stops_at_twice_the_noise_gets_no_complaint():
    s = S - 5
    run = deautoconvolve(s, 2500 * s * np.exp(-s) + NOISE / 2, method="tigra", noise=5)
    assert run.residual[-1] > 7.5 and run.status == "converged"
    assert "own rule" in run.verdict and "too small" not in run.verdict


def test_a_constant_y_after_an_onset_has_a_band():
    run = deautoconvolve(S[1:41] - 5, np.ones(40), onset=0)
    assert run.f.values[20] == pytest.approx(1 / np.sqrt(np.pi * run.t.values[20]), rel=0.1)
    assert np.isfinite(run.f_high).all()


def test_a_dip_keeps_its_own_sign_in_the_fit():
    run = deautoconvolve(S, 2000 - PEAK + NOISE, background="constant")
    assert run.background.values == pytest.approx(2000, abs=10)
    assert run.fit.values == pytest.approx(2000 - PEAK, abs=15)


def test_a_whole_peak_from_zero_needs_no_second_fit(monkeypatch):
    monkeypatch.setattr(fitting, "fit_wavelets", None)
    assert is_right(deautoconvolve(S, PEAK + NOISE, background="none"))


def test_shapes_are_compared_on_means_but_the_answer_has_all_rows(monkeypatch):
    monkeypatch.setattr(comparing, "_COMPARED_ROWS", 60)
    run = deautoconvolve(S[:120], 3000 + 1000 * np.tanh(S[:120] / 2 - 2.5) + NOISE[:120])
    assert (run.attrs["shape"], run.sizes["s"]) == ("onset", 120)
    means = Data(S[:9], S[:9], np.full(9, 6.0), "", "s", []).averaged(2)
    assert (means.s, means.sigma) == (pytest.approx(S[[2]]), pytest.approx([6 / np.sqrt(5)]))


def test_a_wavelet_fit_that_converged_can_still_fail(steep_fit):
    search = Result(steep_fit.f, Status.CONVERGED, 1, 1, 1, 1, 1)
    blank = replace(steep_fit, background=steep_fit.fit - 1, search=search)
    assert judge(blank, Data(S, blank.y, None, "", "s", [])).status == "stalled"
