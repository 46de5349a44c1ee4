from dtigra.report.rows import read_by_case
from dtigra.report.tables import write_tables
from dtigra.studies.comparison.cases import across_cases, over_all_draws
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
rows = over_all_draws(read_by_case(params.cases, inputs.tables))
table = across_cases(rows, params.titles)
write_tables(outputs.table, "The methods compared on each case", [table], rows)
