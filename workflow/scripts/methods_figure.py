from dtigra.files.netcdf import read_parts
from dtigra.files.pictures import save_figure
from dtigra.studies.methods.evaluations import evaluations
from dtigra.studies.methods.reconstructions import reconstructions
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
draw, names = {
    "evaluations": (evaluations, ("error", "evaluations_so_far")),
    "reconstructions": (reconstructions, ("error", "f_aligned")),
}[params.picture]
truth = read_parts(inputs.truth, "x", "f", "t", "s")
runs = [read_parts(path, *names) for path in inputs.cells]
save_figure(draw(truth, runs), outputs.figure)
