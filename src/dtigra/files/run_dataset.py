"""One run of a solver as a Dataset. docs/results.md describes the format."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from dtigra.arrays import Vector
from dtigra.cases.base import Places
from dtigra.files.history import Record
from dtigra.files.netcdf import Variable, along, axes, described
from dtigra.problem import Problem
from dtigra.solvers.result import Result

_SERIES = {
    "alpha": "regularisation parameter",
    "residual": "norm of F(x) minus the data",
    "functional": "Tikhonov functional",
    "gradient_norm": "lq norm of the functional's gradient",
    "step": "step size that led to the iterate",
}


def run_dataset(
    problem: Problem,
    basis: Callable[[Vector], Vector],
    result: Result,
    records: Sequence[Record],
    t: Places,
    s: Places,
) -> xr.Dataset:
    def series(name: str, long_name: str) -> Variable:
        return described("record", [getattr(record, name) for record in records], long_name)

    iterates = np.array([record.x for record in records])
    others = {}
    if result.alternatives:
        functions = np.array([basis(x) for x in result.alternatives])
        others["alternatives"] = along(
            "t", functions, "other f that fit the data", each="alternative"
        )
    return xr.Dataset(
        {
            "x": along("coefficient", result.x, "coefficients of the reconstruction"),
            "f": along("t", basis(result.x), "reconstruction"),
            "x0": along("coefficient", records[0].x, "coefficients of the start"),
            "data": along("s", problem.data, "noisy data"),
            "fit": along("s", problem.operator(result.x), "F(x) for the reconstruction"),
            "iterates": along("coefficient", iterates, "stored iterates", each="record"),
            **{name: series(name, long_name) for name, long_name in _SERIES.items()},
            **others,
        },
        coords={
            **axes(t, s, result.x.shape),
            "record": described("record", np.arange(len(records)), "number of the stored iterate"),
            "iteration": series("iteration", "steps taken, over all levels"),
            "level": series("level", "level of alpha, from 1"),
        },
        attrs={
            "p": problem.p,
            "absolute_delta": problem.delta,
            "status": result.status.value,
            "message": result.message,
            "levels": result.levels,
            "iterations": result.iterations,
            "evaluations": result.evaluations,
        },
    )
