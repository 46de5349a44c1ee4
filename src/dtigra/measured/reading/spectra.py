"""Values listed below a header with their count and axis: EMSA, Agilent, and JCAMP-DX's frame."""

import math
import re

from dtigra.measured.options import InputError
from dtigra.measured.reading.numbers import setting
from dtigra.measured.reading.sheets import Column, Sheet

Lines = list[tuple[int, str]]  # each with its place in the file


def labelled(lines: list[str], label: str, opening: str) -> list[tuple[dict[str, str], str, Lines]]:
    """Each label that has lines below it, with its header. The label `opening` starts a header."""
    runs: list[tuple[dict[str, str], str, Lines]] = [({}, "", [])]
    for place, line in enumerate(map(str.strip, lines), 1):
        if found := re.match(label, line):
            key = re.sub(r"[\s/_-]", "", found[1]).upper()
            if key == opening or runs[-1][1] != "SPECTRUM":  # which a comment does not end
                runs.append(({} if key == opening else runs[-1][0], key, []))
            runs[-1][0][key] = found[2].strip()
        elif line:
            runs[-1][2].append((place, line))
    return [run for run in runs if run[2]]


def counted(kind: str, count: float, found: int, slack: int = 0) -> list[str]:
    """Hold the values to the header's count, which may be NaN. Gives a note if they differ."""
    text = f"{kind} header counts {count:g} values, but there are {found}"
    if abs(found - count) > slack:
        raise InputError(f"the {text}; export it again")
    return [f"The {text}."] * (abs(found - count) > 0)


def split_values(lines: Lines, count: float, are_pairs: bool) -> tuple[list[str], list[int]]:
    """The values and their rows. Commas part values or are decimal, whichever gives the `count`."""
    texts = [text.rstrip(",;").strip() for _, text in lines]
    parted = [re.split(r"\s*[,;]\s*|\s+", text) if text else [] for text in texts]
    decimal = [re.split(r"[,;]?\s+|;", text) if text else [] for text in texts]
    is_barred = any(re.search(r"\.|,.*,|^,", value) for row in decimal for value in row)
    is_possible = any(row[1:] for row in decimal) and not is_barred
    misses = [abs(sum(map(len, rows)) - count) for rows in (decimal, parted)]
    is_usual = not are_pairs or any(", " in text for text in texts)  # "1,20 2,40" is two pairs
    is_decimal = is_possible and (is_usual if math.isnan(count) else misses[0] < misses[1])
    values, rows = [], []
    for (place, text), row in zip(lines, decimal if is_decimal else parted, strict=True):
        if are_pairs and len(row) % 2:
            raise InputError(f"row {place}: {text[:40]!r} is not made of pairs; correct it")
        values += [value.replace(",", ".") for value in row]
        rows += [place] * len(row)
    return values, rows


def read_emsa(lines: list[str]) -> list[Sheet]:
    runs = labelled(lines, r"#(?!N/A)(#?\w*)[^:]*:?(.*)", "ENDOFDATA")
    return [_emsa_sheet(header, data) for header, key, data in runs if key == "SPECTRUM"]


def _emsa_sheet(header: dict[str, str], data: Lines) -> Sheet:
    s_name, y_name = (header.get(f"{k}LABEL") or header.get(f"{k}UNITS", "") for k in "XY")
    count, start, step = (setting(header.get(k, "")) for k in ("NPOINTS", "OFFSET", "XPERCHAN"))
    width = 2 if header.get("DATATYPE", "").upper() == "XY" else 1
    texts, rows = split_values(data, width * count, are_pairs=width == 2)
    y = Column.listed(y_name, texts[width - 1 :: width], rows := rows[::width])
    if width == 2:
        sheet = Sheet.of(rows, Column.listed(s_name, texts[::2], rows), y)
    else:
        sheet = Sheet.even(s_name, start, step, rows, y)
    return sheet.noted(*counted("EMSA", count, len(rows), slack=1)).named(header.get("TITLE", ""))


def read_asp(lines: list[str], is_named: bool) -> list[Sheet]:
    """Agilent: the count, the first and the last s, three settings, and then y. Or no sheet."""
    head = [line.strip() for line in lines[:6]]
    if not re.fullmatch(r"\d{1,7}(\n[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?){5}", "\n".join(head)):
        return []
    rows = [place for place, line in enumerate(lines, 1) if place > 6 and line.strip()]
    texts, count = [lines[place - 1] for place in rows], int(head[0])
    is_whole = all(text.strip().lstrip("-").isdecimal() for text in texts)
    if count < 2 or not (is_named or (count == len(rows) and head[3].isdecimal() and not is_whole)):
        return []
    counted("Agilent .asp", count, len(rows))
    first, step = setting(head[1]), (setting(head[2]) - setting(head[1])) / (count - 1)
    return [Sheet.even("", first, step, rows, Column.listed("", texts, rows))]
