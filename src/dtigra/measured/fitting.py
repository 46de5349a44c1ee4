"""Fit each plausible shape, by splines or by wavelets, and keep the one with the most evidence."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from dtigra.arrays import Vector
from dtigra.measured.axis import starts_at_zero, starts_from_zero
from dtigra.measured.band import Band
from dtigra.measured.candidates import candidates
from dtigra.measured.data import Data
from dtigra.measured.estimate import Estimate, Report
from dtigra.measured.options import InputError, Options
from dtigra.measured.wavelet_fit import fit_wavelets
from dtigra.noise import estimate_noise, rms
from dtigra.plugins.catalogue import Choice

_COMPARED_ROWS = 400  # the spline fit averages more rows, in groups that depend on the shape
_DECISIVE = 3  # a lead in log evidence


def _wavelets_above(
    under: Vector | float, data: Data, options: Options, method: Choice, report: Report
) -> Estimate:
    """The wavelet answer for the data less a background, which must leave them rising from zero."""
    if options.onset is None:
        onset = 0.0 if starts_at_zero(data.s) else float(data.s[0])
        options = replace(options, onset=onset, shape=None)
    found = fit_wavelets(replace(data, y=data.y - under), options, method, report)
    under = np.broadcast_to(under, data.y.shape)[-found.s.size :]
    return replace(found, y=found.y + under, fit=found.fit + under, background=under.copy())


def _fit_as(
    shape: str, data: Data, options: Options, method: Choice, report: Report, with_band: bool = True
) -> Estimate:
    """After an onset, wavelets find the splines' start. Splines give the background and band."""
    if shape == "dip":
        up = _fit_as("peak", replace(data, y=-data.y), options, method, report)
        choices = up.choices._replace(shape="dip")
        return replace(up, y=-up.y, fit=-up.fit, background=-up.background, choices=choices)
    first, is_peak = None, shape == "peak"
    is_bare = options.onset is not None or starts_from_zero(data.y, estimate_noise(data.y))
    if not (is_peak or options.background) and (is_bare or options.asks_for_wavelets):
        options = replace(options, background="none")
    if is_bare := not is_peak and options.background == "none":
        first = fit_wavelets(data, options, method, report)
    elif not is_peak:
        first = _wavelets_above(data.y[0], data, options, method, report)
    uses_wavelets = options.asks_for_wavelets or (is_bare and not options.asks_for_splines)
    if first and is_bare and uses_wavelets and not with_band:
        return first

    from dtigra.measured.smooth.answer import SplineFits  # SciPy is slow to import

    with threadpool_limits(1):  # the matrices are small, so threads would mostly wait
        answer = SplineFits(data, options, first, report)
        found = answer.estimate(options.smoothing)
    if uses_wavelets:
        kind = found.choices.background_kind
        if not (first and is_bare):
            options = replace(options, full=options.full or is_peak)
            first = _wavelets_above(found.background, data, options, method, report)
        found = replace(first, choices=first.choices._replace(shape=shape, background_kind=kind))
    places = answer.t[answer.t <= 1.5 * found.t[-1] - 0.5 * found.t[-2]]
    samples = answer.samples(places)
    samples *= np.sign(np.interp(places, found.t, found.f) @ samples.mean(axis=1)) or 1
    band = Band(found.t, found.f, samples, places, found.choices.sign_constraint == "positive")
    return replace(found, band=band, log_evidence=answer.fits[0].log_evidence)


def _is_whole(found: Estimate) -> bool:
    """y is back on its background at both ends, and that is not the start of a rise from zero."""
    count, above = max(2, found.y.size // 20), found.y - found.background
    small = 0.05 * np.abs(above).max() + 2 * found.noise_level / np.sqrt(count)
    may_rise = starts_from_zero(found.y, found.noise_level) and np.ptp(found.background) > small
    return not may_rise and max(abs(above[:count].mean()), abs(above[-count:].mean())) < small


def fit(data: Data, options: Options, method: Choice, report: Report, with_band: bool) -> Estimate:
    likeliest, *others = candidates(data, options)
    first = _fit_as(likeliest, data, options, method, report, with_band or bool(others))
    if not others or (likeliest == "peak" and _is_whole(first)):
        return first
    few = data.averaged(_COMPARED_ROWS)
    fits = {likeliest: first if few is data else _fit_as(likeliest, few, options, method, report)}
    for shape in others:
        with suppress(InputError):  # such as an onset that the noise would hide
            fits[shape] = _fit_as(shape, few, options, method, report)
    # The doubt goes to an onset, the more so if it explains why y is on the move in its first rows.
    head_start = 8 if abs(first.signal[0]) > 0.2 * np.abs(first.signal).max() else 4
    scores = {k: each.log_evidence + head_start * (k == "onset") for k, each in fits.items()}
    best, *beaten = sorted(scores, key=scores.__getitem__, reverse=True)
    found = first if best == likeliest else fits[best]
    if best != likeliest and few is not data:
        found = _fit_as(best, data, options, method, report, with_band)
    for shape in beaten:
        other = np.interp(found.t, fits[shape].t, fits[shape].f, 0, 0)
        if scores[shape] > scores[best] - _DECISIVE and rms(other - found.f) > 0.2 * rms(found.f):
            return replace(found, rival=shape)
    return found
