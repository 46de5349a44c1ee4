"""From the data to the spline model's answer, in the data's units."""

import math
from dataclasses import replace

import numpy as np

from dtigra.arrays import Vector
from dtigra.files.history import Record
from dtigra.measured.data import Data
from dtigra.measured.estimate import Choices, Estimate, Report, Trace
from dtigra.measured.options import Options
from dtigra.measured.smooth.background import OnBackground
from dtigra.measured.smooth.choosing import choose, first_fits, shares
from dtigra.measured.smooth.fit import Fit
from dtigra.measured.smooth.response import given_response
from dtigra.problem import Problem

_PAD = 0.3  # of the axis at each end: f's tails beyond it still reach into the data
_TAILS = 0.25  # the deviation of the level under a peak, as a share of f at the ends of its axis


def _described_noise(fit: Fit) -> str:
    noise, words = fit.noise, ["estimated with the fit"]
    if noise.growth:
        words.append(f"{np.sqrt(1 + noise.growth):.2g} times as large at the peak as off it")
    if noise.memory != noise.echo:
        words.append(f"neighbours correlate at {noise.correlation:.2f}")
    return "; ".join(words if len(words) > 1 else [*words, "even and white"])


class SplineFits:
    """The fits for three orders of the penalty, averaged by their evidence."""

    def __init__(self, data: Data, options: Options, first: Estimate | None, report: Report):
        """`first` is a wavelet answer for data that rise from an onset, and None for a peak."""
        pad = 0 if first else _PAD * np.ptp(data.s)
        origin = float(first.choices.onset if first else data.s[0] - pad)
        width = float(data.s[-1] + pad - origin)  # s = origin + width · the model's s
        height = float(np.ptp(data.y) or abs(data.y[0]) or 1)  # y = height · the model's y
        guess, is_positive = None, options.sign == "positive" or not (first or options.sign)
        if first:
            guess = np.pad(first.f, (0, first.f.size * options.full)) * math.sqrt(width / height)
            guess = np.abs(guess) if is_positive else guess
        sigma = None if data.sigma is None else data.sigma / height
        s, y, stretch = (data.s - origin) / width, data.y / height, data.stretch / width
        self.scaled = replace(data, s=s, y=y, sigma=sigma, stretch=stretch)
        starts = first_fits(self.scaled, given_response(options, self.scaled), guess, is_positive)
        # After an onset, a free f can imitate a slope or a step.
        usual = ("constant", "none") if first else ("straight", "step", "constant", "none")
        backgrounds = (options.background,) if options.background else usual
        fits = choose(starts, backgrounds, sigma is not None, report)
        if (factor := options.smoothing or 1) != 1:
            fits = [fit.stepped(30, factor * fit.alpha) for fit in fits]

        self.data, self.fits, self.origin, self.width = data, fits, origin, width
        self.height, self.f_unit = height, math.sqrt(height / width)
        x = shares(fits) @ np.array([fit.x for fit in fits])
        self.mean = replace(fits[0], x=x, steps=max(fit.steps for fit in fits))
        t = origin / 2 + width * self.mean.splines.t
        f = self._values(t, self.mean.c)
        # f is given on half of the data's axis for a peak, and on all of it after an onset.
        inside = (data.s[0] / 2 <= t) & (t <= data.s[-1] / 2) | bool(first)
        self.t, self.f = t[inside], f[inside]
        self.overhang = float(np.abs(f[~inside]).max(initial=0) / np.abs(f).max())

    def _values(self, t: Vector, c: Vector) -> Vector:
        matrix = self.mean.splines.values((t - self.origin / 2) / self.width)
        return np.asarray(self.f_unit * (matrix @ c))

    def samples(self, t: Vector, count: int = 1000) -> Vector:
        """Functions that the data allow, one in each column. The same ones in every run.

        The penalty pulls a peak's tails to zero, and the background takes up what they lose. So
        where the tails reach the ends of the axis, the level under all of f is in doubt too.
        """
        ends = np.roll(self.f, rim := self.f.size // 20 + 1)[: 2 * rim].mean() / self.f_unit
        level = np.full(self.mean.c.size, _TAILS * ends * self.mean.splines.is_peak)
        generator, drawn = np.random.default_rng(0), []
        for fit, share in zip(self.fits, shares(self.fits), strict=True):
            draws = generator.standard_normal((fit.x.size + 1, round(share * count / 2)))
            half = np.c_[fit.posterior.spread[-level.size :], level] @ draws
            drawn += [fit.c[:, None] + half, fit.c[:, None] - half]
        return self._values(t, np.hstack(drawn))

    def sensitivity(self) -> float:
        """The larger relative change of f when α is made ten times as large or as small."""
        best = self.fits[0]
        usual, *others = (
            self._values(self.t, best.stepped(10, factor * best.alpha).c) for factor in (1, 10, 0.1)
        )
        return float(max(np.linalg.norm(f - usual) for f in others) / np.linalg.norm(usual))

    def estimate(self, smoothing: float | None) -> Estimate:
        """On all rows. Its records are the fits, and then their mean."""
        mean, s, y = self.mean, self.scaled.s, self.scaled.y
        signal, kind = mean.operator.signal, mean.operator.kind
        operator = OnBackground(signal, mean.splines.sampling(s), s, kind)
        # A mean of rows hides how large the noise of one row is, so its form is scaled to fit them.
        deviations = np.interp(s, mean.operator.s, mean.deviations / mean.shape)
        if self.scaled.sigma is not None:
            deviations = self.scaled.sigma
        elif s.size > mean.y.size:
            deviations *= np.sqrt(np.mean(((operator(mean.x) - y) / deviations) ** 2))
        problem, records = Problem(operator, y, float(np.linalg.norm(deviations)), 2), []
        for level, fit in enumerate([*self.fits[::-1], mean], 1):
            residual = problem.residual(fit.x) / math.sqrt(s.size)
            counts = fit.steps, level, fit.alpha
            records.append(Record(fit.x, *counts, residual, fit.functional, math.nan, 1.0, 0))
        choices = Choices(
            shape="peak" if mean.splines.is_peak else "onset",
            onset=self.data.s[0] if mean.splines.is_peak else self.origin,
            basis=f"{mean.c.size} cubic splines",
            background_kind=kind,
            sign_constraint="positive" if mean.is_positive else "any",
            noise_source=self.data.noise_source or _described_noise(mean),
            alpha_rule="the marginal likelihood" + (f", times {smoothing:g}" if smoothing else ""),
        )
        spent = signal.evaluations
        return Estimate(
            s=self.data.s,
            y=self.data.y,
            fit=self.height * operator(mean.x),
            background=self.height * operator.background(mean.x),
            noise=self.height * deviations,
            noise_level=self.height * problem.delta / math.sqrt(s.size),
            t=self.t,
            f=self.f,
            choices=choices,
            trace=Trace(problem, records, spent, self.height, self.f_unit),
            sensitivity=self.sensitivity(),
            overhang=self.overhang,
        )
