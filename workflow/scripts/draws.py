from dtigra.experiment.cells import Cell
from dtigra.experiment.chunks import run_draws
from dtigra.experiment.data import stored_case
from dtigra.experiment.trials import Trial
from dtigra.files.netcdf import read_dataset, write_dataset
from dtigra_runtime.job import arguments

params, [truth], [output] = arguments()
cell, method = Cell(*params.cell), params.method
case, extras = stored_case(params.case, read_dataset(truth)), ()
if params.timed:
    extras = (Trial.timing,)
elif params.study == "minimiser":
    from dtigra.studies.replication.distance import LONG_NAMES, against_minimiser  # loads SciPy

    extras = against_minimiser, LONG_NAMES
runs = run_draws(cell, method, case, params.seed, params.starts, range(*params.draws), *extras)
write_dataset(runs.assign_attrs(study=params.study), output)
