from dtigra.files.pictures import save_figure
from dtigra.studies.sweep.picture import picture
from dtigra.studies.sweep.table import read_runs
from dtigra_runtime.job import arguments

params, [csv], outputs = arguments()
case, method = params.titles
runs = read_runs(csv, case, method)
save_figure(picture(runs, params.swept, params.titles[method], params.titles[case]), outputs)
