from dtigra.report.rows import read_columns
from dtigra.report.tables import write_tables
from dtigra.studies.theory_checks.report import cost_table, verdicts
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
checks = {path.stem: read_columns(path) for path in inputs.checks}
write_tables(outputs.summary, "The theorems", [verdicts(checks), cost_table(checks["costs"])])
