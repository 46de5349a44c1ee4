from dtigra.files.netcdf import read_parts
from dtigra.files.pictures import save_figure
from dtigra.studies.methods.pictures import evaluations, reconstructions
from dtigra_runtime.job import arguments

_, inputs, outputs = arguments()
draw, names = {
    "evaluations": (evaluations, ("error", "evaluations_so_far")),
    "reconstructions": (reconstructions, ("error", "t", "f", "f_aligned")),
}[outputs[0].stem]
truth, *runs = (read_parts(path, *names) for path in inputs)
save_figure(draw(truth, runs), outputs)
