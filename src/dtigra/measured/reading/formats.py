"""Open a data file. Its content tells the format."""

import re
from collections.abc import Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path

from dtigra.measured.options import MAX_MEBIBYTES, InputError, Options, plain
from dtigra.measured.reading.arrays import read_netcdf, read_npy
from dtigra.measured.reading.columns import Key, Measurement, choose, pick
from dtigra.measured.reading.decoding import read_lines
from dtigra.measured.reading.jcamp import read_jcamp
from dtigra.measured.reading.sheets import Sheet, Window
from dtigra.measured.reading.spectra import read_asp, read_emsa
from dtigra.measured.reading.tables import read_table
from dtigra.measured.reading.vamas import read_vamas
from dtigra.measured.reading.workbooks import read_workbook

_REFUSED_BYTES = {
    b"\xd0\xcf\x11\xe0": "an .xls, encrypted or other Office file; save it as plain .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"TDSm": "a LabVIEW .tdms file; export it as .lvm or CSV",
    b"MATLAB ": "a MATLAB file; export it as CSV",
}
# Their numbers look like a table, but the axis or a scale is stored elsewhere.
_REFUSED = {
    "an ORTEC .Spe file": r"^\$DATA:",
    "an Amptek .mca file": r"^<<PMCA SPECTRUM>>",
    "a Tektronix .isf file": r"^:?WFMP(RE)?:",
    "a PHI MultiPak file": r"^SOFH",
    "an Igor text file with scaled waves": r"^X +SetScale ?/[PI] x(?! 0, ?1,)",
    "a Bruker .uxd file without angles": r"^_(COUNTS|CPS) *$",
    "a Rigaku .asc file": r"^\*COUNT\s*=",
    "a GSAS powder file": r"^BANK +\d+ +\d+ +\d+ +[A-Z]",
    "a Thermo Avantage .avg file": r"^\$(SPACEAXES|DATAAXES)=",
    "a GW Instek file of raw counts": r"^Vertical Scale,(.*\n){1,30}Waveform Data,.*\n-?\d+, *$",
    "a Philips .udf file": r"^DataAngleRange,",
    "XML or HTML": r"\A\s*<(\?xml|!DOCTYPE|html)",
}


def _key(value: object, option: str) -> Key:
    if isinstance(value, str) and value.strip():
        return value
    if isinstance(value, Integral) and not isinstance(value, bool) and 1 <= int(value) < 10**9:
        return int(value)
    raise InputError(f"{option} is {plain(repr(value))[:60]}; give a name, or a number from 1")


def _window(rows: object) -> Window:
    found = re.fullmatch(r" *(\d{0,12}) *: *(\d{0,12}) *", rows) if isinstance(rows, str) else None
    if found and 1 <= (first := int(found[1] or 1)) <= (last := int(found[2] or 10**12)):
        return first, last
    raise InputError(f"--rows is {plain(repr(rows))[:60]}; give FIRST:LAST from 1, as 5:200 or 5:")


def _read_text(raw: bytes, suffix: str, decimal: str | None, window: Window | None) -> list[Sheet]:
    lines = read_lines(raw)
    text = "\n".join(line.lstrip() for line in lines).lstrip()
    if text.startswith("VAMAS Surface Chemical Analysis"):
        return read_vamas(lines)
    if re.search(r"^##NTUPLES *=", text, re.M | re.I):
        raise InputError("JCAMP-DX with NTUPLES is not read; export one spectrum as XYDATA")
    if re.search(r"^##(XY ?DATA|XY ?POINTS|PEAK ?TABLE) *=", text, re.M | re.I):
        return read_jcamp(lines)
    if re.search(r"^#(FORMAT *: *EMSA|XPERCHAN\b)", text[:5000], re.M | re.I):
        return read_emsa(lines)
    for name, pattern in _REFUSED.items() if window is None else ():
        if re.search(pattern, text[:100_000] + "\n" + text[-2000:], re.M):
            cure = "export s and y as two columns, or take the bare numbers with --rows"
            raise InputError(f"this is {name}, whose header is not applied; {cure}")
    return read_asp(lines, suffix == ".asp") or read_table(lines, decimal, window)


def read(
    path: str | PathLike[str],
    *,
    columns: str | int | Sequence[str | int] = (),
    sigma: str | int | None = None,
    decimal: str | None = None,
    rows: str | None = None,
    block: str | int | None = None,
) -> Measurement:
    """Read y, and its axis if it has one, from text, a workbook, .npy or netCDF.

    Args:
        path: The file.
        columns: s and y, or y alone, by name or by number from 1.
        sigma: The column of y's standard deviations. Without `columns`, the third of three
            is taken if its name is like sigma, error, std or uncertainty.
        decimal: "point" or "comma", where the file leaves it open.
        rows: "FIRST:LAST", inclusive, as the file's lines or the sheet's rows count from 1.
            Either end may be left out.
        block: One of several blocks of numbers, by number from 1 or by its sheet's name.

    Returns:
        The numbers, their names and rows, and notes on what was skipped or applied.

    Raises:
        InputError: If the file or an argument is at fault. The message is one line.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"the path is of type {type(path).__name__}; give the name of a file")
    keys = [columns] if isinstance(columns, str) or not isinstance(columns, Sequence) else columns
    wanted = [_key(key, "--columns") for key in keys]
    sigma = None if sigma is None else _key(sigma, "--sigma")
    block = None if block is None else _key(block, "--block")
    Options(columns=tuple(map(str, wanted)), decimal=decimal)  # type: ignore[arg-type]  # to check them
    window = None if rows is None else _window(rows)

    limit = MAX_MEBIBYTES * 2**20
    try:
        with (path := Path(path)).open("rb") as file:
            content = file.read(limit + 1)
        if len(content) > limit:
            raise InputError(f"the file is larger than {MAX_MEBIBYTES} MiB; export a part of it")
        for start, kind in _REFUSED_BYTES.items():
            if content.startswith(start) and b"\0" in content[:200]:
                raise InputError(f"this is {kind}")
        if content.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
            blocks = read_netcdf(content, wanted, sigma)
        elif content.startswith(b"\x93NUMPY"):
            blocks = read_npy(path)
        elif content.startswith(b"PK\x03\x04"):
            blocks = read_workbook(content, decimal, window)
        else:
            blocks = _read_text(content, path.suffix.lower(), decimal, window)
        return choose(pick(blocks, block, window), wanted, sigma, window)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, EOFError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {plain(cause)}") from None
