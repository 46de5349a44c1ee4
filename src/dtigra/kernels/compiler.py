"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
# Each kind of processor gets its own files. If two kinds filled one cache entry at the same time,
# one could be left with the other's machine code.
_HOST = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
_TARGET = repr((_HOST, numba.config.CPU_NAME, numba.config.CPU_FEATURES)).encode()
_DIGEST = hashlib.sha256(_SOURCES + _TARGET).hexdigest()[:8]


def _compile(function: Function, counts_references: bool) -> Function:
    # numba names a cache entry after the function, and watches only that function's own file.
    function.__qualname__ += f"_{_DIGEST}"
    # Each option is given, or a kernel would take it from whichever caller compiles it first.
    options = {"fastmath": False, "error_model": "numpy", "_nrt": counts_references}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no writable folder for the cache: compile in memory
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, keeping the order of operations."""
    return _compile(function, counts_references=True)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so need not count references to those it passes on."""
    return _compile(function, counts_references=False)
