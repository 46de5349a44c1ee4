from dtigra.files.netcdf import write_dataset
from dtigra.studies.comparison.jobs import suite_trials
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
trials = suite_trials(
    params.method,
    is_oracle=params.is_oracle,
    is_matched=params.is_matched,
    kind=params.kind,
    signals=params.signals,
    n=params.n,
    seed=params.seed,
)
write_dataset(trials, outputs.trials)
