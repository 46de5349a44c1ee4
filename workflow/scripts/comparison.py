from dtigra.files.netcdf import read_dataset
from dtigra.files.pictures import save_figure
from dtigra.report.tables import write_tables
from dtigra.studies.comparison import summary
from dtigra.studies.comparison.overview import overview
from dtigra.studies.comparison.profile import profile
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
title = read_dataset(inputs.truth).title
files = [read_dataset(path, without=("x", "iterates")) for path in inputs.runs]
methods = summary.by_method([file for file in files if "draw" in file.dims])
suite = [file for file in files if "kind" in file.attrs]
matched = [file for file in files if "trial" in file.dims and "kind" not in file.attrs]
drawn = [summary.on_grid(f"grid, {params.draws} draws", runs) for runs in methods]
scores = drawn + summary.grid_scores(methods, matched) + summary.suite_scores(suite)
rows = [score.row() for score in scores]
write_tables(outputs.table, "The methods compared", [summary.table(scores)], rows)
save_figure(overview(scores, title), outputs.overview)
save_figure(profile(drawn, title), outputs.profile)
