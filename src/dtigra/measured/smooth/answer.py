"""From the data to the spline model's answer, in the data's units."""

import math
from dataclasses import replace

import numpy as np

from dtigra.arrays import Vector
from dtigra.files.history import Record
from dtigra.measured.data import Data
from dtigra.measured.estimate import Choices, Estimate, Report, Trace
from dtigra.measured.options import Options
from dtigra.measured.outline import near_rows
from dtigra.measured.smooth.background import OnBackground
from dtigra.measured.smooth.choosing import choose, shares_of_the_answer, shares_of_the_band
from dtigra.measured.smooth.fit import Fit
from dtigra.measured.smooth.response import given_response
from dtigra.measured.smooth.roughness import FOR_ANY_SHAPE
from dtigra.measured.smooth.starting import blank_fit, guessed
from dtigra.measured.smooth.units import ModelUnits
from dtigra.problem import Problem

_UNDER_A_PEAK: tuple[str, ...] = "straight", "step", "constant", "none"
_AFTER_AN_ONSET = "constant", "none"  # a free f can imitate a slope or a step
_TAILS = 0.25  # the deviation of the level under a peak, as a share of f at the ends of its axis


def _described_noise(fit: Fit) -> str:
    noise, words = fit.noise, ["estimated with the fit"]
    if noise.growth:
        words.append(f"{np.sqrt(1 + noise.growth):.2g} times as large at the peak as off it")
    if noise.memory != noise.echo:
        words.append(f"neighbours correlate at {noise.correlation:.2f}")
    return "; ".join(words if len(words) > 1 else [*words, "even and white"])


def _only_near(s: Vector) -> str:
    return f"f is given only for s from {s[0]:.6g} to {s[-1]:.6g}, as y shows no signal beyond."


def _fits(
    scaled: Data, near: slice, guess: Vector | None, options: Options, report: Report
) -> list[Fit]:
    """`guess` is an f for data that rise from an onset, and None for a peak."""
    is_peak = guess is None
    is_positive = options.sign == "positive" if options.sign else is_peak
    blank = blank_fit(scaled, near, given_response(options, scaled), is_peak, is_positive)
    if guess is None:
        starts, usual = guessed(blank, blank.y), _UNDER_A_PEAK
    else:
        starts, usual = [blank.from_guess(np.abs(guess) if is_positive else guess)], _AFTER_AN_ONSET
    backgrounds = (options.background,) if options.background else usual
    fits = choose(starts, backgrounds, scaled.sigma is not None, report)
    if (factor := options.smoothing or 1) == 1:
        return fits
    return [fit.stepped(30, factor * fit.alpha) for fit in fits]


class SplineFits:
    """The fits for several forms of the penalty, averaged by their evidence."""

    def __init__(self, data: Data, options: Options, start: Estimate | None, report: Report):
        """`start` is a wavelet answer for data that rise from an onset, and None for a peak."""
        near = slice(0, data.s.size) if start else near_rows(data.s, data.y)
        units = ModelUnits.of(data.cropped(near), start.choices.onset if start else None)
        guess = np.pad(start.f, (0, start.f.size * options.full)) / units.of_f if start else None
        self.data, self.units, self.scaled = data, units, units.scaled(data)
        self.notes = () if near == slice(0, data.s.size) else (_only_near(data.s[near]),)
        self.fits = fits = _fits(self.scaled, near, guess, options, report)
        x = shares_of_the_answer(fits) @ np.array([fit.x for fit in fits])
        self.mean = replace(fits[0], x=x, steps=max(fit.steps for fit in fits))

        t = units.origin / 2 + units.width * self.mean.splines.t
        f = self._values(t, self.mean.c)
        # f is given on half of the near rows' axis for a peak, and on all of it after an onset.
        low, high = (-np.inf, np.inf) if start else data.s[near][[0, -1]] / 2
        inside = (low <= t) & (t <= high)
        self.t, self.f = t[inside], f[inside]
        self.overhang = float(np.abs(f[~inside]).max(initial=0) / np.abs(f).max())

    @property
    def log_evidence(self) -> float:
        """Of the best fit under a penalty that every shape has, so that shapes compare fairly."""
        return max(fit.log_evidence for fit in self.fits if fit.roughness in FOR_ANY_SHAPE)

    def _values(self, t: Vector, c: Vector) -> Vector:
        matrix = self.mean.splines.values((t - self.units.origin / 2) / self.units.width)
        return np.asarray(self.units.of_f * (matrix @ c))

    def samples(self, t: Vector, count: int = 1000) -> Vector:
        """Functions that the data allow, one in each column. The same ones in every run.

        The penalty pulls a peak's tails to zero, and the background takes up what they lose. So
        where the tails reach the ends of the axis, the level under all of f is in doubt too.
        """
        ends = np.roll(self.f, rim := self.f.size // 20 + 1)[: 2 * rim].mean() / self.units.of_f
        level = np.full(self.mean.c.size, _TAILS * ends * self.mean.splines.is_peak)
        generator, drawn = np.random.default_rng(0), []
        for fit, share in zip(self.fits, shares_of_the_band(self.fits), strict=True):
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
        kind, height = mean.operator.kind, self.units.height
        operator = OnBackground(mean.splines, mean.splines.sampling(s), s, kind)
        # A mean of rows hides how large the noise of one row is, so its form is scaled to fit them.
        deviations = np.interp(s, mean.operator.s, mean.deviations / mean.shape)
        if self.scaled.sigma is not None:
            deviations = self.scaled.sigma
        elif np.median(mean.shape) < 1:  # most rows are such means
            deviations *= np.sqrt(np.mean(((operator(mean.x) - y) / deviations) ** 2))
        problem, records = Problem(operator, y, float(np.linalg.norm(deviations)), 2), []
        for level, fit in enumerate([*self.fits[::-1], mean], 1):
            residual = problem.residual(fit.x) / math.sqrt(s.size)
            counts = fit.steps, level, fit.alpha
            records.append(Record(fit.x, *counts, residual, fit.functional, math.nan, 1.0, 0))
        choices = Choices(
            shape="peak" if mean.splines.is_peak else "onset",
            onset=self.data.s[0] if mean.splines.is_peak else self.units.origin,
            basis=f"{mean.c.size} cubic splines",
            background_kind=kind,
            sign_constraint="positive" if mean.is_positive else "any",
            noise_source=self.data.noise_source or _described_noise(mean),
            alpha_rule="the marginal likelihood" + (f", times {smoothing:g}" if smoothing else ""),
        )
        return Estimate(
            s=self.data.s,
            y=self.data.y,
            fit=height * operator(mean.x),
            background=height * operator.background(mean.x),
            noise=height * deviations,
            noise_level=height * problem.delta / math.sqrt(s.size),
            t=self.t,
            f=self.f,
            choices=choices,
            trace=Trace(problem, records, mean.splines.evaluations, height, self.units.of_f),
            notes=self.notes,
            sensitivity=self.sensitivity(),
            overhang=self.overhang,
        )
