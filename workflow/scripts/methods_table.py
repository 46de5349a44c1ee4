from dtigra.experiment.markup import as_csv, html_page
from dtigra.files.atomic import write_text
from dtigra.files.netcdf import read_parts
from dtigra.studies.methods.table import readable, rows
from dtigra_runtime.job import arguments

_, inputs, [csv, markdown, html] = arguments()
truth, *runs = (read_parts(path, "error") for path in inputs)
table = readable(runs, truth.title)
write_text(as_csv(rows(runs)), csv)
write_text(table.markdown(), markdown)
write_text(html_page("The methods", table.html()), html)
