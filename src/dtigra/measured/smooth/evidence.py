"""Choose α and the noise's form by the marginal likelihood of the linearised model.

The penalty is read as a prior: α ‖R c‖² is minus twice its logarithm. The fit is then the most
probable f, and the evidence is the probability of the data with f integrated out (MacKay, 1992).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtigra.arrays import Vector
from dtigra.measured.scatter import jumps, weighted_median
from dtigra.solvers.automatic.convex.factor import Cholesky
from dtigra.solvers.damped_newton import box_minimum

LEAST_NOISE = 1e-4  # of the data's height; below it the fit would chase its own discretisation
_BOTTOM = 0.25  # the share of the rows, by their level, that show the noise at its least
_TOP_ROWS = 12  # at least so many show the noise at its most
_TINY = 1e-12
_SLACK = 3  # the noise at the top may be so many times what its few rows show
_LEAST_ROOM = 1e-3  # for the growth to be sought in
_LEAST_GAIN = 0.1  # in the log evidence, that is worth another step


class Noise(NamedTuple):
    """The deviations are `scale` √(1 + growth · level^power) times a given shape.

    Divided by those, the noise is the process e_i = memory · e_{i-1} + w_i - echo · w_{i-1} with
    white w. That is white noise plus a drift, or with echo < 0, smoothed noise.
    """

    scale: float
    growth: float = 0.0
    power: float = 1.0
    memory: float = 0.0
    echo: float = 0.0

    def deviations(self, shape: Vector, level: Vector) -> Vector:
        """Of each datum, where the fit has `level` times its height."""
        return self.scale * shape * np.sqrt(1 + self.growth * level**self.power)

    @property
    def variance(self) -> float:
        """Of e, if w has variance 1."""
        return 1 + (self.memory - self.echo) ** 2 / (1 - self.memory**2)

    @property
    def correlation(self) -> float:
        """Between neighbouring rows."""
        a, b = self.memory, self.echo
        return (a - b) * (1 - a * b) / (1 - a * a) / self.variance

    def whitened(self, values: Vector, deviations: Vector) -> Vector:
        """Rows in which the noise is white, and of size 1."""
        white: Vector = np.divide(values.T, deviations / math.sqrt(self.variance), order="F").T
        if self.memory == self.echo:
            return white
        white[1:] -= self.memory * white[:-1]
        lag = 1
        while abs(self.echo) ** lag > 1e-14 and lag < len(white):  # undo the echo, by doubling
            white[lag:] += self.echo**lag * white[:-lag]
            lag *= 2
        # The process was running before the first row. That leaves one direction less certain.
        start = self.echo ** np.arange(min(lag, len(white)))
        size = float(start @ start)
        shrink = 1 - 1 / math.sqrt(1 + (self.variance - 1) * size)
        white[:lag] -= np.multiply.outer(start, shrink / size * (start @ white[:lag]))
        return white

    def log_volume(self, deviations: Vector) -> float:
        """Half the logarithm of the determinant of the noise's covariance."""
        size = (1 - self.echo ** (2 * deviations.size)) / (1 - self.echo**2)
        start = math.log1p((self.variance - 1) * size)
        return float(
            np.log(deviations).sum() + (start - deviations.size * math.log(self.variance)) / 2
        )


def most_growth(residual: Vector, level: Vector) -> float:
    """The largest `growth` that the rows bear out. Beyond it, noise could stand in for a misfit.

    It compares how much the residual jumps from row to row at the top and at the bottom of y. A
    narrow top has too few rows for that. Its flanks then count too, and the noise is taken to grow
    from there as that of counts does.
    """
    sizes = jumps(residual)
    weights = level.clip(max=np.sort(level)[-_TOP_ROWS:][0]) + _TINY
    bottom = np.median(sizes[level <= np.quantile(level, _BOTTOM)]) + _TINY
    ratio = _SLACK * weighted_median(sizes, weights) / bottom
    return float(max(_LEAST_ROOM, ratio**2 - 1) / weighted_median(level + _TINY, weights))


class Posterior(NamedTuple):
    log_evidence: float
    x: Vector
    precision: Cholesky  # the inverse of x's covariance

    @property
    def spread(self) -> Vector:
        """S for which S Sᵀ is x's covariance. It allows for the bias of smoothing (Wahba, 1983)."""
        return self.precision.spread


@dataclass(frozen=True)
class Linearised:
    """data = slopes · x + noise, where x holds the background's terms and then the splines'."""

    slopes: Vector
    data: Vector
    penalty: Vector  # R
    free: Vector  # the prior deviations of the background's terms
    shape: Vector
    level: Vector
    loose: NDArray[np.intp]  # the unknowns that no bound holds at zero
    most_growth: float = math.inf

    @cached_property
    def _gram(self) -> tuple[Vector, float]:
        gram = self.penalty.T @ self.penalty
        return gram, float(np.linalg.slogdet(gram)[1] / 2 - np.log(self.free).sum())

    def _implausibility(self, noise: Noise) -> float:
        """Noise that grew with the signal and changed as slowly could imitate the signal itself."""
        rows = max(1.0, float(self.level.sum()) / 8)
        return 10 * math.log1p(noise.growth) * max(0.0, -math.log(rows * (1 - noise.memory))) ** 2

    def posterior(self, alpha: float, noise: Noise, x: Vector | None = None) -> Posterior:
        """Laplace's approximation about x, or else about the best x of the linear model."""
        deviations, (gram, log_prior) = noise.deviations(self.shape, self.level), self._gram
        white, data = (noise.whitened(values, deviations) for values in (self.slopes, self.data))
        matrix, terms = white.T @ white, self.free.size
        matrix[terms:, terms:] += alpha * gram
        matrix[range(terms), range(terms)] += self.free**-2.0
        precision = Cholesky.of(matrix)
        if x is None:
            x, loose = np.zeros(len(matrix)), self.loose
            of_loose = precision if loose.size == x.size else Cholesky.of(matrix[loose][:, loose])
            if of_loose:
                x[loose] = of_loose.solve((data @ white)[loose])
        if not precision:
            return Posterior(-1e12, x, Cholesky(np.diag(np.sqrt(matrix.diagonal()))))
        rest, c = data - white @ x, x[terms:]
        misfit = rest @ rest + alpha * c @ gram @ c + np.sum((x[:terms] / self.free) ** 2)
        volume = precision.log_root_determinant + noise.log_volume(deviations)
        log_prior += c.size * math.log(alpha) / 2 - self._implausibility(noise)
        return Posterior(float(log_prior - misfit / 2 - volume), x, precision)

    def score(
        self, at: Posterior, alpha: float, noises: list[Noise], step: float
    ) -> tuple[Vector, Vector]:
        """The log evidence's gradient and Fisher's information, in log α and the noise's fields.

        Each later one of `noises` is a `step` from the first. The gradient is the mean of the joint
        log density's over the posterior (Fisher's identity), so it needs no further factorisation.
        """
        spread, terms = at.spread, self.free.size
        misses = np.column_stack([self.data - self.slopes @ at.x, self.slopes @ spread])
        costs, rests, sizes = [], [], []
        for noise in noises:
            white = noise.whitened(misses, deviations := noise.deviations(self.shape, self.level))
            volume = noise.log_volume(deviations) + self._implausibility(noise)
            costs.append(np.vdot(white, white) / 2 + volume)
            rests.append(white[:, 0])
            sizes.append(np.log(deviations) - math.log(noise.variance) / 2)
        changes = (np.c_[rests, sizes][1:] - np.r_[rests[0], sizes[0]]) / step
        known = self.penalty.shape[1] - alpha * np.sum((self.penalty @ spread[terms:]) ** 2)
        rough = alpha * np.sum((self.penalty @ at.x[terms:]) ** 2)
        information = np.pad(changes @ changes.T, (1, 0))
        information[0, 0] = (known + rough) / 5
        return np.r_[(known - rough) / 2, (costs[0] - np.array(costs[1:])) / step], information


def best(
    model: Linearised, alpha: float, noise: Noise, estimate: tuple[str, ...], reach: float
) -> tuple[float, Noise]:
    """α within a factor `reach`, and the noise's fields in `estimate`, by Fisher's scoring."""
    fields = [_FIELDS[name] for name in estimate]

    def unpack(z: Vector) -> tuple[float, Noise]:
        values = (back(v) for (_, back, _), v in zip(fields, z[1:], strict=True))
        return math.exp(z[0]), noise._replace(**dict(zip(estimate, values, strict=True)))

    z = np.array([math.log(alpha), *(_FIELDS[k][0](getattr(noise, k)) for k in estimate)])
    low, high = np.array([z[0] + np.log([1 / reach, reach]), *(field[2] for field in fields)]).T
    if "growth" in estimate:
        k = 1 + estimate.index("growth")
        high[k] = min(high[k], math.log1p(model.most_growth))
    at = model.posterior(*unpack(z := z.clip(low, high)))
    for _ in range(10):
        noises = [unpack(z + 1e-6 * e)[1] for e in np.eye(z.size)]
        gradient, information = model.score(at, math.exp(z[0]), noises, 1e-6)
        for damping in (0.2, 3, 30, 300, 3000):
            damped = information + damping * np.eye(z.size)
            step = box_minimum(damped, gradient, low - z, high - z)
            if gradient @ step < _LEAST_GAIN:
                return unpack(z)
            if (new := model.posterior(*unpack(z + step))).log_evidence > at.log_evidence:
                break
        else:
            break
        z, at = z + step, new
    return unpack(z)


# Each field's way to the scale on which it is sought, the way back, and its bounds there.
_FIELDS: dict[str, tuple[Callable[[float], float], Callable[[float], float], tuple[float, float]]]
_FIELDS = {
    "scale": (math.log, math.exp, (math.log(LEAST_NOISE), 0.0)),
    "growth": (math.log1p, lambda v: math.expm1(max(v, 0)), (0.0, 14.0)),
    "power": (float, float, (1.0, 2.0)),
    "memory": (math.atanh, math.tanh, (0.0, 3.0)),
    "echo": (math.atanh, math.tanh, (-1.2, 2.0)),
}
