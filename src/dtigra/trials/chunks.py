"""One cell over a range of draws, keeping only the final results."""

from collections.abc import Callable, Mapping

import xarray as xr

from dtigra.cases.base import Case
from dtigra.config.cells import Cell, Starts
from dtigra.plugins.catalogue import Choice
from dtigra.trials.draws import Draw
from dtigra.trials.trial import Trial, cell_trial, method_attributes, scores_dataset


def run_draws(
    cell: Cell,
    method: Choice,
    case: Case,
    seed: int,
    starts: Starts,
    numbers: range,
    more: Callable[[Trial], Mapping[str, float]] = lambda _trial: {},
    long_names: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """`more` adds figures to each trial's scores, and `long_names` describes them."""
    draws = (Draw.make(case, cell.delta, seed, number) for number in numbers)
    trials = (cell_trial(cell, method, draw, starts) for draw in draws)
    rows = [{**trial.scores(), **more(trial)} for trial in trials]
    attributes = cell._asdict() | method_attributes(method) | {"seed": seed, "starts": starts}
    return scores_dataset(rows, "draw", numbers, long_names).assign_attrs(attributes)
