"""Numbers as people write them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.options import InputError

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?"}
MISSING |= {"-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#ind", "<na>", "#nv", "—"}
STARTS_LIKE_A_NUMBER = re.compile(r"[-+(.,]*\d")
_GROUPING = {".": ",' ", ",": ".' "}  # the thousands separators that go with a decimal mark
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(\d+[{mark}]?\d*|[{mark}]\d+|[1-9]\d{{0,2}}([{grouping}]\d{{3}})+([{mark}]\d*)?)"
        r"([eEdD][-+]?\d+)?",
        re.ASCII,
    )
    for mark, grouping in _GROUPING.items()
}
_TO_PYTHON = {mark: str.maketrans(f"{mark}dD", ".ee", _GROUPING[mark]) for mark in _GROUPING}
SETTING = re.compile(r"\s*([-+]?(\d+[.,]?\d*|[.,]\d+)( *[eEdD] *[-+]? *\d+)?)(?![\d/:.-])")


def is_number(text: str, mark: str) -> bool:
    return len(text) < 400 and _PATTERNS[mark].fullmatch(text) is not None


def to_float(text: str, mark: str) -> float:
    """NaN for anything but a number."""
    return float(text.translate(_TO_PYTHON[mark])) if is_number(text, mark) else math.nan


def setting(text: str) -> float:
    """The number that a header's value starts with, or NaN. It has no thousands separators."""
    found = SETTING.match(text)
    return to_float(found[1].replace(" ", "").replace(",", "."), ".") if found else math.nan


def parse_column(texts: Sequence[str], rows: Sequence[int], mark: str, doubtful: str) -> Vector:
    """Missing values become NaN. `doubtful` holds the marks whose meaning is not settled."""
    values = np.array([to_float(text, mark) for text in texts])
    for k in np.flatnonzero(absent := np.isnan(values)).tolist():
        if texts[k].lower() not in MISSING:
            is_complex = re.fullmatch(r"\(?[-+\d.,eE ]*\d[-+\d.,eE ]*[ij]\)?", texts[k][:80])
            fault = "complex" if is_complex else "not a finite number"
            cure = "correct it, or pick other rows with --rows"
            raise InputError(f"row {rows[k]}: {texts[k][:60]!r} is {fault}; {cure}")
    for each in doubtful:  # among whole numbers below 1000, "1,234" may well be a thousand and more
        marked = [k for k, text in enumerate(texts) if each in text and not absent[k]]
        grouped = all(re.fullmatch(rf"-?[1-9]\d{{0,2}}[{each}]\d{{3}}", texts[k]) for k in marked)
        if grouped and 0 < len(marked) < np.sum(~absent):
            raise InputError(
                f"row {rows[marked[0]]}: {texts[marked[0]]!r} may have a decimal mark or a "
                "thousands separator; name the decimal mark with --decimal"
            )
    return values
