"""What the target `verify` says."""

from collections.abc import Sequence
from pathlib import Path

from dtigra.files.netcdf import read_parts
from dtigra.studies.verification.checksums import NAMES, checksums, differences, read_checksums


def _listed(lines: Sequence[str]) -> str:
    return "".join(f"\n  {line}" for line in lines)


def verdict(cells: Sequence[Path], kept_in: Path, changes: Sequence[str]) -> tuple[bool, str]:
    """Whether the cells have their checksums, and the words for it."""
    if changes:
        return False, (
            "The cells cannot be compared, as the checksums hold only for the default settings:"
            f"{_listed(changes)}\nCall verify without these settings."
        )
    kept, found = read_checksums(kept_in), checksums(read_parts(path, *NAMES) for path in cells)
    if wrong := differences(found, kept):
        return False, (
            f"Cells that fail the check: {len(wrong)} of {len(found)}.{_listed(wrong)}\n"
            "The checksums hold for the unchanged code, with the packages that "
            "envs/requirements.txt pins. To make the cells anew, add --forceall."
        )
    return True, f"Verified: {len(found)} of the {len(kept)} default cells compared; none differs."
