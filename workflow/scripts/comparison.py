from dtigra.experiment.comparison.summary import CAPTION, figure, grid_scores, suite_scores, table
from dtigra.experiment.markup import as_csv, html_page
from dtigra.files.atomic import write_text
from dtigra.files.grid import load_grid
from dtigra.files.netcdf import read_dataset
from dtigra.files.pictures import save_figure
from workflow.job import arguments

_, [matched, *inputs], [csv, markdown, html, *pictures] = arguments()
grid = load_grid([path for path in inputs if "runs" in path.parts])
suite = [read_dataset(path) for path in inputs if "suite" in path.parts]
scores = grid_scores(grid, read_dataset(matched)) + suite_scores(suite)
write_text(as_csv([score.row() for score in scores]), csv)
write_text(table(scores).markdown(), markdown)
write_text(html_page(CAPTION, table(scores).html()), html)
save_figure(figure(scores), pictures)
