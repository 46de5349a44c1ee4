from dtigra.files.netcdf import read_dataset, write_dataset
from dtigra.trials.data import noisy_dataset, stored_case
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
case = stored_case(params.case, read_dataset(inputs.truth))
write_dataset(noisy_dataset(case, params.delta, params.seed), outputs.noisy)
