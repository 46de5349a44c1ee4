from dtigra.config.cells import Cell
from dtigra.files.netcdf import read_dataset, write_dataset
from dtigra.studies.comparison.jobs import grid_trials
from dtigra.trials.data import stored_case
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
cells, method = [Cell(*cell) for cell in params.cells], params.method
case = stored_case(params.case, read_dataset(inputs.truth))
write_dataset(grid_trials(cells, method, case, params.seed, params.starts), outputs.trials)
