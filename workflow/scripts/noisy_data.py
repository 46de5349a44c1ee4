from dtigra.experiment.inputs import noisy_dataset
from dtigra.files.netcdf import read_dataset, write_dataset
from workflow.job import arguments

settings, [truth], [output] = arguments()
write_dataset(noisy_dataset(read_dataset(truth), **settings), output)
