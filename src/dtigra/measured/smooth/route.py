"""Turn the user's options into a request to the spline model, and its findings into words."""

import numpy as np

from dtigra.arrays import finite_vector
from dtigra.measured.data import Data
from dtigra.measured.estimate import Choices, Estimate, Report
from dtigra.measured.options import InputError, Options, plain
from dtigra.measured.reading.formats import read
from dtigra.measured.smooth.answer import Answer, Request
from dtigra.measured.smooth.fit import Fit
from dtigra.measured.smooth.response import Response


def _response(options: Options, data: Data) -> Response | None:
    """A profile whose axis does not span zero is centred on its centroid."""
    given = options.response
    if given is None:
        return None
    if options.response_width is not None:
        response = Response.gaussian(options.response_width)
    else:
        try:
            if options.response_file:
                given = (table := read(options.response_file)).s, table.y
            if given[0] is None:
                raise InputError("it needs two columns: the offset, and the response there")
            offsets = finite_vector("the offsets", given[0])
            values = finite_vector("the values", given[1], offsets.size)
            if not (values.sum() > 0 and np.ptp(offsets) > 0):
                raise InputError("its area must be above 0")
        except ValueError as error:
            raise InputError(f"{plain(options.response_file or 'response')}: {error}") from None
        if not offsets.min() < 0 < offsets.max():
            offsets -= np.average(offsets, weights=values)
        response = Response(np.sort(offsets), values[np.argsort(offsets)])
    response = response.stretched(data.stretch)
    if np.average(np.abs(response.offsets), weights=np.abs(response.values)) > np.ptp(data.s) / 4:
        raise InputError("the response is about as wide as the data; give it in the units of s")
    return response


def smooth_answer(
    data: Data, options: Options, background: str | None, first: Estimate | None, report: Report
) -> Answer:
    """`first` is a wavelet answer for data that rise from an onset, and None for a peak."""
    # After an onset, a free f can imitate a slope or a step.
    usual = ("straight", "step", "constant", "none") if first is None else ("constant", "none")
    guess, is_positive = None, options.sign == "positive" or (first is None and not options.sign)
    if first is not None:
        guess = np.pad(first.f, (0, first.f.size * options.full))
        guess = np.abs(guess) if is_positive else guess
    request = Request(
        (background,) if background else usual,
        is_positive,
        _response(options, data),
        options.smoothing or 1.0,
        None if first is None else first.choices.onset,
        guess,
    )
    return Answer.of(data, request, report)


def _described_noise(fit: Fit) -> str:
    noise, words = fit.noise, ["estimated with the fit"]
    if noise.growth:
        words.append(f"{np.sqrt(1 + noise.growth):.2g} times as large at the peak as off it")
    if noise.memory != noise.echo:
        words.append(f"neighbours correlate at {noise.correlation:.2f}")
    return "; ".join(words if len(words) > 1 else [*words, "even and white"])


def smooth_estimate(answer: Answer, options: Options) -> Estimate:
    fit, factor = answer.mean, f", times {options.smoothing:g}" if options.smoothing else ""
    choices = Choices(
        shape="peak" if fit.splines.is_peak else "onset",
        onset=answer.data.s[0] if fit.splines.is_peak else answer.origin,
        basis=f"{fit.c.size} cubic splines",
        background_kind=fit.background,
        sign_constraint="positive" if fit.is_positive else "any",
        noise_source=answer.data.noise_source or _described_noise(fit),
        alpha_rule=f"the marginal likelihood{factor}",
    )
    return answer.estimate(choices)
