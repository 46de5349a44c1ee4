"""How kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, fastmath: set[str]) -> Function:
    # No flag here lets the compiler assume finite numbers: overflow must stay visible.
    options = {"fastmath": fastmath, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no writable folder for the cache: compile in memory
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, keeping the order of operations."""
    return _compile(function, {"contract"})


def summing_kernel(function: Function) -> Function:
    """Compile on first use, allowing sums to be reordered so that they vectorise."""
    return _compile(function, {"contract", "reassoc"})
