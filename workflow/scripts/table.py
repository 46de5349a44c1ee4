from dtigra.experiment.tables import PaperTable
from dtigra.files.grid import load_grid
from workflow.job import arguments

_, cells, outputs = arguments()
grid = load_grid(cells)
PaperTable(grid.method.item(), grid).write(outputs)
