from dtigra.files.netcdf import read_dataset
from dtigra.measured.outputs import write_csv
from dtigra.measured.plot import write_plot
from dtigra_runtime.job import arguments

params, [result], [csv, picture] = arguments()
run = read_dataset(result, without=("iterates",))
write_csv(run, csv, params.band)
write_plot(run, picture)
