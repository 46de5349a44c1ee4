"""The claims of section 5, each as a list of checks on the draws."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from dtigra.config.cells import Cell
from dtigra.report.rows import Row
from dtigra.studies.published import SYMBOLS, rounded
from dtigra.studies.replication.evidence import Evidence, label
from dtigra.studies.replication.values import Value

RULE = "A claim holds if all its checks pass, fails if none does, and otherwise holds in part."
NEAR = 0.05  # the relative distance within which an answer counts as the minimiser


class Check(NamedTuple):
    cell: Cell
    aspect: str
    passed: bool
    found: str


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    test: str
    checks: list[Check]
    remark: str = ""
    is_the_papers: bool = True

    @property
    def verdict(self) -> str:
        passed = [check.passed for check in self.checks]
        if not passed:
            return "not tested"
        return "holds" if all(passed) else "holds in part" if any(passed) else "fails"

    @property
    def summary(self) -> str:
        if not self.checks:
            return "The grid has none of its cells."
        counts = []
        for aspect in dict.fromkeys(check.aspect for check in self.checks):
            passed = [check.passed for check in self.checks if check.aspect == aspect]
            counts.append(f"In {sum(passed)} of {len(passed)} cells {aspect}.")
        return " ".join([*counts, self.remark]).strip()

    def row(self) -> Row:
        return {
            "claim": self.name,
            "statement": self.statement,
            "verdict": self.verdict,
            "evidence": self.summary,
            "test": self.test,
        }

    def check_lines(self) -> list[list[str]]:
        return [
            [label(c.cell), c.aspect, "yes" if c.passed else "no", c.found] for c in self.checks
        ]


def _share(flags: xr.DataArray) -> str:
    return f"{int(flags.sum())} of {flags.size} draws"


def _mostly(cell: Cell, aspect: str, flags: xr.DataArray, detail: str) -> Check:
    return Check(cell, aspect, bool(flags.mean() > 0.5), f"{_share(flags)}; {detail}")


def _median(run: xr.Dataset, quantity: str) -> str:
    values = run[quantity].values[run.converged.values]
    return rounded(quantity, float(np.median(values)) if values.size else None)


def _wins(cell: Cell, aspect: str, quantity: str, first: xr.Dataset, second: xr.Dataset) -> Check:
    """On the same draw, the first converges, and the second fails or has the higher value."""
    flags = first.converged & (~second.converged | (first[quantity] < second[quantity]))
    medians = (
        f"median {SYMBOLS[quantity]} {_median(first, quantity)} against {_median(second, quantity)}"
    )
    return _mostly(cell, aspect, flags, medians)


def _pairs(evidence: Evidence, study: str) -> Iterator[tuple[Cell, xr.Dataset, xr.Dataset]]:
    """Each cell of a study, with its runs and Landweber's on the same draws."""
    for cell, run in evidence.study(study).items():
        yield cell, *xr.align(run, evidence.runs[cell._replace(method="landweber")])


def _count(runs: Iterable[xr.Dataset]) -> int:
    return sum(run.sizes["draw"] for run in runs)


def _pooled(runs: Iterable[xr.Dataset], quantity: str) -> list[float]:
    return [value for run in runs for value in run[quantity].values[run.converged.values]]


def tigra_converges(evidence: Evidence) -> Claim:
    runs = evidence.study("tigra")
    errors = np.array(_pooled(runs.values(), "error"))
    return Claim(
        "tigra_converges",
        "d-TIGRA converges from every start size",
        "Every draw of a cell meets the discrepancy.",
        [
            Check(cell, "all draws converge", bool(run.converged.all()), _share(run.converged))
            for cell, run in runs.items()
        ],
        f"{errors.size} of {_count(runs.values())} runs converge; "
        f"{np.sum(errors > 1)} of those have an error above 1.",
    )


def small_starts(evidence: Evidence) -> Claim:
    checks = []
    for cell, tigra, landweber in _pairs(evidence, "tigra"):
        if cell.start_norm == 1:
            checks.append(_wins(cell, "Landweber is quicker", "iterations", landweber, tigra))
            checks.append(_wins(cell, "d-TIGRA is more accurate", "error", tigra, landweber))
    statement = "From small starts Landweber is quicker, but worse"
    test = "From ‖x₀‖ = 1, in most draws, Landweber takes fewer steps and has the larger error."
    return Claim("small_starts", statement, test, checks)


def large_starts(evidence: Evidence) -> Claim:
    checks = [
        _wins(cell, f"d-TIGRA is {aspect}", quantity, tigra, landweber)
        for cell, tigra, landweber in _pairs(evidence, "tigra")
        for aspect, quantity in (("quicker", "iterations"), ("more accurate", "error"))
        if cell.start_norm > 1
    ]
    test = (
        "From ‖x₀‖ ≥ 500, in most draws, d-TIGRA takes fewer steps and has the smaller error. "
        "A run that fails loses on both."
    )
    pairs = [
        (entries["error"], evidence.tables[other]["error"])
        for cell, entries in evidence.tables.items()
        if cell.method == "tigra" and cell.start_norm > 1
        if (other := cell._replace(method="landweber")) in evidence.tables
    ]
    lower = sum(landweber < tigra for tigra, landweber in pairs)
    remark = f"In the paper’s own tables Landweber has the lower error in {lower} of these cells."
    return Claim("large_starts", "From large starts d-TIGRA wins", test, checks, remark)


def landweber_never(evidence: Evidence) -> Claim:
    runs = {
        cell: run for cell, run in evidence.study("landweber").items() if cell.start_norm == 1e4
    }
    errors = _pooled(runs.values(), "error")
    remark = f"{len(errors)} of {_count(runs.values())} runs do meet the discrepancy"
    return Claim(
        "landweber_never",
        "Landweber never succeeds from ‖x₀‖ = 10⁴",
        "No draw of a cell meets the discrepancy.",
        [
            Check(cell, "no draw converges", not run.converged.any(), f"{_share(run.converged)} do")
            for cell, run in runs.items()
        ],
        f"{remark}, with a median error of {np.median(errors):.2g}." if errors else "",
    )


def step_rule(evidence: Evidence) -> Claim:
    pairs = list(_pairs(evidence, "step_one"))
    converged = sum(int(one.converged.sum()) for _, one, _ in pairs)
    return Claim(
        "step_rule",
        "Landweber's step rule beats the step 1",
        "In most draws the rule converges, and the step 1 fails or takes more steps.",
        [_wins(cell, "the rule wins", "iterations", rule, one) for cell, one, rule in pairs],
        f"With the step 1, {converged} of {_count(one for _, one, _ in pairs)} runs converge.",
    )


def start_norm_factor(evidence: Evidence) -> Claim:
    checks = [
        _mostly(
            cell,
            f"the {name} is larger without it",
            without[quantity] > kept[quantity],
            f"median {without[quantity].median():.3g} against {kept[quantity].median():.3g}; "
            f"without it {_share(without.converged)} converge",
        )
        for cell, without, kept in _pairs(evidence, "no_start_norm")
        for quantity, name in (("size", "norm"), ("error", "error"))
    ]
    test = "In most draws the last iterate has a larger ℓᵖ norm and a larger error without it."
    return Claim("start_norm_factor", "Dropping the factor ‖x₀‖ under-regularises", test, checks)


def printed_schedule(evidence: Evidence) -> Claim:
    checks, fitted_agrees = [], []
    for cell, printed, fitted in _pairs(evidence, "printed_schedule"):
        published = evidence.tables[cell._replace(method="landweber")]
        ours, theirs = (
            all(
                Value.of(cell, name, published[name], run).agrees
                for name in ("alpha", "iterations")
            )
            for run in (fitted, printed)
        )
        found = "; ".join(
            f"{SYMBOLS[name]}: paper {rounded(name, value)}, printed {_median(printed, name)}, "
            f"fitted {_median(fitted, name)}"
            for name, value in published.items()
        )
        checks.append(Check(cell, "α and k* both agree", theirs, found))
        fitted_agrees.append(ours)
    return Claim(
        "printed_schedule",
        "Table 2 was made with the printed schedule for α",
        "With α = ‖x₀‖ / (2 (k + 1000)^0.99), Table 2's α and k* agree with our draws. "
        "The fitted schedule is the one that all other Landweber runs use. Figures are medians.",
        checks,
        f"With the fitted schedule they agree in {sum(fitted_agrees)}.",
    )


def minimiser(evidence: Evidence) -> Claim:
    runs = evidence.study("minimiser")
    checks = [
        _mostly(
            cell,
            f"it is within {NEAR:.0%}",
            run.distance <= NEAR,
            f"median distance {run.distance.median():.0%}, "
            f"functional {run.excess.median() - 1:.1%} higher, "
            f"error {run.error.median():.2g} against {run.minimiser_error.median():.2g}; "
            f"‖∇Φ‖/α at the minimiser is at most {run.minimiser_gradient.max():.0e}",
        )
        for cell, run in runs.items()
    ]
    distances = _pooled(runs.values(), "distance")
    return Claim(
        "minimiser",
        "d-TIGRA's answer minimises its last functional (not claimed in section 5)",
        f"In most draws the relative ℓᵖ distance is at most {NEAR:.0%}. The minimiser is the lower "
        "of those that L-BFGS-B reaches from the answer and from the truth; "
        "it is not proved global.",
        checks,
        f"The median distance is {np.median(distances):.0%}." if distances else "",
        is_the_papers=False,
    )


CLAIMS = (
    tigra_converges,
    small_starts,
    large_starts,
    landweber_never,
    step_rule,
    start_norm_factor,
    printed_schedule,
    minimiser,
)
