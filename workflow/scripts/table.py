from dtigra.files.grid import load_grid
from dtigra.studies.paper.tables import PaperTable
from dtigra.studies.published import Published
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
grid, published = load_grid(inputs.cells), Published.load(inputs.published)
PaperTable(grid.method.item(), grid).write(outputs.alone)
PaperTable(grid.method.item(), grid, published.tables).write(outputs.beside_paper)
