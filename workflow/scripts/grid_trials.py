from dtigra.experiment.cells import Cell
from dtigra.experiment.data import stored_case
from dtigra.files.netcdf import read_dataset, write_dataset
from dtigra.studies.comparison.jobs import grid_trials
from dtigra_runtime.job import arguments

params, [truth], [output] = arguments()
cells, method = [Cell(*cell) for cell in params.cells], params.method
case = stored_case(params.case, read_dataset(truth))
write_dataset(grid_trials(cells, method, case, params.seed, params.starts), output)
