"""The jobs that run one method on a set of problems."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from dtigra.cases.base import Case
from dtigra.config.cells import Cell, Starts
from dtigra.plugins.calling import needs_start
from dtigra.plugins.catalogue import Choice
from dtigra.studies.comparison.oracle import oracle
from dtigra.studies.comparison.signals import KINDS, signal
from dtigra.trials.draws import Draw
from dtigra.trials.trial import Trial, cell_trial, method_attributes, scores_dataset

SUITE_P, SUITE_DELTA = 1.2, 0.01


def suite_trials(
    method: Choice, is_oracle: bool, kind: str, signals: int, n: int, seed: int, is_matched: bool
) -> xr.Dataset:
    """A method that needs a start gets one of norm 1, and in a matched run every method does.

    The oracle takes the method's τ.
    """
    rows = []
    for number in range(signals):
        case = signal(kind, number, n, seed)
        draw = Draw.make(case, SUITE_DELTA, seed, number * len(KINDS) + list(KINDS).index(kind))
        scores: dict[str, Any]
        if is_oracle:
            scores = {"x": oracle(draw.problem(SUITE_P), case.truth, method.settings["tau"])}
        else:
            x0 = draw.direction if is_matched or needs_start(method) else None
            trial = Trial.run(method, draw, SUITE_P, x0)
            others = {"alternatives": len(trial.result.alternatives)}
            scores = {**trial.scores(), **others, **trial.timing()}
        rows.append(scores | {"error": case.error(scores["x"], 2)})
    names = {"error": "relative l2 error", "alternatives": "other solutions found that fit"}
    return scores_dataset(rows, "trial", range(signals), names).assign_attrs(
        method_attributes(method),
        method="oracle" if is_oracle else method.name,
        kind=kind,
        seed=seed,
        matched=int(is_matched),
    )


def grid_trials(
    cells: Sequence[Cell], method: Choice, case: Case, seed: int, starts: Starts | None
) -> xr.Dataset:
    trials = (cell_trial(cell, method, Draw.make(case, cell.delta, seed), starts) for cell in cells)
    rows = [{"p": trial.p, **trial.scores(), **trial.timing()} for trial in trials]
    scores = scores_dataset(rows, "trial", range(len(rows)))
    return scores.assign_attrs(method_attributes(method), seed=seed, starts=starts or "none")
