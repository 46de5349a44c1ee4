"""How a line of text falls into fields: the separator and the decimal mark."""

import csv
import re
from itertools import pairwise, product
from string import ascii_letters
from typing import NamedTuple

from dtigra.measured.reading.numbers import is_number

MARKS = {None: ".,", "point": ".", "comma": ","}
COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|NV\b)|%|//|!)")  # #N/A and #DIV/0! are values
_WITH_COMMA = r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?"
_JOINED = re.compile(r"-?\d{1,400},\d+([eE][-+]?\d+)?")
_SPACED = re.compile(rf"\s*{_WITH_COMMA}(,\s+{_WITH_COMMA})+,?\s*")  # 0,50, 2,017


class Dialect(NamedTuple):
    separator: str  # a space stands for any white space
    mark: str  # the decimal mark

    def split(self, line: str) -> list[str]:
        if "#" in line:
            line = re.split(r"\s#\s", line, maxsplit=1)[0]
        separator = self.separator
        if separator == " ":
            line = " ".join(line.split())
        elif separator == ", ":
            line, separator = re.sub(r",(\s+|$)", "\t", line), "\t"
        try:
            quoted = '"' in line and csv.reader([line], delimiter=separator, skipinitialspace=True)
            fields = next(quoted) if quoted else line.split(separator)
        except csv.Error:
            return [line]
        fields = [field.strip() for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    def numbers(self, fields: list[str]) -> int:
        return sum(is_number(field, self.mark) for field in fields)


def detect(lines: list[str], marks: str) -> Dialect:
    """The dialect that turns the most of the text into numbers."""
    sample = lines[:: max(1, len(lines) // 200)]
    # The numbers in a header's sentences would speak for spaces.
    bare = [t for t in sample if sum(map(str.isdigit, t)) > sum(map(str.isalpha, t))]
    sample = bare if len(bare) >= max(8, len(sample) / 10) else sample

    def score(dialect: Dialect) -> int:
        fields = (f.rstrip(ascii_letters) for line in sample for f in dialect.split(line))  # 400nm
        return sum(sum(map(str.isdigit, f)) for f in fields if is_number(f, dialect.mark))

    candidates = [Dialect(*pair) for pair in product(",;\t| ", marks)]
    # With a comma in both roles, the decimal commas stand within quotes.
    best = max(sorted(candidates, key=lambda d: d.separator == d.mark), key=score)
    if best.separator != "," or "," not in marks:
        return best
    if sum(bool(_SPACED.fullmatch(t) and re.search(r"\d,\d", t)) for t in sample) > len(sample) / 3:
        return Dialect(", ", ",")
    # "3,14" is one number, unless two names stand above or the part before the comma is an axis.
    pairs = [fields for line in sample if best.numbers(fields := best.split(line)) == 2]
    is_named = any("," in line and not best.numbers(best.split(line)) for line in lines[:5])
    if best.mark == "." and not is_named and all(_JOINED.fullmatch(",".join(p)) for p in pairs):
        steps = [int(b[0]) - int(a[0]) for a, b in pairwise(pairs)]
        if steps and min(steps) <= 0 <= max(steps):
            return Dialect(";", ",")
    return best
