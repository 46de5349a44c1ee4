from dtigra.experiment.markup import as_csv, html_page
from dtigra.files.atomic import write_text
from dtigra.files.netcdf import read_parts
from dtigra.studies.sweep.table import rows, summary
from dtigra_runtime.job import arguments

params, inputs, [csv, markdown, html] = arguments()
runs = rows((read_parts(path, "error") for path in inputs), params.swept)
table = summary(runs, params.swept, params.titles)
write_text(as_csv(runs), csv)
write_text(table.markdown(), markdown)
write_text(html_page("The sweep", table.html()), html)
