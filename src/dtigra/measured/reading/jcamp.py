"""JCAMP-DX spectra: pairs, or lines of y in plain or compressed form."""

import math
import re
from itertools import groupby

import numpy as np

from dtigra.measured.options import MAX_ROWS, InputError
from dtigra.measured.reading.numbers import setting
from dtigra.measured.reading.sheets import Column, Sheet
from dtigra.measured.reading.spectra import Lines, counted, labelled, split_values

# A letter stands for the sign and first digit of a value, a difference or a count of repeats.
_DIGITS = [*map(str, range(10)), *map(str, range(-1, -10, -1))]
_VALUE = dict(zip("@ABCDEFGHIabcdefghi", _DIGITS, strict=True)) | {"?": "nan"}
_DIFFERENCE = dict(zip("%JKLMNOPQRjklmnopqr", _DIGITS, strict=True))
_REPEAT = dict(zip("STUVWXYZs", _DIGITS[1:10], strict=True))
_AXIS = ("FIRSTX", "LASTX", "DELTAX", "NPOINTS")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\?|[^\s,;]")
_PACKED = re.compile(r"[@%A-Za-s]\d*\.?\d*|[-+]?(?:\d+\.?\d*|\.\d+)|\?|[^\s,;]")


def _damaged(place: int, cause: str) -> InputError:
    return InputError(f"row {place}: {cause}; the JCAMP-DX file is damaged, so export it again")


def _unpack(place: int, line: str, is_packed: bool, room: int) -> tuple[list[float], bool]:
    """The values of a line, x first, and whether the last came from a difference."""
    values: list[float] = []
    difference, letters = None, _VALUE | _DIFFERENCE | _REPEAT if is_packed else {"?": "nan"}
    for token in (_PACKED if is_packed else _PLAIN).findall(line):
        try:
            number = float(letters.get(token[0], token[0]) + token[1:])
        except ValueError:
            raise _damaged(place, f"{line[:40]!r} is not a row of numbers") from None
        if token[0] in _VALUE or token[0] not in letters:
            values.append(number)
            difference = None
        elif len(values) < 2:
            raise _damaged(place, f"{line[:40]!r} does not start with x and y")
        elif token[0] in _DIFFERENCE:
            values.append(values[-1] + (difference := number))
        elif number + len(values) > room:
            raise InputError(f"row {place}: more than {MAX_ROWS} values; export a part of them")
        else:
            for _ in range(int(number) - 1):
                values.append(values[-1] + (difference or 0))
    return values, difference is not None


def _xydata(header: dict[str, str], lines: Lines, room: int) -> Sheet:
    """Each line starts with the x or the number of its first point, and the header has the axis."""
    # E and e alone may be exponents, which have a sign or follow a decimal point.
    is_packed = any(re.search(r"[@%A-DF-Za-df-s]", text) for _, text in lines[:1] + lines[-1:])
    is_packed = is_packed or any(re.search(r"[@%A-DF-Za-df-s]\d", text) for _, text in lines)
    is_packed = is_packed or all(re.match(r"\s*[-+\d.]+\s*[Ee]\d*([Ee]|$)", t) for _, t in lines)
    first, last, step, count = (setting(header.get(key, "")) for key in _AXIS)
    y: list[float] = []
    rows, marks, repeats = [], [], False
    texts, places = split_values(lines, math.nan if is_packed else count + len(lines), False)
    for place, group in groupby(zip(places, texts, strict=True), lambda pair: pair[0]):
        line = " ".join(text for _, text in group)
        values, ends_in_difference = _unpack(place, line, is_packed, room - len(y))
        if len(values) < 2:
            raise _damaged(place, "there is no value of y")
        marks.append((place, values.pop(0), len(y) - repeats))
        if repeats:  # after a difference, a line starts with the last value again
            is_closing = place == lines[-1][0] and values == [0]
            if not math.isclose(values.pop(0), y[-1], abs_tol=1e-9) and not is_closing:
                raise _damaged(place, "the check value differs from the last of the row before")
        y += values
        rows += [place] * len(values)
        repeats = ends_in_difference
    counted("JCAMP-DX", count, len(rows))
    (starts, leads, index), factor = np.reshape(marks, (-1, 3)).T, _factor(header, "X")
    x, name = factor * leads, header.get("XUNITS", "")
    signal = Column.of(header.get("YUNITS", ""), np.array(y) * _factor(header, "Y"))
    first = x[0] if math.isnan(first) else first
    step = step if math.isnan(last) else (last - first) / max(1, len(y) - 1)
    is_listed = len(x) == len(y) and not is_packed and bool(np.diff(x).all())
    is_listed = is_listed and not any(np.abs(x[[0, -1]] - [first, last]) > abs(step))
    if is_listed and (math.isnan(step) or factor == 1):
        return Sheet.of(rows, Column.of(name, x), signal)
    sheet, implied = Sheet.even(name, first, step, rows, signal), first + index * step
    for k in np.flatnonzero(np.abs(x - implied) > 1.5 * abs(step) + abs(factor)):
        if any(np.all(leads == n + base) for n in (index, len(y) - 1 - index) for base in (0, 1)):
            return sheet.noted("The lines were taken to start with point numbers, not with x.")
        raise _damaged(int(starts[k]), f"x is {x[k]:g}, but the header implies {implied[k]:g}")
    return sheet


def _xypoints(header: dict[str, str], lines: Lines) -> Sheet:
    texts, rows = split_values(lines, 2 * (count := setting(header.get("NPOINTS", ""))), True)
    counted("JCAMP-DX", count, len(rows := rows[::2]))
    x = Column.listed(header.get("XUNITS", ""), texts[::2], rows, _factor(header, "X"))
    y = Column.listed(header.get("YUNITS", ""), texts[1::2], rows, _factor(header, "Y"))
    return Sheet.of(rows, x, y)


def _factor(header: dict[str, str], name: str) -> float:
    factor = setting(text := header.get(f"{name}FACTOR") or "1")
    if not factor or not math.isfinite(factor):
        raise InputError(f"the JCAMP-DX {name}FACTOR is {text[:20]!r}; it must be a number, not 0")
    return factor


def read_jcamp(lines: list[str]) -> list[Sheet]:
    found = labelled([line.split("$$")[0] for line in lines], r"##([^=]*)=?(.*)", "TITLE")
    tables = [table for table in found if table[1] in ("XYDATA", "XYPOINTS")]
    sheets, room = [], 16 * MAX_ROWS  # repeats can make a short file hold any number of values
    for header, key, data in tables or [table for table in found if table[1] == "PEAKTABLE"]:
        form = header[key].replace(" ", "").upper()
        if "++" not in form and form.strip("()") not in ("XY..XY", "XY", ""):
            raise InputError(f"JCAMP-DX data as {form[:20]!r} are not read; export them as XYDATA")
        sheet = _xydata(header, data, room) if "++" in form else _xypoints(header, data)
        factors = {name: value for name in "XY" if (value := _factor(header, name)) != 1}
        notes = [f"The JCAMP-DX {k}FACTOR of {v:g} was applied." for k, v in factors.items()]
        sheets.append(sheet.noted(*notes).named(header.get("TITLE", "")))
        room -= len(sheet.rows)
    return sheets
