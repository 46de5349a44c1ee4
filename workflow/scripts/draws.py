from dtigra.config.cells import Cell
from dtigra.files.netcdf import read_dataset, write_dataset
from dtigra.trials.chunks import run_draws
from dtigra.trials.data import stored_case
from dtigra.trials.trial import Trial
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
cell, method = Cell(*params.cell), params.method
case, extras = stored_case(params.case, read_dataset(inputs.truth)), ()
if params.timed:
    extras = (Trial.timing,)
elif params.study == "minimiser":
    from dtigra.studies.replication.distance import LONG_NAMES, against_minimiser  # loads SciPy

    extras = against_minimiser, LONG_NAMES
runs = run_draws(cell, method, case, params.seed, params.starts, range(*params.draws), *extras)
write_dataset(runs.assign_attrs(study=params.study), outputs.draws)
