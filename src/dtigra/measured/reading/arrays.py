"""Files of arrays: .npy and netCDF."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.options import InputError
from dtigra.measured.reading.columns import SIGMA, Key
from dtigra.measured.reading.sheets import Column, Sheet


def _real(array: Any, part: slice) -> Vector:
    values = np.ma.asarray(array[part])
    if values.dtype.kind not in "fiuc":
        raise InputError(f"row 1: the values are of type {values.dtype}; they must be numbers")
    for k in np.flatnonzero(values.imag):
        raise InputError(f"row {part.start + k + 1}: {values[k]} is complex; it must be real")
    return np.array(np.ma.filled(values.real.astype(np.float64), np.nan))


def read_npy(path: Path) -> list[Sheet]:
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if array.ndim not in (1, 2) or not array.size:
        raise InputError(f"the array has shape {array.shape}; it must be one or more columns")
    table = np.atleast_2d(array)
    named = [(name, array[name]) for name in array.dtype.names or () if array.ndim == 1]
    named = named or [("", each) for each in (table if len(table) < table.shape[1] else table.T)]
    columns = [Column(name, partial(_real, values)) for name, values in named]
    return [Sheet(columns, range(1, max(table.shape) + 1))]


def read_netcdf(content: bytes, wanted: list[Key], sigma: Key | None) -> list[Sheet]:
    """The variables along y's dimension. The library unpacks them and masks their fill values."""
    import netCDF4

    file = netCDF4.Dataset("content", memory=content + bytes(4096))  # it reads past a short file
    series = {name: v for name, v in file.variables.items() if v.ndim == 1}
    listed = " ".join(str(getattr(v, "coordinates", "")) for v in (file, *file.variables.values()))
    values = [name for name in series if name not in (*file.dimensions, *listed.split(), "s")]
    likely = [name for name in values if name != sigma]
    likely = [name for name in likely if len(likely) != 2 or not SIGMA.search(name)]
    likely = [name for name in ("y", "data") if name in likely] or likely * (len(likely) == 1)
    given = [name for key in wanted[-1:] for name in (str(key), str(key).split(",", 1)[-1])]
    if not (y := next((name for name in given or likely if name in series), "")):
        raise InputError(f"pick y, or s and y, with --columns from the variables {list(series)}")
    along = {name: v for name, v in series.items() if v.dimensions == series[y].dimensions}
    axis = next((name for name in ("s", *series[y].dimensions) if name in along), "")
    columns = {}
    for name in dict.fromkeys(filter(None, [axis, y, *along])):
        is_marked = {"_FillValue", "missing_value"} & set(along[name].ncattrs())
        along[name].set_auto_mask(along[name].dtype not in ("i1", "u1") or bool(is_marked))
        columns[name] = Column(name, partial(_real, along[name]), name in (axis, *values))
    rows = range(1, len(series[y]) + 1)
    return [Sheet([*columns.values()], rows, columns.get(axis), columns[y])]
