"""The whole config: its own keys, and a section for each method and case."""

import math
from collections.abc import Container
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Self

from dtigra.cases import PAPER_CASE, PAPER_SECTION
from dtigra.checks.annotations import Section, limits_of
from dtigra.checks.keys import ConfigError, in_config, refuse_unknown_keys
from dtigra.config.cells import Cell, shortest
from dtigra.config.schema import Grid, Keys
from dtigra.config.sweep import checked_axes, folders, in_folder
from dtigra.declaring import Work
from dtigra.plugins.calling import build_case
from dtigra.plugins.catalogue import Choice, catalogue, pick
from dtigra.plugins.faults import PluginError

MAX_STORED_GIB = 4
MAX_SWEPT_RUNS = 5000
_KEYS = limits_of(Keys)
# 0.1.0 left the name sweep free. A plug-in that has it keeps that key for its settings.
_RESERVED = {*_KEYS, PAPER_SECTION, "oracle"} - {"sweep"}
_UNKNOWN_WORK = Work(10_000, 200_000, 300)


@dataclass(frozen=True, kw_only=True)
class Config(Keys):
    choices: dict[str, Choice]  # each method and case, with the config's settings
    names_methods: bool  # whether grid.methods is given
    _sizes: dict[str, int] = field(default_factory=dict, compare=False)  # of the cases built so far

    def method(self, name: str) -> Choice:
        return pick(self.choices, "method", name)

    def chosen_case(self, name: str) -> Choice:
        return pick(self.choices, "case", name)

    def swept(self, method: str, folder: str) -> Self:
        """The config under which a swept run is an ordinary cell."""
        changed = in_folder(self.method(method), folder)
        return replace(self, choices=self.choices | {method: changed})

    def swept_folders(self, method: str) -> list[str]:
        return folders(self.method(method), self.sweep[method])

    def size(self, case: str) -> int:
        """The larger of the numbers of unknowns and of data. This builds the case, once."""
        if case not in self._sizes:
            try:
                operator = build_case(self.chosen_case(case)).operator
            except PluginError as error:
                is_paper = case == PAPER_CASE
                text = f"{PAPER_SECTION}: {error.__cause__}" if is_paper else f"case: {error}"
                raise ConfigError(text) from None
            self._sizes[case] = max(operator.domain.size, operator.codomain.size)
        return self._sizes[case]

    def work(self, cell: Cell) -> Work:
        method = self.method(cell.method)
        estimate = method.declared.work
        work = Work(*estimate(method.settings, *cell[1:])) if estimate else _UNKNOWN_WORK
        steps, levels = (max(1, min(count, 10**18)) for count in work[1:])  # a limit may be 0
        return Work(min(max(1, work.expected_steps), steps), steps, levels)

    def max_stored_bytes(self, cell: Cell, case: str) -> int:
        """The size of a cell's iterates, if its run uses every step that it may."""
        _, steps, count = self.work(cell)
        count += math.ceil(self.store.per_decade * (math.log10(steps) + 1))
        count += steps // self.store.every if self.store.every else 0
        return 8 * self.size(case) * count


def _refuse_keys_without_section(values: dict[str, Any], choices: dict[str, Choice]) -> None:
    sections: dict[str, Container[str]] = {"grid": limits_of(Grid)}
    sections |= {PAPER_SECTION: choices[PAPER_CASE].settings}
    usual_first = [*Grid().methods, *(name for name in choices if name != PAPER_CASE)]
    sections |= {name: choices[name].settings for name in usual_first}
    for key, value in values.items():
        homes = [name for name, keys in sections.items() if key in keys]
        if homes and key not in (*_KEYS, *sections, PAPER_CASE):
            raise ConfigError(
                f"{key}: unknown key (set to {value!r}); it belongs under {' or '.join(homes)}, "
                f"as in --config '{homes[0]}={{{key}: {value}}}'"
            )


def _choices(values: dict[str, Any], plugins: tuple[str, ...]) -> dict[str, Choice]:
    try:
        choices = catalogue(plugins)
    except PluginError as error:
        raise ConfigError(f"plugins: {error}") from None
    for name in choices.keys() & _RESERVED:
        file = choices[name].declared.file
        raise ConfigError(f"plugins: {file}: the name {name} is taken by the config; rename it")
    _refuse_keys_without_section(values, choices)
    with in_config():
        refuse_unknown_keys("", values, [*_KEYS, PAPER_SECTION, *choices])
    choices[PAPER_CASE] = choices[PAPER_CASE].changed(values.get(PAPER_SECTION, {}), PAPER_SECTION)
    return {
        name: choice.changed(choice.declared.defaults).changed(values.get(name, {}))
        for name, choice in choices.items()
    }


def _refuse_large_cells(config: Config, *methods: str) -> None:
    for case, cell in product(config.case, config.grid.cells(*methods)):
        if (size := config.max_stored_bytes(cell, case) / 2**30) > MAX_STORED_GIB:
            raise ConfigError(
                f"store.every: {config.store.every} with n = {config.size(case)} lets a "
                f"{cell.method} cell store {size:.3g} GiB of iterates, and the limit is "
                f"{MAX_STORED_GIB}; store fewer, or lower the method's limit on steps or levels"
            )


def _with_checked_sweep(config: Config) -> Config:
    with in_config("sweep"):
        for name in config.sweep:
            config.method(name).check_p(min(config.grid.p))
    sweep = {name: checked_axes(config.method(name), axes) for name, axes in config.sweep.items()}
    combinations = sum(math.prod(map(len, axes.values())) for axes in sweep.values())
    cells = len(config.case) * len(config.grid.cells("any"))
    if combinations * cells > MAX_SWEPT_RUNS:
        raise ConfigError(
            f"sweep: {combinations} combinations on {cells} cells are {combinations * cells} runs, "
            f"and the limit is {MAX_SWEPT_RUNS}; list fewer values or cases, or a smaller grid"
        )
    config = replace(config, sweep=sweep)
    for name in sweep:
        for folder in config.swept_folders(name):
            _refuse_large_cells(config.swept(name, folder), name)
    return config


def _keys(values: dict[str, Any], names: Container[str]) -> Keys:
    with in_config():
        keys: Keys = Section(Keys).read("", {key: values[key] for key in values if key in names})
    return keys


def load_config(values: dict[str, Any]) -> Config:
    choices = _choices(values, _keys(values, ["plugins"]).plugins)
    keys = _keys(values, _KEYS.keys() - choices.keys())
    config = Config(
        **vars(keys), choices=choices, names_methods="methods" in values.get("grid", {})
    )
    with in_config("grid.methods"):
        for name in config.grid.methods:
            config.method(name).check_p(min(config.grid.p))
    with in_config("data_files.method"):
        for file in config.data_files:
            config.method(file.options.method_name).check_p(file.options.p)
    with in_config("case"):
        for name in config.case:
            config.chosen_case(name)
    config.size(PAPER_CASE)
    _refuse_large_cells(config, *config.grid.methods)
    return _with_checked_sweep(config)


def checked_number(key: str, text: str) -> float:
    """The value of a grid key as it stands in a file name, which must be its shortest form."""
    with in_config():
        number: float = limits_of(Grid)[key].read(key, text)[0]
    if text != shortest(number):
        raise ConfigError(f"{key}: in a file name, write {text} as {shortest(number)}")
    return number
