import sys

from dtigra.studies.verification.verdict import verdict
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
passes, words = verdict(inputs.cells, inputs.checksums, params.changes)
if not passes:
    sys.exit(words)
print(words)
