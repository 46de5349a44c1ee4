"""Fit each plausible shape, and keep the one with the most evidence."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dtigra.measured.axis import starts_from_zero
from dtigra.measured.candidates import candidates
from dtigra.measured.data import Data
from dtigra.measured.estimate import Estimate
from dtigra.measured.fitting import FitRequest, fit_as
from dtigra.measured.options import InputError
from dtigra.measured.outline import rim_rows
from dtigra.noise import rms

_COMPARED_ROWS = 400  # the spline fit averages more rows, in groups that depend on the shape
_SLIGHT = 0.05  # of the signal's height
_ON_THE_MOVE = 0.2  # of the signal's height, in the first row
_DIFFERENT = 0.2  # the relative distance between two f
# In log evidence:
_HEAD_START = 4  # of an onset; it is doubled if y is on the move in its first rows
_DECISIVE = 3  # a lead


def best_fit(data: Data, request: FitRequest) -> Estimate:
    likeliest, *others = candidates(data, request.options)
    if not others:
        return fit_as(likeliest, data, request)
    with_evidence = replace(request, needs_band=True)
    first = fit_as(likeliest, data, with_evidence)
    if likeliest == "peak" and _is_whole(first):
        return first

    few = data.averaged(_COMPARED_ROWS)
    fits = {likeliest: first if few is data else fit_as(likeliest, few, with_evidence)}
    for shape in others:
        with suppress(InputError):  # such as an onset that the noise would hide
            fits[shape] = fit_as(shape, few, with_evidence)
    winner, *rivals = _leaders(fits, _head_start(first))

    if winner == likeliest:
        found = first
    elif few is data:
        found = fits[winner]
    else:
        found = fit_as(winner, data, request)
    return replace(found, rival=next((k for k in rivals if _differs(fits[k], found)), ""))


def _is_whole(peak: Estimate) -> bool:
    """y is back on its background at both ends, and that is not the start of a rise from zero."""
    count, above = rim_rows(peak.y), peak.y - peak.background
    slight = _SLIGHT * np.abs(above).max() + 2 * peak.noise_level / np.sqrt(count)
    if starts_from_zero(peak.y, peak.noise_level) and np.ptp(peak.background) > slight:
        return False
    return bool(max(abs(above[:count].mean()), abs(above[-count:].mean())) < slight)


def _head_start(first: Estimate) -> float:
    """The doubt goes to an onset, the more so if it explains what happens in the first rows."""
    size = np.abs(first.signal)
    return 2 * _HEAD_START if size[0] > _ON_THE_MOVE * size.max() else _HEAD_START


def _leaders(fits: dict[str, Estimate], head_start: float) -> list[str]:
    """The best shape, and then those that it does not beat decisively."""
    scores = {shape: fit.log_evidence for shape, fit in fits.items()}
    if "onset" in scores:
        scores["onset"] += head_start
    best, *others = sorted(scores, key=scores.__getitem__, reverse=True)
    return [best, *(shape for shape in others if scores[shape] > scores[best] - _DECISIVE)]


def _differs(other: Estimate, found: Estimate) -> bool:
    f = np.interp(found.t, other.t, other.f, 0, 0)
    return rms(f - found.f) > _DIFFERENT * rms(found.f)
