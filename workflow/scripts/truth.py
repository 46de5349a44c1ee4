from dtigra.experiment.data import truth_dataset
from dtigra.files.netcdf import write_dataset
from dtigra.solvers.warm_up import compile_kernels
from dtigra_runtime.job import arguments

params, _, [output] = arguments()
compile_kernels()  # every cell waits for this job
write_dataset(truth_dataset(params.case), output)
