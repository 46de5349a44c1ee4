from dtigra.experiment.draws import sparse_truth
from dtigra.experiment.inputs import truth_dataset
from dtigra.files.netcdf import write_dataset
from workflow.job import arguments

settings, _, [output] = arguments()
write_dataset(truth_dataset(sparse_truth(**settings)), output)
