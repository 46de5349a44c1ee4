from dtigra.files.netcdf import read_parts
from dtigra.files.pictures import save_figure
from dtigra.studies.paper.figures import add_published, reconstructions
from dtigra.studies.published import Published
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
truth = read_parts(inputs.truth, "t", "f")
runs = [read_parts(path, "t", "f", "error") for path in inputs.cells]
figure = reconstructions(truth, runs)
save_figure(figure, outputs.alone)
add_published(figure, Published.load(inputs.published).curves)
save_figure(figure, outputs.beside_paper)
