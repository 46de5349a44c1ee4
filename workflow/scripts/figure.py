from dtigra.files.netcdf import read_parts
from dtigra.files.pictures import save_figure
from dtigra.studies.paper.figures import add_published, reconstructions
from dtigra.studies.published import Published
from dtigra_runtime.job import arguments

_, [published, _, _, *inputs], outputs = arguments()
truth, *runs = (read_parts(path, "t", "f", "error") for path in inputs)
save_figure(figure := reconstructions(truth, runs), outputs[:2])
add_published(figure, Published.load(published.parent).curves)
save_figure(figure, outputs[2:])
