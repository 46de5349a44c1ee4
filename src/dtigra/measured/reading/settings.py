"""What the settings above a table say: an axis, a factor or a count."""

import math
import re
from dataclasses import replace

from dtigra.measured.reading.dialects import Dialect
from dtigra.measured.reading.numbers import SETTING, setting
from dtigra.measured.reading.sheets import Sheet

# Keys are compared in lower case, without spaces, punctuation or units in brackets.
_STEP = re.compile(
    r"delta[xt]|[xt]inc(r|rement)?|x(step|delta|perchan)|hresolution|sampl(e|ing)(interval|period)"
    r"|time(step|increment|interval)"
)
_RATE = re.compile(r"sampl(e|ing)(rate|frequency)")
_LOOSE_STEP = re.compile(r"d[xt]|(energy|scan)?step(size|width)?|increment|(data)?interval|spacing")
_START = re.compile(r"[xt]0|x(org|origin|start|zero|offset)|firstx|hoffset|start(x|time|energy)?")
_FACTOR = re.compile(r"y(factor|mult|multiplier|scalefactor|scaling)")
_WITH_UNIT = re.compile(rf"^(?>{SETTING.pattern}) *([^\W\d]+)")
_INDEX = re.compile(r"(index|samples?|sequence|points?|no\.?|n|#)?", re.I)
_PAIR = re.compile(r"(?:^|(?<=[,;\t]))\W*([A-Za-z][^=:,;\t]{0,40})(?:[=:] *[,;]|[=:,;\t])[\s\"]*")
_BARE = re.compile(r"\W*([A-Za-z][A-Za-z_ ]{0,40}0?)\s+(?=[-+.\d])")


def _settings(preamble: list[str], dialect: Dialect) -> dict[str, str]:
    """Keys and values: side by side, or as Rigol writes them, one row above the other."""
    pairs: list[tuple[str, str]] = []
    lines = [line[:400] for line in preamble[-500:]]
    for line, below in zip(lines, [*lines[1:], ""], strict=False):
        for found in [*_PAIR.finditer(line), *filter(None, [_BARE.match(line)])]:
            value = line[found.end() :]
            pairs.append((found[1], value.split(",")[0] if dialect == (",", ".") else value))
        if "Increment" in (keys := dialect.split(line)) and not dialect.numbers(keys):
            pairs += zip(keys, dialect.split(below), strict=False)
    return {re.sub(r"[(\[].*|[^a-z0-9]", "", key.lower()): value.strip() for key, value in pairs}


def _first(settings: dict[str, str], pattern: re.Pattern[str]) -> tuple[str, float]:
    found = ((key, setting(text)) for key, text in settings.items() if pattern.fullmatch(key))
    return next((pair for pair in found if math.isfinite(pair[1])), ("", math.nan))


def _with_doubts(sheet: Sheet, settings: dict[str, str], rows: list[list[str]]) -> Sheet:
    """A factor may not have been applied, and a count at the top of one column is not a value."""
    (key, factor), first, top = _first(settings, _FACTOR), "".join(rows[0]), sheet.rows[0]
    if key and factor != 1:
        note = f"The header's factor ({key} {factor:g}) was not applied."
        doubt = f"the header has a factor ({key} {factor:g}) that y may or may not include"
        return replace(sheet.noted(note), doubt=f"{doubt}; to leave it out, say --rows {top}:")
    if len(sheet.columns) == 1 and re.fullmatch(r"\d{2,6}", first):
        is_whole = all(not row or row[0].lstrip("-").isdecimal() for row in rows[-16:])
        if (extra := len(rows) - int(first)) in ((1, 6) if is_whole else range(1, 13)):
            doubt = f"row {top}: {first} seems to count the values below a header of numbers"
            cure = f"skip that with --rows {sheet.rows[extra]}: or keep it with --rows {top}:"
            return replace(sheet, doubt=f"{doubt}; {cure}")
    return sheet


def _with_axis(sheet: Sheet, settings: dict[str, str], rows: list[list[str]]) -> Sheet:
    """Use the header's start and step where the table has no axis, or only sample numbers."""
    (start_key, start), (step_key, step) = _first(settings, _START), _first(settings, _STEP)
    if start_key and not step_key:
        step_key, step = _first(settings, _LOOSE_STEP)
    first, *others = sheet.columns
    if first.name == "X_Value" and first.has_numbers and all(c.name != "X_Value" for c in others):
        return replace(sheet, axis=first)  # LabVIEW
    if first.name == "X" and step_key == "increment" and first.has_numbers:
        axis = replace(first, read=lambda part: start + step * first.read(part))
        sheet = replace(sheet, columns=[axis, *others], axis=axis)
        return sheet.noted(*Sheet.even("", start, step, ()).notes)

    leads = [row[0] if row else "" for row in rows]
    count = sum(column.has_numbers for column in sheet.columns)
    is_index = count > 1 and leads[0] in ("0", "1") and bool(_INDEX.fullmatch(first.name))
    is_index = is_index and all(t == str(k) for k, t in enumerate(leads, int(leads[0])))
    is_empty = not any(leads)
    # Rigol and Yokogawa write several channels without an axis.
    has_channels = step_key in ("tinc", "hresolution") and not re.match("(?i)time|x$", first.name)
    if not (count == 1 or is_index or has_channels or (is_empty and first.name)):
        return sheet
    units = {
        m[4] for key in (start_key, step_key) if (m := _WITH_UNIT.match(settings.get(key, "")))
    }
    if not step_key or not step or len(units) > 1:
        key = step_key or _first(settings, _RATE)[0] or _first(settings, _LOOSE_STEP)[0]
        note = f"The header's {key}, {settings.get(key, '')[:20]!r}, was not applied to the axis."
        return sheet.noted(note) if key else sheet
    name = first.name if is_empty else "".join(units)
    even = Sheet.even(name, start if start_key else 0, step, sheet.rows)
    axis = replace(even.columns[0], aliases=[first.name])
    columns = [axis if is_index or is_empty else first, *others]
    return replace(sheet, columns=columns, axis=axis).noted(*even.notes)


def apply_settings(
    sheet: Sheet, above: list[str], rows: list[list[str]], dialect: Dialect
) -> Sheet:
    settings = _settings(above, dialect)
    if [column.name for column in sheet.columns] == ["", ""]:  # JASCO names them by their units
        units = zip(sheet.columns, ("xunits", "yunits"), strict=True)
        sheet = replace(sheet, columns=[replace(c, name=settings.get(k, "")) for c, k in units])
    return _with_axis(_with_doubts(sheet, settings, rows), settings, rows)
