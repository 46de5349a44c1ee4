"""The keys of the config that belong to no method or case. config.yaml explains each."""

from dataclasses import dataclass, field
from itertools import product
from statistics import median_low
from typing import Annotated, Any

from dtigra.cases import PAPER_CASE
from dtigra.checks.annotations import Section
from dtigra.checks.combined import Several
from dtigra.checks.limit import Limit
from dtigra.checks.numbers import Count, Number, Whole
from dtigra.checks.words import TEXT
from dtigra.config.cells import Cell, Starts
from dtigra.config.measurements import DataFile, DataFiles
from dtigra.config.sweep import ByMethod
from dtigra.files.history import PER_DECADE
from dtigra.solvers import PAPER_METHODS
from dtigra.spaces import PENALTY_EXPONENT

NOISE_LEVEL = Number(at_least=1e-12, below=1, advice="5% noise is written 0.05")
# Snakemake takes twenty zeros in a file name for an endless recursion.
START_NORM = Number(at_least=1e-15, at_most=1e15)
Draws = Annotated[int, Whole(1, 10_000)]


def _distinct(each: Limit[Any], may_be_empty: bool = False) -> Several:
    return Several(each, tuple, may_be_empty, drops_repeats=True)


@dataclass(frozen=True)
class Grid:
    methods: Annotated[tuple[str, ...], _distinct(TEXT)] = PAPER_METHODS
    p: Annotated[tuple[float, ...], _distinct(PENALTY_EXPONENT)] = (1.2, 1.6, 2.0)
    delta: Annotated[tuple[float, ...], _distinct(NOISE_LEVEL)] = (0.05, 0.01, 0.005)
    start_norm: Annotated[tuple[float, ...], _distinct(START_NORM)] = (1.0, 500.0, 1e3, 1e4)

    def cells(self, *methods: str) -> list[Cell]:
        return [Cell(*key) for key in product(methods, self.p, self.delta, self.start_norm)]

    def smallest_start(self, *methods: str) -> list[Cell]:
        return [cell for cell in self.cells(*methods) if cell.start_norm == min(self.start_norm)]

    def middle(self, *methods: str) -> list[Cell]:
        """Every start, at the middle p and the middle noise level."""
        middle = median_low(self.p), median_low(self.delta)
        return [cell for cell in self.cells(*methods) if (cell.p, cell.delta) == middle]


@dataclass(frozen=True)
class Store:
    per_decade: Annotated[int, Whole(1, 1000)] = PER_DECADE
    every: Annotated[int, Whole(0, 10**9)] = 0


@dataclass(frozen=True)
class Replication:
    draws: Draws | None = None
    steps_per_job: Count = 2_000_000


@dataclass(frozen=True)
class Comparison:
    draws: Draws = 5
    signals: Annotated[int, Whole(1, 1000)] = 20


@dataclass(frozen=True)
class Keys:
    seed: Annotated[int, Whole(0, 2**32 - 1)] = 0
    starts: Starts = "independent"
    plugins: Annotated[tuple[str, ...], _distinct(TEXT, may_be_empty=True)] = ()
    case: Annotated[tuple[str, ...], _distinct(TEXT)] = (PAPER_CASE,)
    grid: Annotated[Grid, Section(Grid)] = field(default_factory=Grid)
    sweep: Annotated[dict[str, Any], ByMethod()] = field(default_factory=dict)
    store: Annotated[Store, Section(Store)] = field(default_factory=Store)
    replication: Annotated[Replication, Section(Replication)] = field(default_factory=Replication)
    comparison: Annotated[Comparison, Section(Comparison)] = field(default_factory=Comparison)
    data_files: Annotated[tuple[DataFile, ...], DataFiles()] = ()
