"""Every cell of every method, as tables/methods.*."""

from collections.abc import Mapping, Sequence

import xarray as xr

from dtigra.config.cells import percent, shortest
from dtigra.report.rows import Row, grouped, median
from dtigra.report.tables import Table


def rows(runs: Sequence[xr.Dataset]) -> list[Row]:
    return [
        {
            "method": run.method,
            **{key: shortest(run.attrs[key]) for key in ("p", "delta", "start_norm")},
            **{key: run.attrs[key] for key in ("status", "iterations", "evaluations")},
            "error": float(run.error.values[-1]),
        }
        for run in runs
    ]


def readable(runs: Sequence[xr.Dataset], case: str) -> Table:
    """A line for each p, noise level and start norm, and a column for each method."""
    lines: dict[tuple[str, ...], list[str]] = {}
    for run in runs:
        error = f"{run.error.values[-1]:.2g}" if run.status == "converged" else run.status
        key = shortest(run.p), percent(run.delta), shortest(run.start_norm)
        lines.setdefault(key, []).append(f"{error} ({run.evaluations})")
    titles = {run.method: run.title for run in runs}.values()
    caption = (
        f"The methods on {case}: the relative lp error, or the status of a run that did not "
        "converge. The evaluations stand in brackets."
    )
    return Table(caption, ["p", "δ", "‖x0‖", *titles], [[*k, *v] for k, v in lines.items()])


def across_cases(cells: Sequence[Row], titles: Mapping[str, str]) -> Table:
    """A line for each case and method, from the rows of the cases' own tables."""
    lines = [
        [
            titles[case],
            titles[method],
            f"{sum(cell['status'] == 'converged' for cell in group)} of {len(group)}",
            f"{median(group, 'error'):.2g}",
            f"{median(group, 'evaluations'):.0f}",
        ]
        for (case, method), group in grouped(cells, "case", "method").items()
    ]
    caption = "The methods on each case, over the grid. Medians include the runs that failed."
    header = ["Case", "Method", "Converged", "Median error", "Median evaluations"]
    return Table(caption, header, lines)
