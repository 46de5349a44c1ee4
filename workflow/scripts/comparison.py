from dtigra.experiment.markup import as_csv, html_page
from dtigra.files.atomic import write_text
from dtigra.files.netcdf import read_dataset
from dtigra.files.pictures import save_figure
from dtigra.studies.comparison import summary
from dtigra.studies.comparison.overview import overview
from dtigra.studies.comparison.profile import profile
from dtigra_runtime.job import arguments

params, inputs, [csv, markdown, html, *pictures] = arguments()
truth, *files = (read_dataset(path, without=("x", "iterates")) for path in inputs)
methods = summary.by_method([file for file in files if "draw" in file.dims])
suite = [file for file in files if "kind" in file.attrs]
matched = [file for file in files if "trial" in file.dims and "kind" not in file.attrs]
drawn = [summary.on_grid(f"grid, {params.draws} draws", runs) for runs in methods]
scores = drawn + summary.grid_scores(methods, matched) + summary.suite_scores(suite)
table = summary.table(scores)
write_text(as_csv([score.row() for score in scores]), csv)
write_text(table.markdown(), markdown)
write_text(html_page("The methods compared", table.html()), html)
save_figure(overview(scores, truth.title), pictures[:2])
save_figure(profile(drawn, truth.title), pictures[2:])
