"""The names of columns, from the lines above a block of numbers."""

import itertools
import re
from collections.abc import Iterator

from dtigra.measured.reading.dialects import COMMENT, Dialect
from dtigra.measured.reading.layout import MARKER

_LABEL = re.compile(r"^\s*((col(umn)?s?|fields?)[ _]?(labels?|names?)?\s*[:=]|L\s)\s*", re.I)
_KEY = re.compile(r"[xy]?units?|title|comments?|operator|origin|owner|source", re.I)
UNIT = re.compile(
    r"[(\[].*|-*|[fpnuµμmckMG]?(eV|V|A|s|m|Hz|W|K|J|Pa|g|T|rad)|(?i:counts?|cts|cps|a\.? ?u\.?"
    r"|arb.*|sec(ond)?s?|min|volts?|deg(ree)?s?|°C?|%|cm\^?-1|(1|c|cts|counts) ?/ ?\w+|sequence)"
)


def _splits(line: str, dialect: Dialect) -> Iterator[list[str]]:
    """A header need not be written as its data are."""
    is_comment = COMMENT.match(line)
    line = _LABEL.sub("", line[is_comment.end() :].lstrip("#") if is_comment else line)
    yield dialect.split(line)
    if dialect.separator == " " or (is_comment and dialect.separator not in line):
        yield re.split(r"\t|\s\s+", line.strip())
        yield re.split(r"\s+(?![\s(\[])", line.strip())
        yield re.split(r"[,;]\s*", line.strip())


def find_names(
    preamble: list[str], dialect: Dialect, width: int, needed: tuple[int, ...]
) -> tuple[list[str], list[list[str]]]:
    """The names, and all the rows of the header. `needed` are the fields that hold numbers."""
    header: list[list[str]] = []  # from the bottom up
    is_open, is_first = True, True
    for line in reversed(preamble[-200:]):
        if not any(map(str.isalnum, line)):
            continue
        if re.fullmatch(r"\[Data.{0,4}\]\s*", line):  # what stands above is another section
            is_open, is_first = is_open and not header, False
            continue
        splits = list(_splits(line, dialect))
        names = next((fields for fields in splits if len(fields) == width), splits[0])
        if len(names) == width and {"s", "y"} <= set(map(str.lower, names)):
            return names, [names, *header]
        if len(names) == width and names[0] == "Long Name":  # Origin, with its row labels
            return ["", *names[1:]], header
        if splits[0][-2:] == ["Start", "Increment"] and len(splits[0]) == width + 2:  # Rigol
            return splits[0][:width], header
        if not is_open or not names:
            continue
        names = [name for name in names if not re.match(r"(t0|tInc) *=", name)] or names  # Rigol
        # Numbers may be names, as in "Energy,10,20", but "Gain,2" is a setting.
        is_numbered = is_first and len(names) == width and (width > 2 or not names[0])
        is_setting = names[0].endswith((":", "=")) or "=" in names
        is_setting = is_setting or (not is_first and bool(_KEY.fullmatch(names[0])))
        is_setting = is_setting or (dialect.numbers(names) > 0 and not is_numbered)
        is_wide = len(names) > width and (width == 1 or dialect.separator == " ")
        is_title = len(names) == 1 < width or is_wide
        if is_setting or is_title or (width == 1 and MARKER.match(line) and " " in line):
            is_open = not header and (not is_setting or bool(COMMENT.match(line)))
            if is_title and header and all(map(UNIT.fullmatch, header[-1])) and not is_wide:
                header.append((names + [""] * width)[:width])
        elif dialect.separator != " " or len(names) == width:
            header.append((names + [""] * width)[:width])
        is_first = False
    for below, row in itertools.pairwise(header):
        if all(map(UNIT.fullmatch, below)) and not all(map(UNIT.fullmatch, row)):
            return [name or unit for name, unit in zip(row, below, strict=True)], header
    whole = [row for row in header if all(row[k] for k in needed if 0 < k < width)]
    whole = [row for row in whole if row[needed[0]]] or whole
    return (whole[0] if whole else [""] * width), header
