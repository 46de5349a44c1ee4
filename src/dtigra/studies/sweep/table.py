"""Every swept run as sweep.csv, and each combination of settings as a line of summary.*."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import xarray as xr

from dtigra.config.cells import shortest
from dtigra.config.spelling import as_words, without_point
from dtigra.config.sweep import setting
from dtigra.report.rows import Row, grouped, median
from dtigra.report.tables import Table
from dtigra.trials.trial import LARGEST_ERROR

_PLACE = ("p", "delta", "start_norm")
_OUTCOME = ("status", "iterations", "evaluations", "seconds")
_TAKEN = ("case", "method", *_PLACE, *_OUTCOME, "error")


def column(key: str) -> str:
    """A user's setting may have the name of one of our columns."""
    return f"settings.{key}" if key in _TAKEN else key


def _value(run: xr.Dataset, key: str) -> str:
    with suppress(KeyError, TypeError):  # the key is another method's
        return as_words(without_point(setting(json.loads(run.settings), key)))
    return ""


def rows(runs: Iterable[xr.Dataset], keys: Sequence[str]) -> list[Row]:
    return [
        {
            "case": run.case,
            "method": run.method,
            **{column(key): _value(run, key) for key in keys},
            **{key: shortest(run.attrs[key]) for key in _PLACE},
            **{key: run.attrs[key] for key in _OUTCOME},
            "error": float(run.error.values[-1]),
        }
        for run in runs
    ]


def read_runs(path: Path, case: str, method: str) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return [
            row | {name: float(row[name]) for name in ("evaluations", "seconds", "error")}
            for row in csv.DictReader(file)
            if (row["case"], row["method"]) == (case, method)
        ]


def is_solved(run: Row) -> bool:
    return bool(run["status"] == "converged" and run["error"] < LARGEST_ERROR)


def summary(runs: Sequence[Row], keys: Sequence[str], titles: Mapping[str, str]) -> Table:
    lines = [
        [
            titles[case],
            titles[method],
            *values,
            f"{sum(map(is_solved, group))} of {len(group)}",
            f"{median(group, 'error'):.2g}",
            f"{median(group, 'evaluations'):.0f}",
            f"{median(group, 'seconds'):.2g}",
        ]
        for (case, method, *values), group in grouped(
            runs, "case", "method", *map(column, keys)
        ).items()
    ]
    caption = (
        "Each combination of settings, over the cells of the grid. Solved means converged, with an "
        f"lp error below {LARGEST_ERROR}. Medians include the runs that failed."
    )
    figures = ["Solved", "Median error", "Median evaluations", "Median seconds"]
    return Table(caption, ["Case", "Method", *keys, *figures], lines)
