"""From the bytes of a text file to its lines."""

import codecs
import re
import unicodedata
from contextlib import suppress

from dtigra.measured.options import MAX_ROWS, InputError

_SAME = str.maketrans("−–’", "--'", "\ufeff\u200b\x1a")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_PADDING = re.compile(r"([\d.]?)\0+(?=([\d.]?))")


def _decode(content: bytes) -> str:
    """Only column names depend on the code page, so an unknown one cannot change a number."""
    encodings = ["utf-8", "cp1252", "latin-1"]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif abs(odd := content[1::2].count(0) - content[::2].count(0)) > len(content) / 4:
        encodings = ["utf-16-le" if odd > 0 else "utf-16-be"]
    for encoding in encodings:
        with suppress(UnicodeError):
            start = (text := content.decode(encoding).rstrip("\0"))[:100_000]
            if "\0" not in text or len(_CONTROL.findall(start)) <= len(start) / 50:
                return text
    raise InputError("this is not text, .xlsx, .npy or netCDF; export the data as text or CSV")


def tidy(line: str) -> str:
    """Plain forms of wide digits, special spaces and minus signs. 10² must not become 102."""
    if "\0" in line:  # padding at the edge of a field; within a number it is damage
        line = _PADDING.sub(lambda m: "\ufffd" if m[1] and m[2] else m[1], line)
    if line.isascii() and "\x1a" not in line:
        return line
    return "".join(
        unicodedata.normalize("NFKC", c)
        if unicodedata.decomposition(c).startswith(("<wide", "<noBreak", "<compat> 0020"))
        else c
        for c in line.translate(_SAME)
    )


def read_lines(content: bytes) -> list[str]:
    text = re.sub(r"\x1b\[[\d;]*m", "", _decode(content))  # a terminal's colours
    text = re.sub(r"(?<=[\d.]) (?=[eE][-+]\d)", "", text)  # 1.0 E-02 is one number
    if max(text.count("\n"), text.count("\r")) > 4 * MAX_ROWS:
        raise InputError(f"more than {MAX_ROWS} rows of data; export a part of them")
    lines = re.split(r"(?<!\r)\r*\n|\r", text)
    if len(longest := max(lines, key=len)) > 100_000:
        raise InputError(f"row {lines.index(longest) + 1} is too long; the data must run downwards")
    return [tidy(line) for line in lines]
