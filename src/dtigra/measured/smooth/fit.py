"""Fit the spline model: steps on f take turns with the choice of α, the noise and the penalty."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from dtigra.arrays import Vector
from dtigra.bounds import Bounds
from dtigra.measured.smooth import evidence
from dtigra.measured.smooth.background import OnBackground
from dtigra.measured.smooth.evidence import Linearised, Noise, Posterior
from dtigra.measured.smooth.roughness import Roughness
from dtigra.measured.smooth.splines import Splines
from dtigra.solvers.damped_newton import newton_steps


@dataclass(frozen=True)
class Fit:
    """A state of the fit, in the model's units, where the data have a height of about 1."""

    operator: OnBackground
    y: Vector
    shape: Vector  # of the noise's deviations
    is_positive: bool
    roughness: Roughness
    alpha: float
    noise: Noise
    x: Vector  # the background's terms, then the splines' coefficients
    steps: int = 0

    @property
    def splines(self) -> Splines:
        return self.operator.splines

    @property
    def c(self) -> Vector:
        return self.x[self.operator.terms :]

    @cached_property
    def linearised(self) -> Linearised:
        fit, slopes = self.operator(self.x), self.operator.slopes(self.x)
        free = np.full(self.operator.terms, 1 + np.abs(self.y).max())
        level = (fit - fit.min()) / (np.ptp(fit) or 1)
        loose = np.flatnonzero(self.x)
        penalty = self.roughness.matrix(self.c, self.splines)
        most_growth = evidence.most_growth((self.y - fit) / self.shape, level)
        data = self.y - fit + slopes @ self.x
        return Linearised(slopes, data, penalty, free, self.shape, level, loose, most_growth)

    @cached_property
    def posterior(self) -> Posterior:
        return self.linearised.posterior(self.alpha, self.noise, self.x)

    @property
    def log_evidence(self) -> float:
        return self.posterior.log_evidence

    @property
    def deviations(self) -> Vector:
        return self.noise.deviations(self.shape, self.linearised.level)

    def stepped(self, limit: int = 8, alpha: float | None = None) -> "Fit":
        """With x at the minimum of ½ ‖whitened residual‖² + (α/2) ‖R c‖²."""
        alpha, operator, deviations = alpha or self.alpha, self.operator, self.deviations
        penalty = np.sqrt(alpha) * self.linearised.penalty
        rows = np.c_[np.zeros((len(penalty), operator.terms)), penalty]

        def residuals(x: Vector) -> Vector:
            return np.concatenate([self.noise.whitened(operator(x) - self.y, deviations), rows @ x])

        def jacobian(x: Vector) -> Vector:
            slopes = self.linearised.slopes if x is self.x else operator.slopes(x)
            return np.vstack([self.noise.whitened(slopes, deviations), rows])

        low = np.where(np.arange(self.x.size) < operator.terms, -np.inf, 0)
        bounds = Bounds(low, np.full(low.size, np.inf)) if self.is_positive else None
        steps = newton_steps(residuals, jacobian, self.x, tolerance=1e-4, bounds=bounds)
        path = [self.x, *islice(steps, limit)]
        x = path[-1] if path[-1][operator.terms :].any() else self.x
        return replace(self, x=x, alpha=alpha, steps=self.steps + len(path) - 1)

    def tuned(self, estimate: tuple[str, ...], reach: float = 30) -> "Fit":
        """With the α and the noise that have the most evidence at this x."""
        alpha, noise = evidence.best(self.linearised, self.alpha, self.noise, estimate, reach)
        tuned = replace(self, alpha=alpha, noise=noise)
        vars(tuned).update(linearised=self.linearised)  # it still holds
        return tuned

    def settled(self, estimate: tuple[str, ...], rounds: int) -> "Fit":
        fit = self
        for _ in range(rounds):
            before, fit = fit, fit.tuned(estimate).stepped()
            if abs(fit.log_evidence - before.log_evidence) < 0.5:
                break
        return fit

    def from_guess(self, f: Vector, height: float | None = None) -> "Fit":
        """A smooth start near f, which is given on even intervals; scaled if f * f has a height."""
        places = (np.arange(f.size) + 0.5) / f.size * self.splines.length
        c = np.interp(self.splines.centres, places, f) + 1e-6 * np.abs(f).max()
        if height:
            c *= np.sqrt(height / self.splines.squared(c).max())
        return replace(self, x=c, alpha=300 / np.abs(c).max() ** 2)  # self has no background yet

    def on(self, kind: str) -> "Fit":
        """The same f on another kind of background."""
        operator = OnBackground(self.splines, self.operator.sampling, self.operator.s, kind)
        x = np.r_[np.zeros(operator.terms), self.c]
        columns = operator.slopes(x)[:, : operator.terms]
        x[: operator.terms] = np.linalg.lstsq(columns, self.y - operator(x))[0]
        return replace(self, operator=operator, x=x)

    @property
    def functional(self) -> float:
        misfit = self.noise.whitened(self.operator(self.x) - self.y, self.deviations)
        rough = self.linearised.penalty @ self.c
        return float(misfit @ misfit + self.alpha * rough @ rough) / 2
