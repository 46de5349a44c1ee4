from dtigra.experiment.cells import Cell
from dtigra.experiment.data import stored_case, stored_draw
from dtigra.experiment.trials import cell_dataset
from dtigra.files.netcdf import read_parts, write_dataset
from dtigra_runtime.job import arguments

params, inputs, [output] = arguments()
truth, noisy = (read_parts(path, "x", "data", "direction") for path in inputs)
cell, method = Cell(*params.cell), params.method
draw = stored_draw(stored_case(params.case, truth), noisy)
run = cell_dataset(cell, method, draw, params.starts, params.store, params.timed)
write_dataset(run.assign_attrs(case=truth.case), output)
print(f"{cell.name}: {run.status} after {run.iterations} steps. {run.message}")
