"""The spline model's own units, in which f * f lies on [0, 1] and y has a height of 1."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dtigra.measured.data import Data

_PAD = 0.3  # of the axis at each end of a peak: f's tails beyond it still reach into the data


class ModelUnits(NamedTuple):
    """s = origin + width · the model's s, and y = height · the model's y."""

    origin: float
    width: float
    height: float

    @classmethod
    def of(cls, data: Data, onset: float | None) -> "ModelUnits":
        """A peak has no onset."""
        pad = _PAD * np.ptp(data.s) if onset is None else 0
        origin = data.s[0] - pad if onset is None else onset
        height = np.ptp(data.y) or abs(data.y[0]) or 1
        return cls(float(origin), float(data.s[-1] + pad - origin), float(height))

    @property
    def of_f(self) -> float:
        return math.sqrt(self.height / self.width)

    def scaled(self, data: Data) -> Data:
        s, y = (data.s - self.origin) / self.width, data.y / self.height
        sigma = None if data.sigma is None else data.sigma / self.height
        return replace(data, s=s, y=y, sigma=sigma, stretch=data.stretch / self.width)
