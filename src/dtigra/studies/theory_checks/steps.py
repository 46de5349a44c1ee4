"""Theorem 3.7 and Proposition 3.8: what one certified step does.

Such a step can be far below the rounding of a float, where no change would show. So its effect is
computed in decimal arithmetic with many digits.
"""

import math
from collections.abc import Iterator
from decimal import Decimal, localcontext

import numpy as np
from scipy.optimize import brentq

from dtigra.arrays import Vector
from dtigra.report.rows import Row
from dtigra.solvers.result import Iterate
from dtigra.spaces import bregman_distance
from dtigra.studies.theory_checks.example import TERMS, Example
from dtigra.theory.certificate import Certificate


def _changes(example: Example, point: Iterate, beta: float, centre: Vector) -> tuple[float, float]:
    """How D(x_α, x) and Φ_α(x) change in one dual step, each relative to its value."""
    if not beta:
        return 0.0, 0.0
    with localcontext(prec=50 + max(0, round(-math.log10(beta * point.gradient_norm)))):
        p, alpha, epsilon = map(Decimal, (example.p, point.alpha, example.epsilon))
        distance, functional = [Decimal(0), Decimal(0)], [Decimal(0), Decimal(0)]
        columns = point.dual, point.gradient, centre, example.a, example.problem.data
        for dual, gradient, z, a, y in (map(Decimal, row) for row in zip(*columns, strict=True)):
            at_centre = abs(z) ** p / p
            for k, w in enumerate((dual, dual - Decimal(beta) * gradient)):
                x = (abs(w) ** (1 / (p - 1))).copy_sign(w)
                misfit = a * x + epsilon * ((1 + x * x).sqrt() - 1) - y
                distance[k] += w * x * (1 - 1 / p) + at_centre - w * z
                functional[k] += misfit**2 / 2 + alpha / p * w * x
        return float(distance[1] / distance[0] - 1), float(functional[1] / functional[0] - 1)


def _at_distance(centre: Vector, direction: Vector, distance: float, p: float) -> Vector:
    def excess(log_t: float) -> float:
        return bregman_distance(centre, centre + math.exp(log_t) * direction, p) - distance

    return centre + math.exp(brentq(excess, -80, 40)) * direction


def descent(example: Example, certificate: Certificate, points: int = 4) -> Iterator[Row]:
    """From random points across the region of convergence, for α from α* to α₀.

    The last columns try the step of Theorem 3.7 as it is printed, γ c̄ α / ‖∇Φ‖².
    """
    k, random = certificate.constants, np.random.default_rng(example.seed)
    for alpha in np.geomspace(k.alpha_star, certificate.alpha0, 6).tolist():
        centre = example.minimiser(alpha)
        for share in np.repeat([0.99, 0.3, 0.01], points).tolist():
            x = _at_distance(centre, random.standard_normal(TERMS), share * k.d(alpha), k.p)
            point = Iterate.at(example.problem, x, alpha=alpha)
            beta, longest = certificate.step(point), certificate.bregman_step(point)
            printed = k.gamma * k.c_bar(alpha, certificate.gain(point)) * alpha
            printed /= point.gradient_norm**2
            distance, functional = _changes(example, point, beta, centre)
            at_longest = _changes(example, point, longest, centre)[0]
            yield {
                "p": example.p,
                "alpha": alpha,
                "share_of_region": share,
                "step": beta,
                "bregman_change": distance,
                "functional_change": functional,
                "longest_step": longest,
                "bregman_change_longest": at_longest,
                "holds": distance < 0 and functional < 0 and at_longest < 0,
                "printed_step": printed,
                "bregman_change_printed": _changes(example, point, printed, centre)[0],
            }
