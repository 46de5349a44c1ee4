"""Checksums of the numbers of a cell that are the same on every processor."""

import csv
import hashlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import xarray as xr

from dtigra.config.cells import Cell
from dtigra.files.atomic import write_text
from dtigra.report.rows import as_csv

Checksums = dict[str, dict[str, str]]  # by the cell's name, and then by the part

# Variables and attributes of a cell's file, in the order in which each follows from those before.
PARTS = {
    "truth": ["x_true"],
    "data": ["data", "absolute_delta"],
    "start": ["x0"],
    "iterates": ["iterates", "x"],
    "counts": ["iteration", "level", "iterations", "levels", "evaluations"],
}
NAMES = [name for names in PARTS.values() for name in names]


def _checksum(run: xr.Dataset, names: list[str]) -> str:
    digest = hashlib.sha256()
    for name in names:
        digest.update(np.asarray(run[name] if name in run else run.attrs[name], "<f8").tobytes())
    return digest.hexdigest()[:12]


def checksums(runs: Iterable[xr.Dataset]) -> Checksums:
    return {
        Cell._make(run.attrs[key] for key in Cell._fields).name: {
            part: _checksum(run, names) for part, names in PARTS.items()
        }
        for run in runs
    }


def read_checksums(path: Path) -> Checksums:
    with path.open(newline="", encoding="utf-8") as file:
        return {row.pop("cell"): row for row in csv.DictReader(file)}


def write_checksums(found: Checksums, path: Path) -> None:
    write_text(as_csv([{"cell": cell, **parts} for cell, parts in found.items()]), path)


def differences(found: Checksums, kept: Checksums) -> list[str]:
    """A line for each cell that is not as it was kept."""
    lines = []
    for cell, parts in found.items():
        if cell not in kept:
            lines.append(f"{cell} has no checksum")
        elif wrong := [part for part in PARTS if parts[part] != kept[cell].get(part)]:
            lines.append(f"{cell} differs in its {', '.join(wrong)}")
    return lines
