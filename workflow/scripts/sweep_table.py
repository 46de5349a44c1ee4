from dtigra.files.netcdf import read_parts
from dtigra.report.tables import write_tables
from dtigra.studies.sweep.table import rows, summary
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
runs = rows((read_parts(path, "error") for path in inputs.runs), params.swept)
table = summary(runs, params.swept, params.titles)
write_tables([outputs.csv, *outputs.summary], "The sweep", [table], runs)
