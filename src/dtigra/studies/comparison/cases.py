"""The comparison across several cases, as comparison/cases.*."""

from collections.abc import Mapping, Sequence

from dtigra.report.rows import Row
from dtigra.report.tables import Table
from dtigra.studies.comparison.summary import CAPTION, HEADER, entries


def over_all_draws(rows: Sequence[Row]) -> list[Row]:
    """Of the cases' own tables, the rows that every case has."""
    return [row for row in rows if row["problems"].endswith(" draws")]


def across_cases(rows: Sequence[Row], titles: Mapping[str, str]) -> Table:
    lines = [[titles[r["case"]], titles[r["method"]], r["tau"], *entries(r)] for r in rows]
    return Table(CAPTION, ["Case", "Method", "τ", *HEADER], lines)
