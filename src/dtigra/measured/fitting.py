"""The routes by which data of one shape are fitted.

Splines fit a background and give the band. Wavelets solve as the paper does, but only data that
rise from zero. So each route uses the one to prepare for the other.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from dtigra.arrays import Vector
from dtigra.measured.axis import starts_at_zero, starts_from_zero
from dtigra.measured.band import Band
from dtigra.measured.data import Data
from dtigra.measured.estimate import Estimate, Report
from dtigra.measured.options import Options
from dtigra.measured.wavelet_fit import fit_wavelets
from dtigra.noise import estimate_noise
from dtigra.plugins.catalogue import Choice

if TYPE_CHECKING:
    from dtigra.measured.smooth.answer import SplineFits


@dataclass(frozen=True)
class FitRequest:
    """What the user asks of a fit."""

    options: Options
    method: Choice  # for wavelets
    report: Report
    needs_band: bool  # if not, the band is left out where it would take a fit of its own

    def with_options(self, **changes: object) -> "FitRequest":
        return replace(self, options=replace(self.options, **changes))  # type: ignore[arg-type]


def fit_as(shape: str, data: Data, request: FitRequest) -> Estimate:
    if shape == "peak":
        return _peak(data, request)
    if shape == "dip":
        return _dip(data, request)
    if _has_no_background(data, request.options):
        return _onset_from_zero(data, request.with_options(background="none"))
    return _onset_on_a_background(data, request)


def _peak(data: Data, request: FitRequest) -> Estimate:
    splines, found = _splines(data, request, start=None)
    if request.options.asks_for_wavelets:
        found = _again_in_wavelets(found, data, request.with_options(full=True))
    return _with_band(found, splines)


def _dip(data: Data, request: FitRequest) -> Estimate:
    up = _peak(replace(data, y=-data.y), request)
    choices = up.choices._replace(shape="dip")
    return replace(up, y=-up.y, fit=-up.fit, background=-up.background, choices=choices)


def _onset_from_zero(data: Data, request: FitRequest) -> Estimate:
    """The paper's case."""
    in_wavelets = fit_wavelets(data, request.options, request.method, request.report)
    if not (request.needs_band or request.options.asks_for_splines):
        return in_wavelets
    splines, in_splines = _splines(data, request, start=in_wavelets)
    return _with_band(in_splines if request.options.asks_for_splines else in_wavelets, splines)


def _onset_on_a_background(data: Data, request: FitRequest) -> Estimate:
    start = _wavelets_above(data.y[0], data, request)
    splines, found = _splines(data, request, start)
    if request.options.asks_for_wavelets:
        found = _again_in_wavelets(found, data, request)
    return _with_band(found, splines)


def _has_no_background(data: Data, options: Options) -> bool:
    if options.background:
        return options.background == "none"
    if options.onset is not None or options.asks_for_wavelets:
        return True
    return starts_from_zero(data.y, estimate_noise(data.y))


def _splines(
    data: Data, request: FitRequest, start: Estimate | None
) -> tuple["SplineFits", Estimate]:
    from dtigra.measured.smooth.answer import SplineFits  # SciPy is slow to import

    with threadpool_limits(1):  # the matrices are small, so threads would mostly wait
        splines = SplineFits(data, request.options, start, request.report)
        return splines, splines.estimate(request.options.smoothing)


def _wavelets_above(background: Vector | float, data: Data, request: FitRequest) -> Estimate:
    """The wavelet answer for the data less a background, which must leave them rising from zero."""
    if request.options.onset is None:
        onset = 0.0 if starts_at_zero(data.s) else float(data.s[0])
        request = request.with_options(onset=onset, shape=None)
    signal = replace(data, y=data.y - background)
    found = fit_wavelets(signal, request.options, request.method, request.report)
    under = np.broadcast_to(background, data.y.shape)[-found.s.size :]
    return replace(found, y=found.y + under, fit=found.fit + under, background=under.copy())


def _again_in_wavelets(in_splines: Estimate, data: Data, request: FitRequest) -> Estimate:
    """The wavelet answer on the background that the splines found."""
    found = _wavelets_above(in_splines.background, data, request)
    shape, kind = in_splines.choices.shape, in_splines.choices.background_kind
    return replace(found, choices=found.choices._replace(shape=shape, background_kind=kind))


def _with_band(found: Estimate, splines: "SplineFits") -> Estimate:
    end = found.t[-1] + (found.t[-1] - found.t[-2]) / 2  # of f's last interval
    places = splines.t[splines.t <= end]
    samples = splines.samples(places)
    agreement = np.interp(places, found.t, found.f) @ samples.mean(axis=1)
    if agreement < 0:  # the splines found -f
        samples = -samples
    is_positive = found.choices.sign_constraint == "positive"
    band = Band(found.t, found.f, samples, places, is_positive)
    return replace(found, band=band, log_evidence=splines.log_evidence)
