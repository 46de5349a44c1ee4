"""Excel workbooks. Each sheet is searched for blocks of numbers as a text file is."""

import io
import re
import warnings
import zipfile
from typing import Any

from dtigra.measured.options import MAX_MEBIBYTES, MAX_ROWS, InputError, plain
from dtigra.measured.reading.decoding import tidy
from dtigra.measured.reading.dialects import MARKS, Dialect
from dtigra.measured.reading.numbers import is_number
from dtigra.measured.reading.sheets import Sheet, Window
from dtigra.measured.reading.tables import TextTable, read_table

_MAX_CELLS = 64 * MAX_ROWS  # empty ones too: one far cell makes a whole row long
# Strict Open XML has other names for the same things.
_STRICT, _USUAL = rb"//purl\.oclc\.org/ooxml/(\w+)/", rb"//schemas.openxmlformats.org/\1/2006/"
Cells = list[tuple[Any, ...]]


def _load(content: bytes) -> dict[str, Cells]:
    import openpyxl

    usual = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(usual, "w") as copy:
        if "xl/workbook.xml" not in archive.namelist():
            raise ValueError("this archive is no workbook")
        # zipfile reads no more of a member than its stated size.
        if sum(member.file_size for member in archive.infolist()) > MAX_MEBIBYTES * 2**20:
            raise ValueError(f"the workbook unpacks to more than {MAX_MEBIBYTES} MiB")
        for name in archive.namelist():
            copy.writestr(name, re.sub(_STRICT, _USUAL, archive.read(name)))
    book = openpyxl.load_workbook(usual, read_only=True, data_only=True, keep_links=False)
    sheets: dict[str, Cells] = {}
    room = _MAX_CELLS
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        sheets[sheet.title] = rows = []
        for row in sheet.iter_rows(values_only=True):
            if (room := room - len(row) - 1) < 0:
                raise ValueError("the workbook has too many cells")
            rows.append(row)
    return sheets


def _field(cell: Any, mark: str) -> str:
    if isinstance(cell, float):
        return repr(cell).replace(".", mark)
    text = "" if cell is None else " ".join(tidy(str(cell)).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _sheets(rows: Cells, decimal: str | None, window: Window | None) -> list[Sheet]:
    texts = [cell for row in rows for cell in row if isinstance(cell, str)]
    filled = [k for row in rows for k, cell in enumerate(row) if cell is not None]
    if len(texts) == len(filled) and not any(filled):  # lines of text in column A
        return read_table([tidy(row[0] or "") if row else "" for row in rows], decimal, window)
    mark = max(MARKS[decimal], key=lambda m: sum(m in t and is_number(t.strip(), m) for t in texts))
    lines = ["\t".join(_field(cell, mark) for cell in row) for row in rows]
    return TextTable(lines, Dialect("\t", mark), "" if decimal else ",", True).sheets()


def read_workbook(content: bytes, decimal: str | None, window: Window | None) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            sheets = _load(content)
    except Exception as error:  # a damaged archive or its XML can raise nearly anything
        raise InputError(f"cannot be read: {plain(error)[:80]}; save it again, as CSV") from None
    return [s.named(name) for name, rows in sheets.items() for s in _sheets(rows, decimal, window)]
