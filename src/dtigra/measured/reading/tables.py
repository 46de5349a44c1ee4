"""Columns from rows of fields, as people, instruments and spreadsheets save them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dtigra.arrays import Vector
from dtigra.measured.options import MIN_ROWS, InputError
from dtigra.measured.reading.dialects import COMMENT, MARKS, Dialect, detect
from dtigra.measured.reading.headers import UNIT, find_names
from dtigra.measured.reading.layout import Layout, Span, usual_step
from dtigra.measured.reading.numbers import STARTS_LIKE_A_NUMBER, parse_column, to_float
from dtigra.measured.reading.settings import apply_settings
from dtigra.measured.reading.sheets import Column, Sheet, Window

_QUANTITY = re.compile(r"([-+]?[\d.,]{1,40}(?:[eE][-+]?\d+)?) ?((?:[^\W\d]|[%°]).{0,9})")
_DATA = re.compile(r"\W*(begin )?(xy)?data\W*", re.I)


def _is_filled(line: str) -> bool:
    return bool(line.strip(" \t,;|")) and not COMMENT.match(line)


def _strip_units(rows: list[list[str]]) -> Iterator[str]:
    """Take the unit off a column whose values all bear the same one, as in 400nm. Gives notes."""
    found: dict[int, list[tuple[list[str], re.Match[str]]]] = defaultdict(list)
    for row in rows:
        for k, field in enumerate(row):
            if not field[-1:].isdigit() and (parts := _QUANTITY.fullmatch(field)):
                found[k].append((row, parts))
    for k, column in found.items():
        unit, *others = {parts[2] for _, parts in column}
        if len(column) >= max(MIN_ROWS, len(rows) / 4) and not others and UNIT.fullmatch(unit):
            for row, parts in column:
                row[k] = parts[1]
            yield f"The values of column {k + 1} are in {unit}."


def _unfolded(sheet: Sheet, values: list[float]) -> Sheet:
    """One column holds s and y in turn if every other value is an axis that the rest lie off."""
    threes = zip(values[::2], values[1::2], values[2::2], strict=False)
    off = [(y - before) * (y - after) > 0 for before, y, after in threes]
    if len(off) < MIN_ROWS - 1 or sum(off) <= len(off) / 2 or not usual_step(values[::2]):
        return sheet
    both = partial(sheet.columns[0].read, slice(len(values) // 2 * 2))
    s, y = Column("", lambda part: both()[::2][part]), Column("", lambda part: both()[1::2][part])
    note = "The lines were taken to hold s and y in turn."
    return Sheet.of(sheet.rows[1::2], s, y).noted(*sheet.notes, note)


class TextTable:
    """`doubtful` holds the marks that may be decimal or part thousands."""

    def __init__(self, lines: list[str], dialect: Dialect, doubtful: str, has_cells: bool) -> None:
        self.lines, self.dialect, self.doubtful = lines, dialect, doubtful
        self.has_cells = has_cells  # in a workbook no field can slip into another column
        split = {k: dialect.split(line) for k, line in enumerate(lines, 1) if _is_filled(line)}
        # A line like #DATA above the first table ends the header, whatever numbers that holds.
        top = next((k for k, line in enumerate(lines, 1) if _DATA.fullmatch(line)), 0)
        wide = [k < top for k, row in split.items() if top and dialect.numbers(row) > 1]
        top = top if wide.count(True) < MIN_ROWS <= wide.count(False) else 0
        # pandas writes a lone missing value as "".
        places = [k for k in split if k > top and (split[k] or lines[k - 1].strip() == '""')]
        rows = [split[k] or [""] for k in places]
        self.notes = list(_strip_units(rows))
        self.layout = Layout(rows, places, dialect.mark)

    def sheets(self) -> list[Sheet]:
        rows, places, spans = self.layout.rows, self.layout.places, self.layout.spans()
        if not self.has_cells and all(span.stop - span.start < MIN_ROWS for span in spans):
            like = [k for k, row in enumerate(rows) if STARTS_LIKE_A_NUMBER.match(row[0])]
            for k in like if len(like) >= MIN_ROWS or not spans else ():
                parse_column(rows[k], [places[k]] * len(rows[k]), self.dialect.mark, "")
        sheets, top = [], 0
        longest = max(spans, key=lambda span: span.stop - span.start, default=None)
        for span in spans:
            own = places[span.start : span.stop]
            if self.has_cells and len(span.shape) == 1 and len(own) > (own[-1] - own[0]) * 0.6:
                own = list(range(own[0], own[-1] + 1))  # an empty cell is a missing value
            is_idle = span.is_minor and span is not longest
            sheet = Sheet([], own) if is_idle else self._sheet(span, own, top)
            sheets.append(replace(sheet, is_minor=span.is_minor))
            top = top if span.is_minor else own[-1]
        return sheets

    def _width(self, span: Span, preamble: list[str]) -> tuple[int, dict[int, int]]:
        """The number of columns, and the rows that have more numbers, with how many."""
        layout, inside = self.layout, range(span.start, span.stop)
        sound = [k for k in inside if layout.shapes[k] == span.shape]
        width = Counter(len(layout.rows[k]) for k in sound).most_common(1)[0][0]
        reach = {layout.places[k]: layout.shapes[k][-1] + 1 for k in inside if layout.shapes[k]}
        wide = {place: length for place, length in reach.items() if length > width}
        most = max(wide.values(), default=width)
        above = self.dialect.split(preamble[-1]) if preamble else []
        named = 0 if self.dialect.numbers(above) else len(above)
        separators = self.lines[layout.places[sound[0]] - 1].count(self.dialect.separator)
        # With spaces, nothing tells which field of a short row is the empty one.
        has_room = self.dialect.separator != " " and separators >= most - 1
        if self.has_cells or (has_room and (named >= most or len(wide) >= MIN_ROWS)):
            width, wide = most, {}
        is_parted = self.has_cells or (has_room and separators > 0)
        if width == 1 and is_parted and named > 1 and not COMMENT.match(preamble[-1]):
            width = 2  # the header has a second column, and it is empty
        return width, wide

    def _sheet(self, span: Span, places: list[int], top: int) -> Sheet:
        known = {self.layout.places[k]: self.layout.rows[k] for k in range(span.start, span.stop)}
        rows, preamble = [known.get(place, []) for place in places], self.lines[top : places[0] - 1]
        width, wide = self._width(span, preamble)
        names, header = find_names(preamble, self.dialect, width, span.shape)

        def read(k: int, part: slice) -> Vector:
            for place in filter(wide.get, places[part]):
                fault = f"row {place}: {wide[place]} values, where other rows have {width}"
                raise InputError(f"{fault}; correct it, or pick other rows with --rows")
            texts = [row[k] if k < len(row) else "" for row in rows[part]]
            return parse_column(texts, places[part], self.dialect.mark, self.doubtful)

        columns = []
        for k, name in enumerate(names):
            fields = [row[k] for row in rows if k < len(row)] if k not in span.shape else []
            count = sum(bool(STARTS_LIKE_A_NUMBER.match(field)) for field in fields)
            is_aside = k < span.shape[0] or self.has_cells  # settings may stand beside the data
            has_numbers = k in span.shape or count > (len(rows) / 4 if is_aside and not name else 0)
            aliases = [row[k] for row in header] + [name.split("(")[0].split("[")[0].strip()]
            columns.append(Column(name, partial(read, k), has_numbers, aliases))
        sheet = Sheet(columns, places).noted(*self.notes, *self._doubts(span, places))
        if width == 1:
            sheet = _unfolded(sheet, [to_float("".join(row), self.dialect.mark) for row in rows])
        return apply_settings(sheet, preamble, rows, self.dialect)

    def _doubts(self, span: Span, places: list[int]) -> Iterator[str]:
        if len(span.shape) == 1 and (skipped := places[-1] - places[0] + 1 - len(places)):
            yield f"{skipped} blank or comment rows among the data were taken to hide no value."
        for k, where in (span.start - 1, "begin after"), (span.stop, "end before"):
            if 0 <= k < len(self.layout.rows) and (k == span.stop or self.layout.shapes[k]):
                place = self.layout.places[k]
                yield f"The data {where} row {place}, {self.lines[place - 1].strip()[:40]!r}."


def read_table(lines: list[str], decimal: str | None, window: Window | None) -> list[Sheet]:
    kept = list(filter(_is_filled, lines[window[0] - 1 : window[1]] if window else lines))
    dialect = detect(kept if len(kept) >= MIN_ROWS or not window else lines, MARKS[decimal])
    doubtful = "" if decimal else ".," if dialect.separator == ";" else ","
    return TextTable(lines, dialect, doubtful, has_cells=False).sheets()
