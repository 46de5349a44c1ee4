"""From the data to the spline model's answer, in the data's units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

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


@dataclass(frozen=True)
class Answer:
    """The fits for three orders of the penalty, averaged by their evidence."""

    data: Data
    fits: list[Fit]  # the best first
    origin: float  # s = origin + width · the model's s
    width: float
    height: float  # y = height · the model's y

    @classmethod
    def of(cls, data: Data, options: Options, first: Estimate | None, report: Report) -> "Answer":
        """`first` is a wavelet answer for data that rise from an onset, and None for a peak."""
        pad = 0 if first else _PAD * np.ptp(data.s)
        origin = float(first.choices.onset if first else data.s[0] - pad)
        width, height = (
            float(data.s[-1] + pad - origin),
            float(np.ptp(data.y) or abs(data.y[0]) or 1),
        )
        guess, is_positive = None, options.sign == "positive" or not (first or options.sign)
        if first:
            guess = np.pad(first.f, (0, first.f.size * options.full)) * math.sqrt(width / height)
            guess = np.abs(guess) if is_positive else guess
        sigma = None if data.sigma is None else data.sigma / height
        s, blur = (data.s - origin) / width, given_response(options, data)
        blur = blur and blur.stretched(1 / width)
        starts = first_fits(s, data.y / height, sigma, blur, guess, is_positive)
        # After an onset, a free f can imitate a slope or a step.
        usual = ("constant", "none") if first else ("straight", "step", "constant", "none")
        backgrounds = (options.background,) if options.background else usual
        fits = choose(starts, backgrounds, sigma is not None, report)
        if (factor := options.smoothing or 1) != 1:
            fits = [fit.stepped(30, factor * fit.alpha) for fit in fits]
        return cls(data, fits, origin, width, height)

    @property
    def f_unit(self) -> float:
        return math.sqrt(self.height / self.width)

    @cached_property
    def t(self) -> Vector:
        """Half of the data's axis for a peak, and all of it after an onset."""
        splines, ends = self.fits[0].splines, self.data.s[[0, -1]] / 2
        t = self.origin / 2 + self.width * splines.t
        return t[(ends[0] <= t) & (t <= ends[1])] if splines.is_peak else t

    def _values(self, t: Vector, c: Vector) -> Vector:
        matrix = self.fits[0].splines.values((t - self.origin / 2) / self.width)
        return np.asarray(self.f_unit * (matrix @ c))

    @cached_property
    def mean(self) -> Fit:
        x = shares(self.fits) @ np.array([fit.x for fit in self.fits])
        return replace(self.fits[0], x=x, steps=max(fit.steps for fit in self.fits))

    @cached_property
    def f(self) -> Vector:
        return self._values(self.t, self.mean.c)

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

    def overhang(self) -> float:
        """The largest size of f beyond its axis, as a share of the largest anywhere."""
        everywhere = self.origin / 2 + self.width * self.mean.splines.t
        size, beyond = np.abs(self._values(everywhere, self.mean.c)), ~np.isin(everywhere, self.t)
        return float(size[beyond].max(initial=0) / size.max())

    def sensitivity(self) -> float:
        """The larger relative change of f when α is made ten times as large or as small."""
        best = self.fits[0]
        usual, *others = (
            self._values(self.t, best.stepped(10, factor * best.alpha).c) for factor in (1, 10, 0.1)
        )
        return float(max(np.linalg.norm(f - usual) for f in others) / np.linalg.norm(usual))

    def estimate(self, smoothing: float | None) -> Estimate:
        """On all rows. Its records are the fits, and then their mean."""
        mean, s, y = self.mean, (self.data.s - self.origin) / self.width, self.data.y / self.height
        operator = OnBackground(mean.splines.signal, mean.splines.sampling(s), s, mean.background)
        # A mean of rows hides how large the noise of one row is, so its form is scaled to fit them.
        deviations = np.interp(s, mean.s, mean.deviations / mean.shape)
        if self.data.sigma is not None:
            deviations = self.data.sigma / self.height
        elif s.size > mean.s.size:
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
            background_kind=mean.background,
            sign_constraint="positive" if mean.is_positive else "any",
            noise_source=self.data.noise_source or _described_noise(mean),
            alpha_rule="the marginal likelihood" + (f", times {smoothing:g}" if smoothing else ""),
        )
        spent = mean.splines.signal.evaluations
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
            overhang=self.overhang(),
        )
