"""The penalty α ‖R c‖² on the splines' coefficients c, in the forms that the answer averages."""

from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.smooth.guesses import blurred, windows
from dtigra.measured.smooth.splines import Splines

_START = 0.03  # the weight of f's first coefficients after an onset, which makes R invertible


class Roughness(NamedTuple):
    """R takes differences of c. As a prior, their variance is (f's size nearby) ^ `focus`.

    So f may vary more where it is large, and its tails stay quiet.
    """

    order: int  # of the differences
    focus: float = 1.0
    nearby: float = 2.0  # knots, as the deviation of a blur
    floor: float = 0.003  # the variance where f is zero; it is about 1 at f's peak
    decay: float = 0.0  # the floor falls with this power of the knots' spacing

    def matrix(self, c: Vector, splines: Splines) -> Vector:
        """A peak is zero beyond its ends. After an onset, all differences count alike."""
        order, identity = self.order, np.eye(c.size)
        if not splines.is_peak:
            return np.vstack([np.diff(identity, order, axis=0), _START * identity[:order]])
        size = np.pad(np.abs(c) / np.abs(c).max(), order)
        size = blurred(windows(size, 1).max(axis=1), self.nearby)
        spacing = np.pad(np.gradient(splines.centres), order, "edge")
        floor = self.floor * (spacing.min() / self._at_differences(spacing)) ** self.decay
        variances = self._at_differences(size) ** self.focus + floor
        differences = np.diff(np.pad(identity, ((order, order), (0, 0))), order, axis=0)
        return np.asarray(differences / np.sqrt(variances)[:, None])

    def _at_differences(self, values: Vector) -> Vector:
        return np.convolve(values, np.ones(self.order + 1) / (self.order + 1), "valid")


ANGULAR, USUAL, SMOOTH = FOR_ANY_SHAPE = Roughness(1), Roughness(2), Roughness(3)
# Under those three, the many quiet knots beside a line speak for a large α, which blunts its top.
# These let the tails be quiet on their own. The first two suit a Lorentzian, the last a Gaussian.
POINTED = Roughness(2, focus=1.5, nearby=1.0, decay=4.0)
VERY_POINTED = Roughness(2, focus=2.0, nearby=1.0, floor=1e-4, decay=2.0)
ROUND = Roughness(4, nearby=1.0, floor=1e-4, decay=4.0)
