"""The keys of the config that belong to no method or case. config.yaml explains each."""

from itertools import product
from statistics import median_low
from typing import Annotated, Any

from pydantic import BeforeValidator, field_validator

from dtigra.cases import PAPER_CASE
from dtigra.experiment.cells import Cell, Starts
from dtigra.experiment.config.measurements import DataFile, as_entries
from dtigra.experiment.config.section import Distinct, Exponent, Section
from dtigra.files.history import PER_DECADE
from dtigra.plugins.kinds import Count, real, whole
from dtigra.plugins.settings import Listed, Nullable, Text
from dtigra.solvers import PAPER_METHODS

NoiseLevel = Annotated[
    float, real(lambda v: 1e-12 <= v < 1, "is outside [1e-12, 1); 5% noise is written 0.05")
]
# Snakemake takes twenty zeros in a file name for an endless recursion.
StartNorm = Annotated[float, real(lambda v: 1e-15 <= v <= 1e15, "is outside [1e-15, 1e15]")]
Draws = Annotated[int, whole(1, 10_000)]


class Grid(Section):
    methods: Annotated[list[Text], Listed, Distinct] = list(PAPER_METHODS)
    p: Annotated[list[Exponent], Listed, Distinct] = [1.2, 1.6, 2]
    delta: Annotated[list[NoiseLevel], Listed, Distinct] = [0.05, 0.01, 0.005]
    start_norm: Annotated[list[StartNorm], Listed, Distinct] = [1, 500, 1000, 10000]

    def cells(self, *methods: str) -> list[Cell]:
        return [Cell(*key) for key in product(methods, self.p, self.delta, self.start_norm)]

    def smallest_start(self, *methods: str) -> list[Cell]:
        return [cell for cell in self.cells(*methods) if cell.start_norm == min(self.start_norm)]

    def middle(self, *methods: str) -> list[Cell]:
        """Every start, at the middle p and the middle noise level."""
        middle = median_low(self.p), median_low(self.delta)
        return [cell for cell in self.cells(*methods) if (cell.p, cell.delta) == middle]


class Store(Section):
    per_decade: Annotated[int, whole(1, 1000)] = PER_DECADE
    every: Annotated[int, whole(0, 10**9)] = 0


class Replication(Section):
    draws: Annotated[Draws | None, Nullable] = None
    steps_per_job: Count = 2_000_000


class Comparison(Section):
    draws: Draws = 5
    signals: Annotated[int, whole(1, 1000)] = 20


def _as_files(value: Any) -> Any:
    return value if isinstance(value, list) else [value] if value else []


def _by_method(value: Any) -> Any:
    if value and not isinstance(value, dict):
        raise ValueError(f"{value!r} names no method; write it like {{tigra: {{tau: [1.5, 2]}}}}")
    return value or {}


class Keys(Section):
    seed: Annotated[int, whole(0, 2**32 - 1)] = 0
    starts: Starts = "independent"
    plugins: Annotated[list[Text], BeforeValidator(_as_files), Distinct] = []
    case: Annotated[list[Text], Listed, Distinct] = [PAPER_CASE]
    grid: Grid = Grid()
    sweep: Annotated[dict[str, Any], BeforeValidator(_by_method)] = {}  # see sweep.py
    store: Store = Store()
    replication: Replication = Replication()
    comparison: Comparison = Comparison()
    data_files: Annotated[list[DataFile], BeforeValidator(as_entries)] = []

    @field_validator("data_files")
    @classmethod
    def _distinct_names(cls, files: list[DataFile]) -> list[DataFile]:
        stems = [file.stem.lower() for file in files]
        if repeated := [stem for stem in stems if stems.count(stem) > 1]:
            raise ValueError(f"two entries would both be called {repeated[0]!r}; give one a name")
        return files
