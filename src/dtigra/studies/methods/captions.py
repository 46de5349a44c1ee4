"""How the pictures of the methods order their panels and name them."""

from collections.abc import Sequence

import xarray as xr

from dtigra.config.cells import percent, shortest

ERROR_NOTE = "e: relative ℓᵖ error"


def cells_of(runs: Sequence[xr.Dataset]) -> list[tuple[float, float]]:
    """Each p, with its noise levels from high to low."""
    return sorted({(run.p, run.delta) for run in runs}, key=lambda cell: (cell[0], -cell[1]))


def cell_title(run: xr.Dataset) -> str:
    return f"p = {shortest(run.p)}, {percent(run.delta)} noise"


def outcome(run: xr.Dataset) -> str:
    """The error, or the status of a run that did not converge."""
    return f"e = {run.error.values[-1]:.2g}" if run.status == "converged" else str(run.status)
