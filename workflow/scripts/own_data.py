import sys

from dtigra.files.netcdf import write_dataset
from dtigra.measured.inversion import invert_file
from dtigra.measured.options import InputError, Options
from dtigra.measured.outputs import summary
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
try:
    run = invert_file(inputs.data, Options(**params.options), params.method)
except InputError as error:
    sys.exit(f"{error} (in the config, an option --NAME is the key NAME)")
write_dataset(run, outputs.run)
print(summary(run))
