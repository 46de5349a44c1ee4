from dtigra.files.netcdf import write_dataset
from dtigra.solvers.warm_up import compile_kernels
from dtigra.trials.data import truth_dataset
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
compile_kernels()  # every cell waits for this job
write_dataset(truth_dataset(params.case), outputs.truth)
