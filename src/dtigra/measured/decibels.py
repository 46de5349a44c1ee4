"""Whether y is a level in decibels. "dB" is also the change of a field B, as in dB/dt."""

import re

_LEVEL = re.compile(r"(?<![^\W_])(dB[cmW]?|dbm)(?![^\W_])")
_PER_BANDWIDTH = re.compile(r"\s*/\s*[\d.]*\s*([kMGT]?Hz|[pnuµμ]m)\b")  # still a level of power
_DIVIDED = re.compile(r"\s*[/⁄∕]")
_CLOSED = re.compile(r"\s*([)\],;]|$)")
_NUMERATOR = re.compile(r"(?<![^\W_])[d∂]([a-z]|[^a-z\s/][^/]*)\s*/\s*$")  # dI/ or dχ''/


def _is_whole(unit: re.Match[str]) -> bool:
    before, after = unit.string[: unit.start()], unit.string[unit.end() :]
    if _PER_BANDWIDTH.match(after):
        return True
    if _DIVIDED.match(after):
        return False
    if unit[0] != "dB":  # dBm and its like mean nothing else
        return True
    return bool(_CLOSED.match(after)) and not _NUMERATOR.search(before)


def decibel_unit(name: str, choice: str | None, notes: list[str]) -> str:
    """Such as "dBm", or "" if y is no level. `choice` is the user's yes or no."""
    if choice == "no":
        return ""
    found = list(_LEVEL.finditer(name))
    if units := [unit[0] for unit in found if _is_whole(unit)]:
        return units[0]
    if choice == "yes":
        return "dB"
    if found:
        notes.append("The dB in y's name is no whole unit, so y stays as it is [--decibels].")
    return ""
