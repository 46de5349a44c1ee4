"""Which cells each study runs, and how their draws are split into jobs."""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from dtigra.cases import PAPER_CASE
from dtigra.config.cells import Cell, Starts
from dtigra.config.loading import Config, load_config
from dtigra.plugins.catalogue import Choice
from dtigra.solvers import PAPER_METHODS

Key = tuple[float, float, float]  # p, delta, start_norm

_PS, _DELTAS = (1.2, 1.6), (0.05, 0.01, 0.005)
_PUBLISHED: list[Key] = [
    *product(_PS, _DELTAS, (1, 500, 1000, 10000)),
    *product([2], _DELTAS, [1]),  # in the figures only
]


class Study(NamedTuple):
    method: str
    changes: dict[str, Any]  # to the method's settings
    cells: list[Key]
    starts: Starts | None = None  # in place of the config's
    draws: int = 20


class Convention(NamedTuple):
    """A way to run Table 1."""

    stop: str
    starts: Starts

    @property
    def name(self) -> str:
        return f"tigra_{self.stop}_{self.starts}"

    def source(self, cell: Cell, usual: "Convention") -> Cell:
        """The cell whose runs serve, where the study `tigra` follows the usual convention.

        From the norm 1, both kinds of start are the same.
        """
        same = self._replace(starts=usual.starts) if cell.start_norm == 1 else self
        return cell._replace(method="tigra" if same == usual else same.name)


TABLE1_DRAWS = 100  # with N draws, the least p-value is 1 / (N + 1)
CONVENTIONS = [
    Convention("step", "independent"),
    Convention("level", "independent"),
    Convention("step", "shared"),
    Convention("level", "shared"),
]
# Landweber's variants leave out the cells with the longest runs.
_SHORT: list[Key] = [*product(_PS, (0.05, 0.01), (1, 500))]
_LARGE: list[Key] = [*product(_PS, [0.05], (500, 1000))]
STUDIES = {
    "tigra": Study("tigra", {}, _PUBLISHED, draws=TABLE1_DRAWS),
    "landweber": Study("landweber", {}, _PUBLISHED),
    "step_one": Study("landweber", {"step": {"constant": 1.0}}, _SHORT),
    "no_start_norm": Study("landweber", {"use_start_norm": False}, _LARGE),
    "printed_schedule": Study("landweber", {"scale": 0.5, "exponent": 0.99}, _SHORT),
    "minimiser": Study("tigra", {}, [*product(_PS, _DELTAS, [1])]),
    **{
        each.name: Study("tigra", {"stop": each.stop}, [], each.starts, TABLE1_DRAWS)
        for each in CONVENTIONS
    },
}


def study_cells(config: Config) -> list[Cell]:
    """The cells of all studies that are also in the grid, with the study in place of a method."""
    cells = [cell for cell in config.grid.cells(*STUDIES) if cell[1:] in STUDIES[cell.method].cells]
    usual = Convention(config.method("tigra").settings["stop"], config.starts)
    tigra = [cell for cell in cells if cell.method == "tigra"]
    others = [each.source(cell, usual) for each in CONVENTIONS for cell in tigra]
    return list(dict.fromkeys(cells + others))


def changed_sections(config: Config) -> list[str]:
    """The keys in which this config is not the paper's experiment."""

    def sections(config: Config) -> dict[str, object]:
        return {
            "starts": config.starts,
            "truth": config.chosen_case(PAPER_CASE).settings,
            "grid": config.grid.cells(*PAPER_METHODS),
            **{name: config.method(name).settings for name in PAPER_METHODS},
        }

    usual = sections(load_config({}))
    return [name for name, value in sections(config).items() if value != usual[name]]


def draw_count(study: str, config: Config) -> int:
    return config.replication.draws or STUDIES[study].draws


def method_cell(cell: Cell) -> Cell:
    return cell._replace(method=STUDIES[cell.method].method)


def study_starts(study: str, config: Config) -> Starts:
    return STUDIES[study].starts or config.starts


def study_method(study: str, config: Config) -> Choice:
    return config.method(STUDIES[study].method).changed(STUDIES[study].changes)


def chunk_files(cell: Cell, config: Config, folder: Path) -> Iterator[str]:
    """Files that cover the cell's draws.

    Files that exist are used as they are, so that raising the count keeps them. A draw's result
    does not depend on the chunk that it is in.
    """
    stem, count = folder / cell.name, draw_count(cell.method, config)
    existing: dict[int, int] = {}
    for path in stem.parent.glob(f"{stem.name}_draws*.nc"):
        if match := re.search(r"_draws(\d+)-(\d+)\.nc$", path.name):
            existing[int(match[1])] = max(int(match[2]), existing.get(int(match[1]), 0))
    steps = config.work(method_cell(cell)).expected_steps
    size = max(1, int(config.replication.steps_per_job / steps))
    first = 0
    while first < count:
        end = min(first + size, count, *(start for start in existing if start > first))
        last = max(first, existing.get(first, end - 1))
        yield f"{stem}_draws{first}-{last}.nc"
        first = last + 1
