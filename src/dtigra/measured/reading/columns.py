"""From a file's blocks to a measurement: the choice of a block, its rows, and s, y and sigma."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.options import MAX_ROWS, MIN_ROWS, InputError
from dtigra.measured.reading.sheets import Column, Sheet, Window

Key = str | int  # a name, or a number from 1
_SIGMAS = r"y?sigma|σ|y?err(ors?)?|std(dev|err|ev)?|sd|standard.dev\w*|unc(ert\w*)?"
SIGMA = re.compile(rf"(?<![a-z])({_SIGMAS})(?![a-z])", re.I)


@dataclass(frozen=True)
class Measurement:
    """The numbers of a data file.

    Attributes:
        s: The axis as the file gives it, or None for y alone.
        y: The values. They are finite, but for NaN where a value of y alone is missing.
        sigma: The standard deviation of each value, or None.
        rows: The line of the file or the row of the sheet that holds each value, from 1.
        s_name: The file's name for the axis, or "s".
        y_name: The file's name for the values, or "y".
        notes: Sentences on what was skipped, dropped or taken from the header.
        columns: The numbers of the table's columns that hold s and y, from 1.
    """

    s: Vector | None
    y: Vector
    sigma: Vector | None
    rows: Sequence[int]
    s_name: str
    y_name: str
    notes: list[str]
    columns: tuple[int, ...] = ()


def _listing(entries: Iterable[object], most: int = 12) -> str:
    texts = list(map(str, entries))
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if texts[most:] else "")


def _names(columns: Sequence[Column]) -> str:
    used = ((k, c.name) for k, c in enumerate(columns, 1) if c.name or c.has_numbers)
    return _listing(f"{k} {name[:30]!r}" if name else k for k, name in used)


def _matches(names: list[str], key: Key) -> list[int]:
    """By name, by name in any case, or else by number. An int is never a name."""
    loose, indices = str(key).strip().lower(), range(len(names))
    return (
        [k for k in indices if names[k] == key]
        or [k for k in indices if isinstance(key, str) and names[k].strip().lower() == loose]
        or [k for k in indices if str(k + 1) == loose.lstrip("0")]
    )


def _part(rows: Sequence[int], window: Window | None) -> slice:
    first, last = window or (1, rows[-1])
    return slice(bisect_left(rows, first), bisect_right(rows, last))


def pick(blocks: list[Sheet], key: Key | None, window: Window | None) -> Sheet:
    if not (blocks := [block for block in blocks if len(block.rows)]):
        raise InputError("no rows of numbers were found; the data must run down in columns")
    opened = [block for block in blocks if block.columns]
    major = [b for b in blocks if not b.is_minor] or [max(opened, key=lambda b: len(b.rows))]
    titles = [f"{k} {block}" for k, block in enumerate(major, 1)]
    named = range(len(major)) if key is None else _matches([b.name for b in major], key)
    if not named:
        raise InputError(f"there is no block {key!r}; give --block one of {_listing(titles)}")
    found = [k for k in named if major[k].rows[_part(major[k].rows, window)]]
    among = _listing(titles[k] for k in found or named)
    if not found:
        raise InputError(f"--rows holds no data; pick rows from the blocks {among}")
    if len(found) > 1:
        raise InputError(f"there are {len(found)} blocks; pick one with --block: {among}")
    if (sheet := major[found[0]]).doubt and not window:
        raise InputError(sheet.doubt)
    if len(major) > 1:
        return sheet.noted(f"Read block {among} of {len(major)}.")
    others = [b for b in blocks if b is not sheet and len(b.rows) >= MIN_ROWS // 4]
    return sheet.noted(f"Skipped as settings: {_listing(others, 3)}.") if others else sheet


def _find(columns: list[Column], key: Key, option: str) -> Column:
    named, loose = [columns[k] for k in _matches([c.name for c in columns], key)], str(key).strip()
    if not named and not loose.isdecimal():
        named = [c for c in columns if loose.lower() in map(str.lower, c.aliases)]
    if len(named) > 1:
        raise InputError(f"{len(named)} columns are called {key!r}; give {option} a number")
    if not named:
        raise InputError(f"there is no column {key!r}; give {option} one of {_names(columns)}")
    return named[0]


def _default(sheet: Sheet, sigma: Column | None) -> list[Column]:
    columns = [c for c in sheet.columns if c is not sigma and (c.name or c.has_numbers)]
    names = [column.name.lower() for column in columns]
    if sheet.signal:
        return [sheet.signal]
    if names.count("s") == names.count("y") == 1:
        return [columns[names.index("s")], columns[names.index("y")]]
    if names == ["s"]:
        raise InputError("there is a column s, but none for y; if it is y, say --columns s")
    usable = columns if len(columns) <= 2 else [c for c in columns if c.has_numbers]
    if len(usable) == 3 and not usable[0].name and usable[1].name:
        usable = usable[1:]  # pandas and R write row numbers under an empty name
    if sheet.axis:
        usable = [c for c in columns if c.has_numbers and c is not sheet.axis]
    if not usable or len(usable) != (1 if sheet.axis else min(2, len(columns))):
        what = "y" if sheet.axis else "s and y"
        raise InputError(f"pick {what} with --columns; the columns are {_names(sheet.columns)}")
    return usable


def _read(column: Column, part: slice, rows: Sequence[int], role: str) -> Vector:
    values, option = column.read(part), "--sigma" if role == "sigma" else "--columns"
    if np.isnan(values).all():
        raise InputError(f"every value of {role} is missing; pick another column with {option}")
    row, largest = rows[k := int(np.nanargmax(np.abs(values)))], values[k]
    if np.isinf(largest):
        raise InputError(f"row {row}: {role} is infinite; correct it, or pick others with --rows")
    if largest and not 1e-100 <= abs(largest) <= 1e100:
        cure = "change the units so that it lies between 1e-100 and 1e100"
        raise InputError(f"row {row}: the largest {role} is {largest:.3g}; {cure}")
    return values


def _guess(column: Column, part: slice, y: Vector) -> tuple[Vector | None, list[str]]:
    """A column with the name of a standard deviation is taken if it is sound throughout."""
    with suppress(InputError):
        if np.all(((sigma := column.read(part)) >= 1e-100) & (sigma <= 1e100) | np.isnan(y)):
            return sigma, [f"The column {column.name!r} was taken as the standard deviation of y."]
    return None, [f"The column {column.name!r} was not used, as not all its values are above 0."]


def choose(
    sheet: Sheet, wanted: list[Key], sigma_key: Key | None, window: Window | None
) -> Measurement:
    rows = sheet.rows[part := _part(sheet.rows, window)]
    if not MIN_ROWS <= len(rows) <= MAX_ROWS:
        cure = ", so pick some with --rows" if len(rows) > MAX_ROWS else ""
        raise InputError(f"{len(rows)} rows of data; there must be {MIN_ROWS} to {MAX_ROWS}{cure}")
    if len(wanted) == 1 and isinstance(key := wanted[0], str):
        wanted = [key] if any(c.name == key for c in sheet.columns) else [*key.split(",", 1)]
    spread = None if sigma_key is None else _find(sheet.columns, sigma_key, "--sigma")
    numeric = [column for column in sheet.columns if column.has_numbers]
    if not (spread or wanted) and len(numeric) == 3 and SIGMA.search(numeric[2].name):
        spread = numeric[2]
    chosen = [_find(sheet.columns, key, "--columns") for key in wanted] or _default(sheet, spread)
    if len(chosen) == 1 and sheet.axis and chosen[0] is not sheet.axis:
        chosen.insert(0, sheet.axis)
    if len(set(map(id, [*chosen, spread]))) <= len(chosen):
        raise InputError("a column is picked twice; give --columns and --sigma different ones")

    s = _read(chosen[0], part, rows, "s") if len(chosen) == 2 else None
    y = _read(chosen[-1], part, rows, "y")
    sigma, notes = _guess(spread, part, y) if spread and not sigma_key else (None, [])
    if spread and sigma_key:
        sigma = _read(spread, part, rows, "sigma")
        for k in np.flatnonzero((sigma <= 0) & ~np.isnan(y)).tolist():
            raise InputError(f"row {rows[k]}: sigma is {sigma[k]:g}; give --sigma values above 0")
    missing = np.any([np.isnan(values) for values in (s, y, sigma) if values is not None], axis=0)
    if count := int(missing.sum()):
        if (left := len(rows) - count) < MIN_ROWS:
            raise InputError(f"{left} rows without a missing value; there must be {MIN_ROWS}")
        places = f"row{'s' * (count > 1)} {_listing(np.asarray(rows)[missing], 5)}"
        if s is None:
            y = np.where(missing, np.nan, y)
            notes.append(f"A value is missing in {places}; the others keep their places.")
        else:
            s, y, rows = s[~missing], y[~missing], np.asarray(rows)[~missing].tolist()
            sigma = None if sigma is None else sigma[~missing]
            notes.append(f"Dropped {places}, where a value is missing.")
    if not np.nan_to_num(y).any():
        raise InputError("every value of y is zero; pick y with --columns")
    s_name, y_name = ("" if s is None else chosen[0].name) or "s", chosen[-1].name or "y"
    numbers = tuple(k for c in chosen for k, other in enumerate(sheet.columns, 1) if other is c)
    return Measurement(s, y, sigma, rows, s_name, y_name, [*sheet.notes, *notes], numbers)
