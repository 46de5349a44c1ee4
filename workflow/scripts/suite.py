from dtigra.experiment.comparison.trials import suite_trials
from dtigra.files.netcdf import write_dataset
from workflow.job import arguments

job, _, [output] = arguments()
write_dataset(suite_trials(**job), output)
