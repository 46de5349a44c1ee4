"""The choices of Assumption 4.1, as settings for `dual_tigra`."""

import math
from fractions import Fraction
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from dtigra.checks.numbers import NON_NEGATIVE, POSITIVE
from dtigra.solvers.result import Iterate
from dtigra.spaces import duality_map, finite_member, norm
from dtigra.theory.constants import Constants


class Certificate:
    """Parameters with which d-TIGRA provably converges from x0, by Proposition 4.2.

    Use it as `dual_tigra(problem, x0, **certificate.settings())`, after a look at `levels`.
    """

    def __init__(self, constants: Constants, x0: ArrayLike) -> None:
        if not isinstance(constants, Constants):
            raise TypeError(f"constants is a {type(constants).__name__}; it must be a Constants")
        self.constants = k = constants
        start = finite_member(k.problem.operator.domain, "x0", x0)
        self._level_cap = math.nan, math.nan  # the latest α, and its bound on the step
        self.alpha0 = self._first_alpha(norm(start, k.p))
        # Lemma 3.10
        self.rho = max(
            math.pow(k.c_tilde_p, 1 / k.p),
            2 * math.pow(k.A, k.p - 1) + math.pow(k.r(self.alpha0), k.p - 1),
        )
        # Assumption 4.1 (2), with q̄ > q̄₀. As a float, q̄ would often round to 1.
        gap = min(k.d(k.alpha_star) / 3, 1) / (self.rho * k.sigma * self.alpha0)
        self.factor = 1 - Fraction(min(gap, 0.999 * (1 - k.q0)))
        # Assumption 4.1 (5)
        self.tau = 2 + 2 / (float(self.factor) * (k.s - 2))
        # The levels with α >= α*. The run ends within them.
        self.levels = 1 + int(math.log(k.alpha_star / self.alpha0) / math.log1p(self.factor - 1))

    def _first_alpha(self, start_norm: float) -> float:
        """The least α₀ > α* with d_α₀ >= c̃_p (A + ‖x0‖)^p >= D(x_α₀, x0), Proposition 3.6."""
        k = self.constants
        distance = k.c_tilde_p * math.pow(k.A + start_norm, k.p)

        def shortfall(log_ratio: float) -> float:
            return math.log(distance / k.d(k.alpha_star * math.exp(log_ratio)))

        high = 1.0
        while shortfall(high) > 0:
            high += 10
        least = brentq(shortfall, 0, high) if shortfall(0) > 0 else 0
        return k.alpha_star * math.exp(least + 1e-9)  # on the safe side of the root

    def C(self, alpha: float) -> float:
        """The inner tolerance, Assumption 4.1 (4):

        C_α = γ α min(d_α' / (3 r_α), δ c̄_A / (K + r_α (c c̄_A + L))), with α' = max(q̄ α, α*).
        """
        k, alpha = self.constants, NON_NEGATIVE.check("alpha", alpha)
        r, c_bar_A = k.r(alpha), k.c_bar_A(alpha)
        stays_inside = k.d(max(float(self.factor) * alpha, k.alpha_star)) / (3 * r)
        fits = k.problem.delta * c_bar_A / (k.K + r * (k.c * c_bar_A + k.L))
        return k.gamma * alpha * min(stays_inside, fits)

    def T(self, alpha: float) -> float:
        """T_α = r_α / (c̃_q(α) C_α), the longest step for which M_α holds, Proposition 6.5."""
        return self.constants.r(alpha) / (self.constants.c_tilde_q(alpha) * self.C(alpha))

    def M(self, alpha: float) -> float:
        """M_α of Proposition 6.5, with ‖F'(x)‖ squared and the exponent q - 1 in ‖x(β)‖."""
        k, alpha = self.constants, POSITIVE.check("alpha", alpha)
        size, reach = k.r(alpha) + k.A, self.T(alpha) * k.kappa(alpha)
        next_size = math.pow(math.pow(size, k.p - 1) + reach, k.problem.q - 1)
        c_p = k.c_p(size + 2 * next_size)
        curvature = (k.c * reach) ** 2 / (2 * c_p) + k.derivative_in_region(alpha) ** 2 / c_p
        return curvature + k.c * k.residual_in_region(alpha) + alpha

    def gain(self, point: Iterate) -> float:
        """Φ(x) - φ, where φ is the least Φ along J_p(x) - t ∇Φ(x), Theorem 3.7.

        An inexact search can only understate it, which shortens the step and so is safe.
        """
        problem = self.constants.problem

        def along(log_step: float) -> float:
            dual = point.dual - math.exp(log_step) * point.gradient
            return problem.functional(duality_map(dual, problem.q), point.alpha)

        longest = math.log(2 / point.alpha)  # beyond it the penalty's own step overshoots
        found = minimize_scalar(along, bounds=(longest - 25, longest), options={"xatol": 0.2})
        return max(0.0, point.functional - float(found.fun))

    def bregman_step(self, point: Iterate) -> float:
        """γ c̄² α / (c̃_q(α) ‖∇Φ‖²): the bound (3.7) as its proof in section 6.4 needs it."""
        k, alpha = self.constants, point.alpha
        c_bar = k.c_bar(alpha, self.gain(point))
        return k.gamma * alpha * (c_bar / point.gradient_norm) ** 2 / k.c_tilde_q(alpha)

    def step(self, point: Iterate) -> float:
        """β of Assumption 4.1 (3), also held below T_α as the proof of Proposition 3.8 needs."""
        if (alpha := point.alpha) != self._level_cap[0]:
            self._level_cap = alpha, min(1 / (2 * self.M(alpha)), self.T(alpha))
        return min(self.bregman_step(point), self._level_cap[1])

    def _ratio(self, alpha: float) -> float:
        return self.C(alpha) / alpha

    def settings(self) -> dict[str, Any]:
        """Keywords for `dual_tigra`. The proof has no limit on a level's steps; ours is 10⁷."""
        return {
            "alpha0": self.alpha0,
            "factor": self.factor,
            "ratio": self._ratio,
            "step": self.step,
            "tau": self.tau,
            "max_inner": 10**7,
            "max_levels": self.levels,
        }
