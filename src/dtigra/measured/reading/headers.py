"""Find the columns' names among the lines above a table. The lines are read from the bottom up."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from dtigra.measured.reading.dialects import COMMENT, Dialect
from dtigra.measured.reading.layout import MARKER

_MOST_LINES = 200  # that are searched
_SECTION = re.compile(r"\[Data.{0,4}\]\s*")
_RIGOL_AXIS = re.compile(r"(t0|tInc) *=")  # it stands in the row of names
_LABEL = re.compile(r"^\s*((col(umn)?s?|fields?)[ _]?(labels?|names?)?\s*[:=]|L\s)\s*", re.I)
_KEY = re.compile(r"[xy]?units?|title|comments?|operator|origin|owner|source", re.I)
UNIT = re.compile(
    r"[(\[].*|-*|[fpnuµμmckMG]?(eV|V|A|s|m|Hz|W|K|J|Pa|g|T|rad)|(?i:counts?|cts|cps|a\.? ?u\.?"
    r"|arb.*|sec(ond)?s?|min|volts?|deg(ree)?s?|°C?|%|cm\^?-1|(1|c|cts|counts) ?/ ?\w+|sequence)"
)

Row = list[str]


@dataclass(frozen=True)
class _Line:
    """A line above a table that is `width` columns wide."""

    text: str
    fields: Row
    dialect: Dialect
    width: int
    is_lowest: bool

    @property
    def row(self) -> Row:
        return (self.fields + [""] * self.width)[: self.width]

    @property
    def is_setting(self) -> bool:
        key = self.fields[0]
        if key.endswith((":", "=")) or "=" in self.fields:
            return True
        if not self.is_lowest and _KEY.fullmatch(key):
            return True
        return self.dialect.numbers(self.fields) > 0 and not self._may_have_numbers_as_names

    @property
    def _may_have_numbers_as_names(self) -> bool:
        """As "Energy,10,20" has. But "Gain,2" is a setting."""
        fills_the_table = self.is_lowest and len(self.fields) == self.width
        return fills_the_table and (self.width > 2 or not self.fields[0])

    @property
    def is_one_field(self) -> bool:
        return len(self.fields) == 1 < self.width

    @property
    def is_prose(self) -> bool:
        has_too_many = len(self.fields) > self.width
        if self.width == 1:
            return has_too_many or (" " in self.text and bool(MARKER.match(self.text)))
        return has_too_many and self.dialect.separator == " "

    @property
    def may_be_names(self) -> bool:
        return not (self.is_setting or self.is_one_field or self.is_prose)

    @property
    def lines_up(self) -> bool:
        """With spaces, nothing tells which field of a short row is the empty one."""
        return self.dialect.separator != " " or len(self.fields) == self.width


def _splits(line: str, dialect: Dialect) -> Iterator[list[str]]:
    """A header need not be written as its data are."""
    is_comment = COMMENT.match(line)
    line = _LABEL.sub("", line[is_comment.end() :].lstrip("#") if is_comment else line)
    yield dialect.split(line)
    if dialect.separator == " " or (is_comment and dialect.separator not in line):
        yield re.split(r"\t|\s\s+", line.strip())
        yield re.split(r"\s+(?![\s(\[])", line.strip())
        yield re.split(r"[,;]\s*", line.strip())


def _fields(line: str, dialect: Dialect, width: int) -> Row:
    splits = list(_splits(line, dialect))
    return next((fields for fields in splits if len(fields) == width), splits[0])


def _are_units(row: Row) -> bool:
    return all(map(UNIT.fullmatch, row))


def _header(texts: list[str], dialect: Dialect, width: int) -> list[Row]:
    """The lowest run of rows that may be names. Titles and comments may stand below it."""
    rows: list[Row] = []
    for k, text in enumerate(texts):
        if _SECTION.fullmatch(text):
            if rows:  # what stands above is another section
                break
            continue
        fields = _fields(text, dialect, width)
        fields = [field for field in fields if not _RIGOL_AXIS.match(field)] or fields
        line = _Line(text, fields, dialect, width, is_lowest=k == 0)
        if line.may_be_names:
            if line.lines_up:
                rows.append(line.row)
        elif rows:
            if line.is_one_field and _are_units(rows[-1]):  # only the axis has a name
                rows.append(line.row)
            break
        elif line.is_setting and not COMMENT.match(text):
            break
    return rows


def _known_names(text: str, dialect: Dialect, width: int) -> Row | None:
    """From a line whose form leaves no doubt, however far above the table it stands."""
    names, plainly_split = _fields(text, dialect, width), next(_splits(text, dialect))
    if len(names) == width and {"s", "y"} <= set(map(str.lower, names)):
        return names
    if len(names) == width and names[0] == "Long Name":  # Origin, with its row labels
        return ["", *names[1:]]
    if plainly_split[width:] == ["Start", "Increment"]:  # Rigol
        return plainly_split[:width]
    return None


def _names(header: list[Row], width: int, needed: tuple[int, ...]) -> Row:
    """The row above the units, or else the lowest that names all the columns of numbers."""
    for below, row in pairwise(header):
        if _are_units(below) and not _are_units(row):
            return [name or unit for name, unit in zip(row, below, strict=True)]
    whole = [row for row in header if all(row[k] for k in needed if 0 < k < width)]
    with_first = [row for row in whole if row[needed[0]]]
    return next(iter(with_first + whole), [""] * width)


def find_names(
    preamble: list[str], dialect: Dialect, width: int, needed: tuple[int, ...]
) -> tuple[Row, list[Row]]:
    """The names, and the rows of the header. `needed` are the fields that hold numbers."""
    texts = [text for text in reversed(preamble[-_MOST_LINES:]) if any(map(str.isalnum, text))]
    texts = [text for text in texts if _fields(text, dialect, width)]
    for k, text in enumerate(texts):
        if names := _known_names(text, dialect, width):
            return names, _header(texts[:k], dialect, width)
    header = _header(texts, dialect, width)
    return _names(header, width, needed), header
