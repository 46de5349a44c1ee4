from dtigra.files.pictures import save_figure
from dtigra.report.rows import read_columns
from dtigra.studies.theory_checks.report import picture
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
save_figure(picture(params.check, read_columns(inputs.csv)), outputs.figure)
