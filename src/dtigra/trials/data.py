"""The files under results/data."""

import numpy as np
import xarray as xr

from dtigra.cases.base import Case
from dtigra.files.netcdf import along, axes, values_of
from dtigra.plugins.calling import build_case
from dtigra.plugins.catalogue import Choice
from dtigra.plugins.faults import PluginError
from dtigra.trials.draws import Draw


def truth_dataset(choice: Choice) -> xr.Dataset:
    case = build_case(choice)
    return xr.Dataset(
        {
            "x": along("coefficient", case.truth, "coefficients of the truth"),
            "f": along("t", case.f(case.truth), "truth"),
            "data": along("s", case.operator(case.truth), "exact data"),
        },
        coords=axes(case.t, case.s, case.truth.shape),
        attrs={"case": choice.name, "title": choice.declared.title},
    )


def stored_case(choice: Choice, truth: xr.Dataset) -> Case:
    """The case, which must be the one that made the stored truth."""
    case = build_case(choice)
    pairs = (case.truth, truth.x.values), (case.operator(case.truth), values_of(truth["data"]))
    if any(a.shape != b.shape or np.abs(a - b).max() > 1e-6 * np.abs(b).max() for a, b in pairs):
        raise PluginError(
            f"{choice.declared.file}: the case {choice.name} is not the one that made truth.nc; "
            "seed its random numbers, and if it reads a file that has changed, use --forceall"
        )
    return case


def noisy_dataset(case: Case, delta: float, seed: int) -> xr.Dataset:
    draw, places = Draw.make(case, delta, seed), axes(case.t, case.s, case.truth.shape)
    return xr.Dataset(
        {
            "data": along("s", draw.data, "noisy data"),
            "direction": along("coefficient", draw.direction, "start of l2 norm 1"),
        },
        coords={name: axis for name, axis in places.items() if not name.startswith("t")},
        attrs={"delta": delta, "absolute_delta": draw.absolute_delta, "seed": seed},
    )


def stored_draw(case: Case, noisy: xr.Dataset) -> Draw:
    data, direction = values_of(noisy["data"]), noisy.direction.values
    return Draw(case, data, noisy.absolute_delta, direction, noisy.delta, int(noisy.seed))
