from dtigra.files.netcdf import read_dataset
from dtigra.measured.outputs import write_csv, write_plot
from workflow.job import arguments

_, [result], [csv, picture] = arguments()
run = read_dataset(result, without=("iterates",))
write_csv(run, csv)
write_plot(run, picture)
