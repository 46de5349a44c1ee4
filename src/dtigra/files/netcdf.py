"""What all our netCDF files share: compression, a format version and their provenance."""

import json
import os
import platform
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import netCDF4
import numpy as np
import xarray as xr

from dtigra.arrays import Array, Shape
from dtigra.cases.base import Places
from dtigra.files.atomic import replacing
from dtigra.version import __version__

FORMAT_VERSION = 1
_SMALL = 2048  # values; compressing fewer costs more room than it saves
_NO_LOCKS = ("FALSE", "0", "")

Variable = Any  # xarray.Variable, which takes type arguments in only some of the pinned versions
Opened = TypeVar("Opened")


def described(dims: str | tuple[str, ...], values: Any, long_name: str) -> Variable:
    return xr.Variable(dims, values, {"long_name": long_name})


def dimensions(axis: str, count: int) -> tuple[str, ...]:
    """A vector lies along t, say, and an image along t0 and t1."""
    return (axis,) if count == 1 else tuple(f"{axis}{k}" for k in range(count))


def along(axis: str, values: Any, long_name: str, *, each: str | None = None) -> Variable:
    """An array along the dimensions of `axis`, or one such array for each record, say.

    netCDF has no complex numbers, so these get a last dimension for their two parts.
    """
    array, first = np.asarray(values), (each,) if each else ()
    dims = (*first, *dimensions(axis, array.ndim - len(first)))
    if np.iscomplexobj(array):
        return described((*dims, "part"), np.stack([array.real, array.imag], axis=-1), long_name)
    return described(dims, array, long_name)


def values_of(variable: xr.DataArray) -> Array:
    """The array that `along` was given."""
    values = variable.values
    return values[..., 0] + 1j * values[..., 1] if "part" in variable.dims else values


def coordinates(axis: str, places: Places, long_name: str) -> dict[str, Variable]:
    vectors = places if isinstance(places, tuple) else (places,)
    names = dimensions(axis, len(vectors))
    return {name: described(name, v, long_name) for name, v in zip(names, vectors, strict=True)}


def indices(shape: int | Shape) -> dict[str, Variable]:
    """The coordinates of the unknowns."""
    places = tuple(np.arange(size) for size in np.atleast_1d(shape))
    return coordinates("coefficient", places, "index in the basis")


def axes(t: Places, s: Places, coefficients: int | Shape) -> dict[str, Variable]:
    return {
        **indices(coefficients),
        **coordinates("t", t, "centre of the interval on which f is constant"),
        **coordinates("s", s, "position of the datum"),
    }


def _versions() -> str:
    loaded = [name for name in ("numpy", "scipy", "numba", "xarray") if name in sys.modules]
    libraries = {name: sys.modules[name].__version__ for name in loaded}
    return json.dumps({"dtigra": __version__, "python": platform.python_version(), **libraries})


def _fails_for_want_of_locks(path: Path) -> bool:
    """Whether the file system has no locks, and the user has not asked HDF5 for them.

    HDF5 reads its variable once, when it is loaded, so it is too late to set that here.
    """
    if sys.platform == "win32" or os.environ.get("HDF5_USE_FILE_LOCKING", "0") not in _NO_LOCKS:
        return False
    import fcntl

    try:
        file = path.open("rb")
    except OSError:
        return False
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)  # which means that a writer holds it
    return False


def opened(path: Path, opener: Callable[[Any], Opened]) -> Opened:
    """Call `opener` with the path or, on a file system without locks, with the file's bytes."""
    try:
        return opener(path)
    except OSError:
        if not _fails_for_want_of_locks(Path(path)):
            raise
    return opener(Path(path).read_bytes())


def _netcdf4(source: Path | bytes) -> netCDF4.Dataset:
    if isinstance(source, bytes):
        return netCDF4.Dataset("in memory", memory=source)
    return netCDF4.Dataset(source)


def write_dataset(dataset: xr.Dataset, path: Path) -> None:
    encoding = {
        name: {"zlib": True, "complevel": 1, "shuffle": True}
        for name, variable in dataset.data_vars.items()
        if variable.size > _SMALL and variable.dtype.kind in "fi"
    }
    stamped = dataset.assign_attrs(format_version=FORMAT_VERSION, versions=_versions())
    options: dict[str, Any] = {"engine": "netcdf4", "format": "NETCDF4", "encoding": encoding}
    with replacing(path) as hidden:
        try:
            stamped.to_netcdf(hidden, **options)
        except OSError:
            if not _fails_for_want_of_locks(hidden):
                raise
            # Not the usual way, since such a file is padded and forgets the variables' order.
            hidden.write_bytes(stamped.to_netcdf(**options))


def _check_format(path: Path, version: int | None) -> None:
    if version is None:
        raise ValueError(f"{path} has no format_version, so it is not a dtigra result")
    if version > FORMAT_VERSION:
        raise ValueError(f"{path} has format {version}, which needs a newer dtigra")


def read_dataset(path: Path, without: tuple[str, ...] = ()) -> xr.Dataset:
    """Load one of our files into memory and close it."""
    dataset = opened(path, partial(xr.load_dataset, engine="netcdf4", drop_variables=without))
    _check_format(path, dataset.attrs.get("format_version"))
    return dataset


def read_parts(path: Path, *names: str) -> xr.Dataset:
    """The attributes, and those of the named variables that the file has.

    The name of an axis, such as t, also stands for its dimensions t0 and t1.
    For the hundreds of files behind a table, this is three times as quick as `read_dataset`.
    """
    with opened(path, _netcdf4) as file:
        file.set_auto_mask(False)
        _check_format(path, (attributes := file.__dict__).get("format_version"))
        axes_of = {dim: dim.rstrip("0123456789") for dim in file.dimensions}
        wanted = [*names, *(dim for dim, axis in axes_of.items() if axis in names)]
        found = {name: file[name] for name in wanted if name in file.variables}
        variables = {
            name: described(v.dimensions, v[...], getattr(v, "long_name", name))
            for name, v in found.items()
        }
    return xr.Dataset(variables, attrs=attributes)
