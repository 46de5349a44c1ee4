from dtigra.files.grid import load_grid
from dtigra.studies.paper.tables import PaperTable
from dtigra.studies.published import Published
from dtigra_runtime.job import arguments

_, [published, _, _, *cells], outputs = arguments()
grid = load_grid(cells)
PaperTable(grid.method.item(), grid).write(outputs[:4])
PaperTable(grid.method.item(), grid, Published.load(published.parent).tables).write(outputs[4:])
