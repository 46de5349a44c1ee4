"""From a measurement to its answer: read → prepare → fit → judge → output."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from dtigra.checks.arrays import ArrayOf
from dtigra.measured.comparing import best_fit
from dtigra.measured.data import prepare
from dtigra.measured.estimate import Report
from dtigra.measured.fitting import FitRequest
from dtigra.measured.options import READING, InputError, Options, plain
from dtigra.measured.outputs import dataset
from dtigra.measured.reading.columns import Measurement
from dtigra.measured.reading.formats import read
from dtigra.measured.verdict import judge
from dtigra.plugins.catalogue import Choice, catalogue, pick


def _spelt(value: Any) -> Any:
    """What JSON has no form for."""
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    array = np.asarray(value)
    return array.tolist() if array.ndim or array.dtype.kind in "biuf" else str(value)


def _as_json(options: Options) -> str:
    given = {k: v for k, v in vars(options).items() if not isinstance(v, np.ndarray)}
    return json.dumps(given, default=_spelt)


def invert(
    measurement: Measurement,
    source: str,
    options: Options,
    method: Choice,
    report: Report | None = None,
    with_doubts: bool = True,
) -> xr.Dataset:
    """Without `with_doubts`, the band is left out where it would need a fit of its own."""
    try:
        method.check_p(options.p)
    except ValueError as error:
        raise InputError(str(error)) from None
    data = prepare(measurement, options)
    if not np.ptp(data.y) and not (options.asks_for_wavelets or options.onset is not None):
        raise InputError(f"y is {data.y[0]:g} in every row, so there is nothing to solve for")
    found = best_fit(data, FitRequest(options, method, report or (lambda _text: None), with_doubts))
    return dataset(
        found,
        judge(found, data),
        data,
        method=method.name,
        source=plain(source),
        rows=f"{measurement.rows[0]} to {measurement.rows[-1]}",
        s_name=plain(data.s_name),
        y_name=plain(measurement.y_name),
        notes=plain(" ".join([*data.notes, *found.notes])),
        options=_as_json(options),
        settings=json.dumps(method.settings),
    )


def invert_file(
    path: Path,
    options: Options,
    method: Choice,
    report: Report | None = None,
    with_doubts: bool = True,
) -> xr.Dataset:
    try:
        measurement = read(path, **{name: getattr(options, name) for name in READING})
        return invert(measurement, path.name, options, method, report, with_doubts)
    except InputError as error:
        raise InputError(f"{plain(path)}: {error}") from None


def deautoconvolve(
    s: ArrayLike | None,
    y: ArrayLike,
    *,
    sigma: ArrayLike | None = None,
    progress: Report | None = None,
    **options: Any,
) -> xr.Dataset:
    """Find f from its self-convolution y(s) = ∫ f(s - t) f(t) dt, which may lie on a background.

    Args:
        s: The axis, which may be uneven and may fall; or None for y alone.
        y: The values. NaN and masked values are skipped.
        sigma: The standard deviation of each value, or one for all.
        progress: Called with a few words on what is being done.
        options: Those of `dtigra solve`, such as `background="step"`, `range=(25, 35)` or
            `noise="counts"`. `response` is a width, a file, or a pair (offsets, values).

    Returns:
        The Dataset that the command stores, with `t`, `f`, `f_low`, `f_high` and `fit`. Its
        attribute `verdict` says how far to trust it.
    """
    for name in options.keys() & READING:
        raise TypeError(f"{name} is an option of read, not of deautoconvolve")
    size = np.size(y)
    sigma = np.full(size, sigma) if sigma is not None and not np.ndim(sigma) else sigma
    arrays: dict[str, Any] = {"y": y, "s": s, "sigma": sigma}
    for name, values in arrays.items():
        if np.ma.is_masked(values):
            values = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
        if values is not None:
            arrays[name] = ArrayOf((None if name == "y" else size,)).check(name, values)
            if (np.abs(arrays[name]) > 1e100).any():
                raise InputError(f"{name} has a value that is infinite, or above 1e100")
    chosen = Options(**options)
    measurement = Measurement(**arrays, rows=range(1, size + 1), s_name="s", y_name="y", notes=[])
    method = pick(catalogue(), "method", chosen.method_name)
    return invert(measurement, "arrays", chosen, method, progress)
