from dtigra.config.cells import Cell
from dtigra.files.netcdf import read_parts, write_dataset
from dtigra.trials.data import stored_case, stored_draw
from dtigra.trials.trial import cell_dataset
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
truth, noisy = read_parts(inputs.truth, "x", "data"), read_parts(inputs.noisy, "data", "direction")
cell, method = Cell(*params.cell), params.method
draw = stored_draw(stored_case(params.case, truth), noisy)
run = cell_dataset(cell, method, draw, params.starts, params.store, params.timed)
write_dataset(run.assign_attrs(case=truth.case), outputs.run)
print(f"{cell.name}: {run.status} after {run.iterations} steps. {run.message}")
