import sys

from dtigra.studies.verification.verdict import verdict
from dtigra_runtime.job import arguments

params, [checksums, *cells], _ = arguments()
passes, words = verdict(cells, checksums, params.changes)
if not passes:
    sys.exit(words)
print(words)
