from dtigra.experiment.draws import sparse_truth
from dtigra.experiment.inputs import truth_dataset
from dtigra.files.netcdf import write_dataset
from dtigra.kernels.warm_up import compile_kernels
from workflow.job import arguments

settings, _, [output] = arguments()
compile_kernels()  # every cell waits for this job
write_dataset(truth_dataset(sparse_truth(**settings)), output)
