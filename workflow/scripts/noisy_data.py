from dtigra.experiment.data import noisy_dataset, stored_case
from dtigra.files.netcdf import read_dataset, write_dataset
from dtigra_runtime.job import arguments

params, [truth], [output] = arguments()
case = stored_case(params.case, read_dataset(truth))
write_dataset(noisy_dataset(case, params.delta, params.seed), output)
