"""The array type of the package, and the checks that turn a user's numbers into it.

Kernels check neither types nor bounds, so all that a user gives or returns passes through here.
"""

import math
import numbers
import reprlib
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Array = NDArray[Any]  # of a space: it has any shape, and data may be complex
Shape = tuple[int, ...]
_FLOAT = np.dtype(np.float64)


def check_real(name: str, dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "fiub":
        kinds = {"c": "complex values", "U": "strings", "S": "strings", "T": "strings"}
        kind = kinds.get(dtype.kind, f"values of type {dtype}")
        cure = ". Only data may be complex, in a Space(…, dtype=complex)" * (dtype.kind == "c")
        raise ValueError(f"{name} holds {kind}; it must hold real numbers{cure}")


def as_array(name: str, values: Any, dtype: type = float) -> Array:
    """A fresh copy of any shape, in double precision."""
    if any(map(np.ma.is_masked, values if isinstance(values, list | tuple) else [values])):
        raise ValueError(f"{name} has masked values; fill them first")
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind != "O":
        if not (dtype is complex and array.dtype.kind == "c"):
            check_real(name, array.dtype)
        return np.array(array, dtype=dtype, order="C")
    kind = numbers.Complex if dtype is complex else numbers.Real
    for item in array.flat:  # a frame whose columns differ in type holds objects
        if not isinstance(item, (kind, Decimal, np.bool_)):
            raise ValueError(f"{name} holds {reprlib.repr(item)}; it must hold real numbers")
    try:
        return np.array(array, dtype=dtype, order="C")
    except OverflowError:
        raise ValueError(f"{name} holds a number that is too large for a float") from None


def as_vector(name: str, values: Any, size: int | None = None) -> Vector:
    """A fresh float64 copy of a real, one-dimensional array, or of a frame's only column."""
    is_float = type(values) is np.ndarray and values.dtype is _FLOAT
    if is_float and values.ndim == 1 and (size == len(values) or size is None):
        copy: Vector = values.copy()  # the usual case, which solvers meet at every step
        return copy
    array = as_array(name, values)
    if size is None and array.ndim != 1 and not _is_column(values, array):
        raise ValueError(f"{name} has shape {array.shape}; it must have one dimension")
    return _with_shape(name, values, array, (array.size if size is None else size,))


def as_shaped(name: str, values: Any, shape: Shape, dtype: type = float) -> Array:
    """`as_array` with this shape. A vector of as many values fills it row by row."""
    return _with_shape(name, values, as_array(name, values, dtype), shape)


def _is_column(values: Any, array: Array) -> bool:
    return array.shape[1:] == (1,) and hasattr(values, "columns")


def _with_shape(name: str, values: Any, array: Array, shape: Shape) -> Array:
    is_flat = array.ndim <= 1 or _is_column(values, array)
    if not (array.shape == shape or (is_flat and array.size == math.prod(shape))):
        raise ValueError(f"{name} has shape {array.shape}; it must have shape {shape}")
    return array.reshape(shape)


def as_matrix(name: str, values: Any, rows: int | None = None) -> Vector:
    """A fresh float64 copy of a real, two-dimensional array."""
    array = as_array(name, values)
    if array.ndim != 2:
        raise ValueError(f"{name} has shape {array.shape}; it must have two dimensions")
    if array.shape != (wanted := (rows or len(array), array.shape[1])):
        raise ValueError(f"{name} has shape {array.shape}; it must have shape {wanted}")
    return array


def check_finite(name: str, array: Array) -> Array:
    if not (is_finite := np.isfinite(array)).all():
        place = np.argwhere(~is_finite)[0]
        value = "NaN" if np.isnan(array[tuple(place)]) else "infinite"
        raise ValueError(f"{name}{place.tolist()} is {value}; every value must be finite")
    return array


def finite_vector(name: str, values: Any, size: int | None = None) -> Vector:
    """`as_vector`, refusing NaN and infinity."""
    return check_finite(name, as_vector(name, values, size))


def as_number(name: str, value: Any) -> float:
    """A real number, or the only value of an array, as a float. It need not be finite."""
    if isinstance(value, float):
        return float(value)
    array = as_array(name, value)
    if array.size != 1:
        raise ValueError(f"{name} has shape {array.shape}; it must be one number")
    return float(array.item())


def check_number(name: str, value: Any, low: float = 0, *, inclusive: bool = False) -> float:
    """`as_number`, refusing all but a finite one above `low` (or equal to it, if inclusive)."""
    number = as_number(name, value)
    if not (math.isfinite(number) and (number >= low if inclusive else number > low)):
        bound = f"at least {low:g}" if inclusive else f"above {low:g}"
        raise ValueError(f"{name} is {number:.15g}; it must be a finite number, {bound}")
    return number


def check_count(name: str, value: Any, low: int = 0) -> int:
    """A whole number of at least `low`, as an int."""
    number = value if isinstance(value, int) else as_number(name, value)
    if not (number >= low and number % 1 == 0):
        raise ValueError(f"{name} is {number:.15g}; it must be a whole number, at least {low}")
    return int(number)


def check_shape(name: str, value: Any) -> Shape:
    """A size, or a tuple or list of sizes, as a tuple."""
    if not isinstance(value, tuple | list):
        return (check_count(name, value, 1),)
    if not value:
        raise ValueError(f"{name} is empty; it must be a size, or a shape such as (48, 60)")
    return tuple(check_count(f"{name}[{k}]", size, 1) for k, size in enumerate(value))


def check_function(name: str, function: object, *, optional: bool = False) -> None:
    if not (callable(function) or (optional and function is None)):
        raise TypeError(f"{name} is {reprlib.repr(function)}; it must be a function")
