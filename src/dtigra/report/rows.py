"""Rows of results: writing and reading them as CSV, and summing them up."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = Mapping[str, Any]
Columns = dict[str, NDArray[Any]]


def as_csv(rows: Sequence[Row]) -> str:
    """Floats keep every digit; None is an empty field."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def read_by_case(cases: Iterable[str], paths: Iterable[Path]) -> list[Row]:
    """The rows of one CSV file for each case, as text, with the case in a first column."""
    rows: list[Row] = []
    for case, path in zip(cases, paths, strict=True):
        with path.open(newline="", encoding="utf-8") as file:
            rows += [{"case": case, **row} for row in csv.DictReader(file)]
    return rows


def read_columns(path: Path) -> Columns:
    """A CSV file by columns: numbers, with NaN for an empty field, or else text."""
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    columns: Columns = {}
    for name, texts in zip(header, zip(*rows, strict=True), strict=True):
        try:
            columns[name] = np.array([float(text or "nan") for text in texts])
        except ValueError:
            columns[name] = np.array(texts)
    return columns


def grouped(rows: Iterable[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[name] for name in columns), []).append(row)
    return groups


def median(rows: Iterable[Row], name: str) -> float:
    """Of a column. NaN, as the error of a run that diverged, counts as the largest."""
    values = np.array([float(row[name]) for row in rows])
    return float(np.median(np.where(np.isnan(values), np.inf, values)))
