"""The bounds on minimisers. Each row has a measured value, its bound, and whether that holds."""

from collections.abc import Iterator

import numpy as np

from dtigra.report.rows import Row
from dtigra.spaces import bregman_distance, norm
from dtigra.studies.theory_checks.example import Example
from dtigra.theory.constants import Constants

SCAN_LIMIT = 1e6


def rate(example: Example, k: Constants) -> Iterator[Row]:
    """Theorem 2.7, at the a-priori choice α = δ/ϱ, where it says D/δ <= 2 ϱ / (1 - c ϱ)."""
    alpha = example.delta / k.source_bound
    x = example.minimiser(alpha)
    bregman, residual = bregman_distance(x, example.truth, example.p), example.problem.residual(x)
    yield {
        "p": example.p,
        "delta": example.delta,
        "alpha": alpha,
        "bregman": bregman,
        "bound": k.bregman_bound(alpha),
        "residual": residual,
        "residual_bound": k.residual_bound(alpha),
        "holds": bregman <= k.bregman_bound(alpha) and residual <= k.residual_bound(alpha),
        "noise_seed": example.seed,
    }


def path(example: Example, k: Constants) -> Iterator[Row]:
    """Proposition 2.9 for the widest pair ᾱ, α = ᾱ/q̄₀ and a close one, with Lemma 2.8."""
    for alpha in np.geomspace(k.alpha_star, 1e4 * k.alpha_star, 13).tolist():
        x = example.minimiser(alpha)
        for ratio in (1 / k.q0, 1 + (1 / k.q0 - 1) / 1000):
            speed = norm(example.minimiser(ratio * alpha) - x, k.p) / ((ratio - 1) * alpha)
            size, derivative = norm(x, k.p), float(np.abs(example.slope(x)).max())
            yield {
                "p": example.p,
                "alpha": alpha,
                "ratio": ratio,
                "speed": speed,
                "sigma": k.sigma,
                "size": size,
                "A": k.A,
                "derivative": derivative,
                "K": k.K,
                "holds": speed <= k.sigma and size <= k.A and derivative <= k.K,
            }


def measured_radius(example: Example, alpha: float, gamma: float) -> float:
    """The largest radius within which R_Φ >= γ α D on every line through the minimiser.

    That says that Φ - γ α f_p is convex on those lines. It is a sum over the coordinates, so the
    nearest point of negative curvature lies along an axis. Beyond SCAN_LIMIT it is infinite.
    """
    p, epsilon = example.p, example.epsilon
    distances = np.geomspace(1e-16, SCAN_LIMIT, 4401)
    bends = np.zeros(distances.size, dtype=bool)
    centre = example.minimiser(alpha)
    for side in (1, -1):
        x = centre + side * distances[:, np.newaxis]
        misfit = example.value(x) - example.problem.data
        curvature = example.slope(x) ** 2 + misfit * epsilon * (1 + x * x) ** -1.5
        curvature += (1 - gamma) * alpha * (p - 1) * np.abs(x).clip(min=1e-300) ** (p - 2)
        bends |= (curvature < 0).any(axis=1)
    return float(distances[bends.argmax()]) if bends.any() else float("inf")


def convexity(example: Example, k: Constants) -> Iterator[Row]:
    """Theorem 3.2."""
    for alpha in np.geomspace(k.alpha_star, 1e8 * k.alpha_star, 33).tolist():
        measured = measured_radius(example, alpha, k.gamma)
        yield {
            "p": example.p,
            "alpha": alpha,
            "proved": k.r(alpha),
            "measured": measured,
            "holds": k.r(alpha) <= min(measured, SCAN_LIMIT),
        }
