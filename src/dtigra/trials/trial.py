"""Solve and score: one method on one draw, and the Datasets made of such trials."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from dtigra.arrays import Vector
from dtigra.config.cells import Cell, Starts
from dtigra.files.history import History, Record, Recorder
from dtigra.files.netcdf import along, described, indices
from dtigra.files.run_dataset import run_dataset
from dtigra.operators.counted import Counted
from dtigra.plugins.calling import run_method
from dtigra.plugins.catalogue import Choice
from dtigra.plugins.faults import PluginError
from dtigra.solvers.result import Result, SparseCallback
from dtigra.spaces import norm
from dtigra.trials.draws import Draw
from dtigra.trials.stopwatch import Stopwatch

LARGEST_ERROR = 0.5  # of a run that counts as solved; half that of x = 0
_LONG_NAMES = {
    "p": "exponent of the penalty",
    "x": "final coefficients, or their twin under the symmetry if that is nearer the truth",
    "status": "how the run ended",
    "message": "why it ended so",
    "alpha": "last regularisation parameter",
    "levels": "levels of alpha",
    "iterations": "steps over all levels",
    "evaluations": "applications of the operator, its derivative or their adjoint",
    "residual": "norm of F(x) minus the data",
    "error": "relative lp error",
    "size": "lp norm of x over that of the truth",
    "seconds": "solver time, without compiling, importing or storing",
}


class _Untimed(SparseCallback):
    """A recorder whose work the stopwatch leaves out."""

    def __init__(self, recorder: Recorder, watch: Stopwatch) -> None:
        self._recorder, self._record = recorder, watch.untimed(recorder)

    def __call__(self, point: Any) -> None:
        self._record(point)
        self.due = self._recorder.due


@dataclass(frozen=True)
class Trial:
    draw: Draw
    p: float
    x0: Vector | None
    result: Result
    records: list[Record]
    seconds: float

    @classmethod
    def run(
        cls, method: Choice, draw: Draw, p: float, x0: Vector | None, history: History | None = None
    ) -> Self:
        problem, operator = draw.problem(p), Counted(draw.case.operator)
        recorder = history and Recorder(problem, history, lambda: operator.evaluations)
        exact = problem.operator(draw.case.truth)
        watch = Stopwatch()
        callback = recorder and _Untimed(recorder, watch)
        result = run_method(method, problem, x0, callback, operator, watch.running)
        # An operator may be large, or hold what cannot be copied, so the method had the original.
        if not np.abs(problem.operator(draw.case.truth) - exact).max() <= 1e-6 * abs(exact).max():
            raise PluginError(
                f"{method.declared.file}: the method {method.name} changed problem.operator in "
                "place, so its run cannot be judged; let it change a copy"
            )
        # A method may do work that the operator does not see, and may fail to count its own.
        result = replace(result, evaluations=max(result.evaluations, operator.evaluations))
        records = recorder.records(x0, result) if recorder else []
        return cls(draw, p, x0, result, records, watch.seconds)

    def scores(self) -> dict[str, Any]:
        case, result, p = self.draw.case, self.result, self.p
        counts = ("alpha", "levels", "iterations", "evaluations", "residual")
        return {
            "x": case.aligned(result.x, p),
            "status": result.status.value,
            "message": result.message,
            **{name: getattr(result, name) for name in counts},
            "error": case.error(result.x, p),
            "size": norm(result.x, p) / norm(case.truth, p),
        }

    def timing(self) -> dict[str, float]:
        """Apart from the scores, as it is the one figure that a second run does not repeat."""
        return {"seconds": self.seconds}


def cell_trial(
    cell: Cell, method: Choice, draw: Draw, starts: Starts | None, history: History | None = None
) -> Trial:
    """Without `starts`, the method gets no start."""
    x0 = draw.start(cell.start_norm, starts) if starts else None
    return Trial.run(method, draw, cell.p, x0, history)


def method_attributes(method: Choice) -> dict[str, str]:
    settings = json.dumps(method.settings)
    return {"method": method.name, "title": method.declared.title, "settings": settings}


def cell_dataset(
    cell: Cell,
    method: Choice,
    draw: Draw,
    starts: Starts,
    store: Mapping[str, int],
    timed: bool = False,
) -> xr.Dataset:
    """A file under results/runs."""
    case, trial = draw.case, cell_trial(cell, method, draw, starts, History(**store))
    x, records, aligned = trial.result.x, trial.records, case.aligned(trial.result.x, cell.p)
    run = run_dataset(draw.problem(cell.p), case.f, trial.result, records, case.t, case.s)
    errors, spent = [case.error(r.x, cell.p) for r in records], [r.evaluations for r in records]
    return run.assign(
        x0=run.x0.copy(data=trial.x0),  # as given, whatever the method showed first
        error=described("record", errors, _LONG_NAMES["error"]),
        x_true=along("coefficient", case.truth, "coefficients of the truth"),
        f_aligned=along("t", case.f(aligned), "f, or its twin if that is nearer the truth"),
        evaluations_so_far=described("record", spent, _LONG_NAMES["evaluations"]),
    ).assign_attrs(
        cell._asdict() | method_attributes(method) | (trial.timing() if timed else {}),
        sign=-1.0 if x.any() and np.array_equal(aligned, -x) else 1.0,
        seed=draw.seed,
        starts=starts,
        store=json.dumps(store),
    )


def scores_dataset(
    rows: Sequence[Mapping[str, Any]],
    dimension: str,
    numbers: Sequence[int],
    long_names: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """The final results of many trials. `long_names` describes any further entries of the rows."""
    names = _LONG_NAMES | dict(long_names or {})
    coords = {dimension: described(dimension, list(numbers), f"number of the {dimension}")}
    if "x" in rows[0]:
        coords |= indices(rows[0]["x"].shape)
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    variables = {
        name: along("coefficient", column, names[name], each=dimension)
        if name == "x"
        else described(dimension, column, names[name])
        for name, column in columns.items()
    }
    return xr.Dataset(variables, coords)
