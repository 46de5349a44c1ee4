from dtigra.files.netcdf import read_dataset
from dtigra.measured.outputs import write_csv
from dtigra.measured.plot import write_plot
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
run = read_dataset(inputs.run, without=("iterates",))
write_csv(run, outputs.csv, params.band)
write_plot(run, outputs.plot)
