from dtigra.files.netcdf import read_parts
from dtigra.files.pictures import save_figure
from dtigra.studies.paper.figures import convergence
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
runs = [read_parts(path, "iteration", "residual", "alpha", "error") for path in inputs.cells]
save_figure(convergence(runs), outputs.figure)
