"""VAMAS (ISO 14976): one item a line, where earlier items say which ones follow."""

from dtigra.measured.options import InputError
from dtigra.measured.reading.numbers import setting
from dtigra.measured.reading.sheets import Column, Sheet

_PROFILES = ("MAPDP", "MAPSVDP", "SDP", "SDPSV")
_IMAGES = ("MAPSV", "MAPSVDP", "SEM")
_ION_METHODS = ("FABMS", "ISS", "SIMS", "SNMS")


class _Items:
    def __init__(self, lines: list[str]) -> None:
        self.lines = lines
        self.place = next(k for k, line in enumerate(lines) if line.strip())

    def take(self, count: int) -> list[str]:
        self.place += count
        if self.place > len(self.lines):
            raise InputError("the VAMAS file ends early; export it again")
        return [line.strip() for line in self.lines[self.place - count : self.place]]

    def count(self) -> int:
        if not (text := self.take(1)[0]).isdecimal() or len(text) > 9:
            raise InputError(f"row {self.place}: {text[:30]!r} is no count; export VAMAS as text")
        return int(text)


def _block(items: _Items, mode: str, is_regular: bool, variables: int, future: int) -> Sheet:
    name = items.take(9)[0]  # then the sample and the time
    items.take(items.count())  # comments
    method = items.take(1)[0].upper()
    is_map, has_ions = mode in ("MAP", "MAPDP"), method.startswith(_ION_METHODS)
    items.take(2 * is_map + variables + 1)  # position, variables and the source's label
    items.take(3 * (mode in _PROFILES or has_ions) + 4)  # the source
    items.take(2 * (is_map or mode in _IMAGES) + 6 * (mode in _IMAGES) + 2)  # view and incidence
    items.take(2 + (method == "AES DIFF") + 7 + 3)  # analyser and species
    label, _, start, step = items.take(4) if is_regular else [""] * 4
    names = items.take(2 * items.count())[::2]
    items.take(4 + 7 * (mode in _PROFILES and not has_ions) + 3)  # signal, sputtering and tilt
    items.take(3 * items.count() + future)  # more parameters
    count = items.count()
    if not names or count % len(names):
        raise InputError(f"row {items.place}: the VAMAS count of values is wrong; export it again")
    items.take(2 * len(names))  # minima and maxima
    texts, width = items.take(count), len(names)
    rows = list(range(items.place - count + 1, items.place + 1))
    columns = [Column.listed(n, texts[k::width], rows[k::width]) for k, n in enumerate(names)]
    if not is_regular:
        return Sheet.of(rows[::width], *columns).named(name)
    return Sheet.even(label, setting(start), setting(step), rows[::width], *columns).named(name)


def read_vamas(lines: list[str]) -> list[Sheet]:
    items = _Items(lines)
    items.take(5)  # format, institution, instrument, operator and experiment
    items.take(items.count())  # comments
    mode, scan = (text.upper() for text in items.take(2))
    items.take((mode in ("MAP", "MAPDP", "NORM", "SDP")) + 3 * (mode in ("MAP", "MAPDP")))
    items.take(2 * (variables := items.count()))
    if scan not in ("REGULAR", "IRREGULAR") or items.take(1)[0] != "0":
        raise InputError("this kind of VAMAS file is not read; export two columns of text")
    items.take(items.count())  # items entered by hand
    entries, future = items.count(), items.count()
    items.take(entries)
    return [_block(items, mode, scan == "REGULAR", variables, future) for _ in range(items.count())]
