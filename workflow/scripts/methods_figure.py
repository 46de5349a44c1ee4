from dtigra.files.netcdf import read_parts
from dtigra.files.pictures import save_figure
from dtigra.studies.methods.evaluations import evaluations
from dtigra.studies.methods.reconstructions import reconstructions
from dtigra_runtime.job import arguments

_, inputs, outputs = arguments()
draw, names = {
    "evaluations": (evaluations, ("error", "evaluations_so_far")),
    "reconstructions": (reconstructions, ("error", "f_aligned")),
}[outputs[0].stem]
truth = read_parts(inputs[0], "x", "f", "t", "s")
runs = [read_parts(path, *names) for path in inputs[1:]]
save_figure(draw(truth, runs), outputs)
