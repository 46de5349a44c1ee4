from dtigra.files.netcdf import read_parts
from dtigra.report.tables import write_tables
from dtigra.studies.methods.table import readable, rows
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
runs = [read_parts(path, "error") for path in inputs.cells]
table = readable(runs, read_parts(inputs.truth).title)
write_tables(outputs.table, "The methods", [table], rows(runs))
