from dtigra.files.pictures import save_figure
from dtigra.studies.sweep.picture import picture
from dtigra.studies.sweep.table import read_runs
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
case, method, titles = params.case, params.method, params.titles
runs = read_runs(inputs.csv, case, method)
save_figure(picture(runs, params.swept, titles[method], titles[case]), outputs.figure)
