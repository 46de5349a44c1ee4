"""The spline model, from its parts to the answer."""

import json
from fractions import Fraction

import numpy as np
import pytest
import xarray as xr
from scipy.linalg import toeplitz
from scipy.optimize import least_squares
from scipy.stats import multivariate_normal
from spectra import spectrum

import dtigra
from dtigra import cli
from dtigra.bounds import Bounds
from dtigra.measured import deautoconvolve
from dtigra.measured.band import features
from dtigra.measured.smooth.background import TERMS, OnBackground
from dtigra.measured.smooth.evidence import Linearised, Noise
from dtigra.measured.smooth.response import Response
from dtigra.measured.smooth.splines import Splines
from dtigra.solvers.damped_newton import newton_steps

RANDOM = np.random.default_rng(0)
S = 10 + 10 * np.linspace(0, 1, 70) ** 1.1
WHITE = RANDOM.standard_normal(S.size)
FWHM = 0.5 * np.sqrt(4 * np.log(2))


def bell(centre=15, width=0.5, s=S):
    return np.exp(-(((s - centre) / width) ** 2) / 2)


def root(t):
    """Its self-convolution is bell()."""
    return np.exp(-(((t - 7.5) / 0.5) ** 2)) / np.sqrt(0.5 * np.sqrt(np.pi / 2))


def error(run, truth=root):
    return np.linalg.norm(run.f - truth(run.t)) / np.linalg.norm(truth(run.t))


@pytest.mark.parametrize("kind", TERMS)
def test_the_operator_has_the_right_adjoint_and_jacobian(kind):
    response = Response(np.array([-0.05, 0, 0.05]), np.array([0.0, 1, 0]))
    splines, s = Splines(np.linspace(0, 1, 9), True, response), RANDOM.random(30)
    operator = OnBackground(splines, splines.sampling(s), s, kind)
    dtigra.check_operator(operator, derivative=lambda x, h: operator.slopes(x) @ h)
    x = np.r_[np.full(TERMS[kind], 2), np.ones(11)]  # f = 1, so that f * f is a triangle
    area = np.where(s < 0.5, 2 * s**2, 1 - 2 * (1 - s) ** 2)
    expected = {"none": 0 * s, "constant": 2 + 0 * s, "straight": 4 * s, "step": 2 + 2 * area}
    assert operator.background(x) == pytest.approx(expected[kind], abs=0.02)


@pytest.mark.parametrize(("memory", "echo"), [(0, 0), (0.8, 0.3), (0.2, -0.6)])
def test_the_evidence_is_the_density_of_the_data(memory, echo):
    slopes, data, level = RANDOM.normal(size=(12, 4)), RANDOM.normal(size=12), RANDOM.random(12)
    penalty, noise = RANDOM.normal(size=(5, 3)), Noise(0.7, 0.0, 1.0, memory, echo)
    model = Linearised(slopes, data, penalty, np.array([3.0]), 1 + level, level, np.arange(4))
    taps = np.r_[1, (memory - echo) * memory ** np.arange(300)]
    lags = np.correlate(taps, taps, "full")[300:312] / (taps @ taps)
    prior = np.diag([9.0, 0, 0, 0])
    prior[1:, 1:] = np.linalg.inv(2 * penalty.T @ penalty)
    covariance = slopes @ prior @ slopes.T + 0.49 * np.outer(1 + level, 1 + level) * toeplitz(lags)
    expected = multivariate_normal(cov=covariance).logpdf(data) + 6 * np.log(2 * np.pi)
    assert model.posterior(2, noise).log_evidence == pytest.approx(expected)
    assert noise.correlation == pytest.approx(lags[1])


def test_bounded_newton_steps_reach_scipys_minimum():
    matrix, goal = RANDOM.normal(size=(20, 6)), RANDOM.normal(size=20)
    functions = (
        (lambda x: np.tanh(matrix @ x) - goal),
        (lambda x: matrix / np.cosh(matrix @ x)[:, None] ** 2),
    )
    bounds = Bounds(np.array([-np.inf, -np.inf, 0, 0, 0, 0]), np.full(6, np.inf))
    *_, x = newton_steps(*functions, np.full(6, 0.01), tolerance=1e-14, bounds=bounds)
    bounds = [-np.inf] * 2 + [0] * 4, np.inf
    expected = least_squares(
        functions[0], np.full(6, 0.01), bounds=bounds, ftol=1e-14, gtol=1e-14
    ).x
    assert x == pytest.approx(expected, abs=1e-4)
    assert x[2:].min() == 0


@pytest.mark.parametrize(
    ("kind", "under"),
    [
        ("constant", 3 + 0 * S),
        ("straight", 0.2 * S),
        (
            "step",
            2 - np.interp(S, S, np.cumsum(bell() * np.gradient(S))) + bell() * np.gradient(S) / 2,
        ),
    ],
)
def test_background_size_and_place_are_found_with_no_options(kind, under):
    y = np.where(np.arange(S.size) == 5, np.nan, bell() + under + 0.002 * WHITE)
    run = deautoconvolve(S[::-1], y[::-1])
    assert (run.attrs["shape"], run.background_kind, run.status) == ("peak", kind, "converged")
    assert error(run) < 0.03 and run.f_low.min() == 0
    assert run.background.values == pytest.approx(np.delete(under, 5), abs=0.01)
    assert run.absolute_delta == pytest.approx(0.002, rel=0.3)
    for name, value in (
        ("position", 7.5),
        ("width", FWHM),
        ("area", np.sqrt(0.5 * np.sqrt(2 * np.pi))),
    ):
        # On a straight background, the width's interval reaches 1.109 times the truth.
        most = 1.12 if (kind, name) == ("straight", "width") else 1.1
        assert run[f"{name}_low"] < value < run[f"{name}_high"] < most * value
    assert "looks like noise" in run.verdict and "skipped: 1 of 70" in run.notes


@pytest.mark.parametrize("as_table", [False, True])
def test_a_known_response_is_taken_out(as_table):
    width, offsets = np.hypot(0.5, 0.4), np.linspace(98, 102, 81)
    response = (offsets, bell(100, 0.4, offsets)) if as_table else 0.4 * np.sqrt(8 * np.log(2))
    y = 0.5 / width * bell(15, width) + 0.001 * WHITE
    assert error(deautoconvolve(S, y, response=response, background="none")) < 0.03


@pytest.mark.parametrize("in_nanometres", [False, True])
def test_a_lopsided_response_is_not_mirrored(in_nanometres):
    """The instrument shows a third of each line once more, 0.8 further along the file's axis."""
    offsets, way = np.linspace(-1.5, 1.5, 301), -1 if in_nanometres else 1
    values = 2 * bell(0, 0.02, offsets) + bell(0.8, 0.02, offsets)
    y = (2 * bell() + bell(15 + 0.8 * way)) / 3 + 0.001 * WHITE
    if in_nanometres:  # far from 0, where the two axes are nearly linear in each other
        light, s = 299_792.458, S + 1000
        offsets *= light / np.median(s) ** 2
        options = {"s": light / s, "y": y * (s / np.median(s)) ** 2, "wavelength": "nm"}
    else:
        options = {"s": S + 1000, "y": y}
    run = deautoconvolve(**options, response=(offsets, values), background="none")
    assert error(run, lambda t: root(t - 500)) < 0.03


def test_a_response_may_be_any_kind_of_path(tmp_path):
    offsets, width = np.linspace(-2, 2, 81), np.hypot(0.5, 0.4)
    np.savetxt(path := tmp_path / "response.csv", np.c_[offsets, bell(0, 0.4, offsets)])
    y = 0.5 / width * bell(15, width) + 0.001 * WHITE
    run = deautoconvolve(S, y, response=path, background="none", smoothing=Fraction(1))
    assert error(run) < 0.03 and json.loads(run.options)["response"] == str(path)


def test_a_response_in_nanometres_is_stretched_to_frequencies():
    light, width = 299_792.458, np.hypot(0.5, 0.4)
    wavelengths, middle = light / (S + 60), np.median(light / (S + 60))
    y = (0.5 / width * bell(15, width) + 0.001 * WHITE) * (middle / wavelengths) ** 2
    response = 0.4 * np.sqrt(8 * np.log(2)) * middle**2 / light  # 50 nm
    run = deautoconvolve(wavelengths, y, wavelength="nm", response=response, background="none")
    assert error(run, lambda t: root(t - 30)) < 0.03


def test_rows_with_a_large_sigma_count_little():
    sigma = np.where(np.arange(S.size) % 6 == 0, 0.5, 0.002)
    assert error(deautoconvolve(S, bell() + sigma * WHITE, sigma=sigma, background="none")) < 0.03
    t, y = S[1:] - 10, 4 * (S - 10) + 20 * sigma * WHITE  # after an onset too
    assert error(deautoconvolve(t, y[1:], sigma=20 * sigma[1:]), lambda t: 2 + 0 * t) < 0.04
    assert error(deautoconvolve(t, y[1:], keep_rows=True), lambda t: 2 + 0 * t) > 0.08


def test_noise_that_grows_or_drifts_is_recognised():
    s, white = np.linspace(10, 20, 250), np.random.default_rng(1).standard_normal(300)
    growing = deautoconvolve(
        s, bell(s=s) * (1 + 0.03 * white[:250]) + 1e-3 * white[50:], background="none"
    )
    assert growing.noise.max() == pytest.approx(0.03, rel=0.4) and growing.noise.min() < 2e-3
    drift = 0.003 * np.convolve(white, 0.9 ** np.arange(51), "valid")
    drifting = deautoconvolve(s, bell(s=s) + drift, background="constant")
    assert "correlate at 0." in drifting.noise_source and "has structure" in drifting.verdict
    assert error(drifting) < 0.08


def test_two_horns_are_not_mistaken_for_one_peak_with_wings():
    case = spectrum(66, seed=0)
    assert error(deautoconvolve(case.s, case.y), lambda t: np.interp(t, case.t, case.f)) < 0.1


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (1 + (abs(S - 15) < 2), {}, "cannot be a self-convolution"),
        (bell(13, 0.3) + bell(17, 0.3), {}, "cannot be a self-convolution"),
        (0 * S, {"shape": "peak"}, "No signal"),
        (bell(), {"noise": 1e-3}, "times the given noise"),
    ],
)
def test_a_bad_fit_is_called_so(y, options, words):
    run = deautoconvolve(S, y + 0.01 * WHITE, background="constant", **options)
    assert run.status == "stalled" and words in run.verdict


@pytest.mark.parametrize(("noise", "smoothing"), [(0.1, 7), (0.15, 3)])
def test_an_answer_that_hangs_on_alpha_is_called_so(noise, smoothing):
    y = bell() + 0.01 * WHITE
    run = deautoconvolve(S, y, background="none", noise=noise, smoothing=smoothing)
    assert run.status == "converged"
    assert run.sensitivity > 0.15 and "depends much on α" in run.verdict


def test_an_onset_on_a_background_and_a_peak_in_wavelets():
    run = deautoconvolve(S - 10, 4 * (S - 10) + 9 + 0.02 * WHITE)
    assert (run.attrs["shape"], run.background_kind) == ("onset", "constant")
    assert error(run, lambda t: 2 + 0 * t) < 0.02
    run = deautoconvolve(S, 1 + bell() + 0.003 * WHITE, wavelet="sym6", background="constant")
    assert run.basis == "sym6 wavelets" and error(run) < 0.1
    assert run.background.values == pytest.approx(1, abs=0.005)


def test_features_of_a_triangle():
    t = np.linspace(0, 10, 101)
    assert features(t, (2 - abs(t - 4)).clip(0)) == pytest.approx([4, 2, 4])


def test_the_command_writes_the_band_where_asked_and_states_its_choices(tmp_path, capsys):
    np.savetxt(data := tmp_path / "y.csv", np.c_[S, 1 + bell() + 0.01 * WHITE], delimiter=",")
    solve = ["solve", str(data), "--background", "constant", "--range", "11", "19", "-o"]
    for ending in (["f.csv"], ["band.csv", "--band"], ["f.nc", "--plot"]):
        assert cli.main([*solve, str(tmp_path / ending[0]), *ending[1:]]) == 0
    assert (tmp_path / "f.csv").read_text().startswith("t,f\n")
    run, table = (
        xr.load_dataset(tmp_path / "f.nc"),
        np.genfromtxt(tmp_path / "band.csv", delimiter=",", names=True),
    )
    assert all(np.allclose(run[name], table[name]) for name in ("t", "f", "f_low", "f_high"))
    assert all("long_name" in variable.attrs for variable in run.variables.values())
    assert run.t[0] > 5.5 and (run.f_high - run.f_low).median() < 0.1
    assert np.mean((run.f_low <= root(run.t)) & (root(run.t) <= run.f_high)) > 0.75
    summary = capsys.readouterr().out
    assert (
        "background: constant [--background]; f ≥ 0 [--sign]" in summary
        and "position 7.5" in summary
    )


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((S, WHITE[1:]), {}, r"s has shape \(70,\)"),
        ((S, 0 * S), {}, "nothing to solve for"),
        ((S, S + np.inf), {}, "y has a value that is infinite"),
        ((S, bell()), {"background": "linear"}, "it must be 'none' or 'constant' or 'straight'"),
        ((S, bell()), {"response": 30}, "about as wide as the data"),
        ((S, bell()), {"response": "absent.csv"}, "absent.csv: "),
        ((S, bell()), {"response": 1, "wavelet": "db2"}, "leave out one of the two groups"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        deautoconvolve(*arguments, **options)
