"""Many cells as one Dataset."""

from collections.abc import Hashable, Iterable
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from dtigra.files.netcdf import Variable, described, read_parts

_AXES = {
    "method": "solver",
    "p": "exponent of the penalty",
    "delta": "noise level, relative to the norm of the exact data",
    "start_norm": "l2 norm of the start",
}
_ATTRIBUTES = {
    "status": "how the run ended; 'missing' where there is no file",
    "levels": "levels of alpha",
    "iterations": "steps over all levels",
    "evaluations": "applications of the operator or its adjoint derivative",
    "seed": "seed of the draws",
    "settings": "settings of the solver, as JSON",
}
_FINAL = ("alpha", "residual", "error")
_SERIES = (*_FINAL, "functional", "gradient_norm", "step", "evaluations_so_far")

Source = str | PathLike[str] | Iterable[str | PathLike[str]]


def load_grid(source: Source = "results") -> xr.Dataset:
    """The final results of many cells, over method, p, delta and start_norm.

    `source` is a results folder, a folder of cells within it, or a list of cell files.
    Combinations without a file hold NaN, and the status "missing". Pick a method with
    `grid.sel({"method": "tigra"})`, as `method=` is an option of `sel` itself.
    """
    cells = _read_cells(source, "x", "f", *_FINAL)
    joined = _joined([cell.isel(record=-1) for cell in cells])
    return joined.assign_coords(_places(cells[0], joined))


def load_histories(source: Source = "results", *, iterates: bool = False) -> xr.Dataset:
    """The course of many runs, over method, p, delta, start_norm and record.

    `source` is as for `load_grid`. A run with fewer records than the longest ends in NaN, so
    `dropna("record", how="all")` trims it. With `iterates`, the stored iterates are loaded too.
    """
    cells = _read_cells(source, "iteration", "level", *_SERIES, *(["iterates"] if iterates else []))
    joined = _joined(cells)
    record = described("record", np.arange(joined.sizes["record"]), "number of the stored iterate")
    joined = joined.assign_coords(record=record).set_coords(["iteration", "level"])
    return joined.assign_coords(_places(cells[0], joined))


def _places(cell: xr.Dataset, joined: xr.Dataset) -> dict[Hashable, Variable]:
    return {name: cell.variables[name] for name in cell.coords if name in joined.dims}


def _cell_files(folder: Path) -> list[Path]:
    runs = folder / "runs"
    return sorted((runs if runs.is_dir() else folder).rglob("p*_delta*_norm*.nc"))


def _read_cells(source: Source, *names: str) -> list[xr.Dataset]:
    paths = _cell_files(Path(source)) if isinstance(source, str | PathLike) else list(source)
    if not paths:
        raise FileNotFoundError(f"no cell files in {source}; run the workflow first")
    cells = [read_parts(Path(path), "t", "coefficient", *names) for path in paths]
    for path, cell in zip(paths, cells, strict=True):
        if not (_AXES.keys() <= cell.attrs.keys() and "record" in cell.sizes):
            raise ValueError(f"{path} is not a cell of the grid")
        if {**cell.sizes, "record": 0} != {**cells[0].sizes, "record": 0}:
            raise ValueError(f"{path} and {paths[0]} differ in n; remove one, or list the files")
    return cells


def _joined(cells: list[xr.Dataset]) -> xr.Dataset:
    """The cells' variables and attributes over the grid's axes. What a cell lacks is blank."""
    labels = {axis: sorted({cell.attrs[axis] for cell in cells}) for axis in _AXES}
    shape = tuple(len(values) for values in labels.values())
    places = [tuple(labels[axis].index(cell.attrs[axis]) for axis in _AXES) for cell in cells]
    if len(set(places)) < len(places):
        raise ValueError("two of the files hold the same cell; list each cell once")
    placed = dict(zip(places, cells, strict=True))

    def gathered(name: Hashable) -> Variable:
        found = {place: cell.variables[name] for place, cell in placed.items() if name in cell}
        array = np.full((*shape, *np.max([v.shape for v in found.values()], axis=0)), np.nan)
        for place, variable in found.items():
            index: tuple[int | slice, ...] = (*place, *map(slice, variable.shape))
            array[index] = variable.values
        return described((*_AXES, *map(str, variable.dims)), array, variable.attrs["long_name"])

    names = dict.fromkeys(name for cell in cells for name in cell.data_vars)
    variables = {name: gathered(name) for name in names}
    for name, long_name in _ATTRIBUTES.items():
        is_text = isinstance(cells[0].attrs[name], str)
        array = np.full(shape, np.array("missing", dtype=object) if is_text else np.nan)
        for place, cell in placed.items():
            array[place] = cell.attrs[name]
        variables[name] = described(tuple(_AXES), array, long_name)
    coords = {axis: described(axis, labels[axis], _AXES[axis]) for axis in _AXES}
    return xr.Dataset(variables, coords)
