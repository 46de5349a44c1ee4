"""The penalty (1/p) Σ weights_i |x_i - prior_i|^p, which α multiplies in equation (1.1)."""

from typing import NamedTuple

import numpy as np

from dtigra import spaces
from dtigra.arrays import Vector
from dtigra.kernels.powers import signed_power


class Penalty(NamedTuple):
    """By default the weights are 1 and the prior is 0, as in the paper."""

    p: float
    weights: Vector | None = None
    prior: Vector | None = None

    def dual(self, x: Vector) -> Vector:
        """weights J_p(x - prior), the penalty's gradient."""
        dual = spaces.duality_map(x if self.prior is None else x - self.prior, self.p)
        return dual if self.weights is None else self.weights * dual

    def gradient(self, pull: Vector, dual: Vector, alpha: float) -> Vector:
        """∇Φ_α from the gradients of the misfit and of the penalty.

        For p = 1 it is the subgradient nearest to zero.
        """
        if self.p > 1:
            return pull + alpha * dual
        reach = alpha if self.weights is None else alpha * self.weights  # of a kink's slopes
        return pull + np.where(dual == 0, np.clip(-pull, -reach, reach), alpha * dual)

    def dual_norm(self, gradient: Vector) -> float:
        """‖weights^(-1/p) gradient‖_q, the norm that is dual to the penalty's."""
        if self.weights is not None:
            gradient = gradient.ravel() / signed_power(self.weights.ravel(), 1 / self.p)
        return spaces.norm(gradient, spaces.conjugate(self.p))
