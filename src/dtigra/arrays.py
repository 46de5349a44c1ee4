"""The array types of the package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Array = NDArray[Any]  # of a space: it has any shape, and may be complex
Matrix = Any  # a two-dimensional array, or a sparse one of SciPy
Mask = NDArray[np.bool_]
Shape = tuple[int, ...]
