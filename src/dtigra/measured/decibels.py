"""Whether y is a level in decibels. "dB" is also the change of a field B, as in dB/dt."""

import re

_LEVEL = re.compile(r"(?<![^\W_])(dB[cmW]?|dbm)(?![^\W_])")
_PER_BANDWIDTH = re.compile(r"\s*/\s*[\d.]*\s*([kMGT]?Hz|[pnuµμ]m|RBW)\b")  # still a level
_GREEK = "alpha|beta|gamma|epsilon|eta|theta|kappa|lambda|mu|nu|rho|sigma|tau|phi|chi|psi|omega"
_SYMBOL = rf"([a-z]|{_GREEK}|[^a-z\s/_][^/\s]*)"
_AFTER_A_CHANGE = re.compile(rf"(?<![^\W_])[d∂]{_SYMBOL}\s*[/_]\s*\(?$")  # as in dI/dB
_BEFORE_A_DIVISOR = re.compile(rf"\s*[/⁄∕]|[\s_]d{_SYMBOL}(?![^\W_])")  # dB/dt, dB_dt, dB/km
_BEFORE_A_FIELDS_UNIT = re.compile(r"[\s_]*[(\[]?([mnuµμ]?T|[mk]?G|Oe)(?![^\W_])")


def _is_whole(unit: re.Match[str]) -> bool:
    before, after = unit.string[: unit.start()], unit.string[unit.end() :]
    if unit[0] != "dB":  # dBm and its like mean nothing else
        return True
    if _PER_BANDWIDTH.match(after):
        return True
    if _AFTER_A_CHANGE.search(before):
        return False
    return not (_BEFORE_A_DIVISOR.match(after) or _BEFORE_A_FIELDS_UNIT.match(after))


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
