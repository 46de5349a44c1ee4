from dtigra.experiment.figures import reconstructions
from dtigra.files.netcdf import read_dataset
from dtigra.files.pictures import save_figure
from workflow.job import arguments

_, inputs, outputs = arguments()
truth, *runs = (read_dataset(path, without=("iterates",)) for path in inputs)
save_figure(reconstructions(truth, runs), outputs)
