from dtigra.report.rows import read_by_case
from dtigra.report.tables import write_tables
from dtigra.studies.methods.table import across_cases
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
rows = read_by_case(params.cases, inputs.tables)
write_tables(outputs.table, "The methods on each case", [across_cases(rows, params.titles)], rows)
