"""The default cells, and whether a config asks for them."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

import xarray as xr

from dtigra.cases import PAPER_CASE, PAPER_SECTION
from dtigra.config.cells import Cell
from dtigra.config.loading import Config, load_config
from dtigra.plugins.calling import build_case
from dtigra.trials.draws import Draw
from dtigra.trials.trial import cell_dataset


def _settings(config: Config, methods: list[str]) -> dict[str, Any]:
    """All that bears on a cell of these methods, by its key in the config."""
    return {
        **{key: getattr(config, key) for key in ("seed", "starts")},
        "case": PAPER_CASE if PAPER_CASE in config.case else ", ".join(config.case),
        PAPER_SECTION: config.chosen_case(PAPER_CASE).settings,
        **{name: config.method(name).settings for name in methods},
        "store": asdict(config.store),
    }


def _changes(given: dict[str, Any], usual: dict[str, Any], place: str = "") -> Iterator[str]:
    for key, value in given.items():
        if isinstance(value, dict) and isinstance(usual[key], dict):
            yield from _changes(value, usual[key], f"{place}{key}.")
        elif value != usual[key]:
            yield f"{place}{key} is {value}, not {usual[key]}"


def other_settings(config: Config) -> list[str]:
    """A line for each setting that makes other cells. A part of the default grid makes none."""
    default = load_config({})
    methods = [name for name in config.grid.methods if name in default.grid.methods]
    lines = list(_changes(_settings(config, methods), _settings(default, methods)))
    for key, usual in asdict(default.grid).items():
        if more := [value for value in getattr(config.grid, key) if value not in usual]:
            lines.append(f"grid.{key} has {more}, beyond the default {list(usual)}")
    return lines


def default_cells() -> list[Cell]:
    grid = load_config({}).grid
    return grid.cells(*grid.methods)


def default_runs(cells: Iterable[Cell]) -> Iterator[xr.Dataset]:
    """Made afresh in this process, whatever config.yaml and results/ hold."""
    config = load_config({})
    case, store = build_case(config.chosen_case(PAPER_CASE)), asdict(config.store)
    for cell in cells:
        draw = Draw.make(case, cell.delta, config.seed)
        yield cell_dataset(cell, config.method(cell.method), draw, config.starts, store)
