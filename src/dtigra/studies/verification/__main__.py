"""Make every default cell, and write their checksums."""

import argparse
from pathlib import Path

from dtigra.studies.verification.checksums import (
    checksums,
    differences,
    read_checksums,
    write_checksums,
)
from dtigra.studies.verification.defaults import default_cells, default_runs

parser = argparse.ArgumentParser("python -m dtigra.studies.verification", description=__doc__)
parser.add_argument("file", type=Path, help="the project's is workflow/checksums.csv")
path = parser.parse_args().file

found = checksums(default_runs(default_cells()))
changed = differences(found, read_checksums(path) if path.exists() else {})
write_checksums(found, path)
print(*changed, f"{path}: {len(changed)} of {len(found)} checksums are new.", sep="\n")
