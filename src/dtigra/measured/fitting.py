"""Choose between the two models, splines and wavelets, and fit the chosen one.

Each helps the other. After an onset, the search with wavelets finds the valley in which the splines
start. For a wavelet answer, the splines give the background and the band.
"""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from dtigra.arrays import Vector
from dtigra.measured import shape
from dtigra.measured.band import Band
from dtigra.measured.data import Data
from dtigra.measured.estimate import Estimate, Report
from dtigra.measured.options import Options
from dtigra.measured.wavelet_fit import fit_wavelets
from dtigra.noise import estimate_noise
from dtigra.plugins.catalogue import Choice


def _choices(data: Data, options: Options) -> tuple[bool, bool, str | None]:
    """Whether the data are a peak, whether f is made of wavelets, and the background if known."""
    from_zero = shape.starts_from_zero(data.y, estimate_noise(data.y))
    has_onset = options.onset is not None or (
        from_zero and (options.asks_for_wavelets or options.full)
    )
    if options.shape:
        is_peak = options.shape == "peak"
    else:
        is_peak = not has_onset and shape.is_peak(data.s, data.y)
    is_bare = not is_peak and (from_zero or has_onset or options.asks_for_wavelets)
    background = options.background or ("none" if is_bare else None)
    suits_wavelets = not (is_peak or options.asks_for_splines) and background == "none"
    return is_peak, options.asks_for_wavelets or suits_wavelets, background


def _wavelets_above(
    under: Vector | float, data: Data, options: Options, method: Choice, report: Report
) -> Estimate:
    """The wavelet answer for the data less a background, which must leave them rising from zero."""
    if options.onset is None:
        is_at_zero = 0 <= data.s[0] <= 1.1 * (data.s[1] - data.s[0])
        options = replace(options, onset=0.0 if is_at_zero else float(data.s[0]), shape=None)
    found = fit_wavelets(replace(data, y=data.y - under), options, method, report)
    under = np.broadcast_to(under, data.y.shape)[-found.s.size :]
    return replace(found, y=found.y + under, fit=found.fit + under, background=under.copy())


def fit(
    data: Data, options: Options, method: Choice, report: Report, with_doubts: bool
) -> Estimate:
    is_peak, uses_wavelets, background = _choices(data, options)
    first = None
    if not is_peak and background == "none":
        first = fit_wavelets(data, options, method, report)
        if uses_wavelets and not with_doubts:
            return first
    elif not is_peak:
        first = _wavelets_above(data.y[0], data, options, method, report)

    from dtigra.measured.smooth.route import smooth_answer, smooth_estimate  # SciPy is slow

    with threadpool_limits(1):  # the matrices are small, so threads would mostly wait
        answer = smooth_answer(data, options, background, first, report)
        found = smooth_estimate(answer, options)
    if uses_wavelets and first is not None and background == "none":
        found = first
    elif uses_wavelets:
        form, options = found.choices, replace(options, full=options.full or is_peak)
        found = _wavelets_above(found.background, data, options, method, report)
        form = found.choices._replace(shape=form.shape, background_kind=form.background_kind)
        found = replace(found, choices=form)
    places = answer.t[answer.t <= 1.5 * found.t[-1] - 0.5 * found.t[-2]]
    samples = answer.samples(places)
    samples *= np.sign(np.interp(places, found.t, found.f) @ samples.mean(axis=1)) or 1
    is_positive = found.choices.sign_constraint == "positive"
    return replace(found, band=Band.of(found.t, found.f, samples, places, is_positive))
