from dtigra.experiment.markup import as_csv, html_page, read_by_case
from dtigra.files.atomic import write_text
from dtigra.studies.comparison.cases import across_cases, over_all_draws
from dtigra_runtime.job import arguments

params, inputs, [csv, markdown, html] = arguments()
rows = over_all_draws(read_by_case(params.cases, inputs))
table = across_cases(rows, params.titles)
write_text(as_csv(rows), csv)
write_text(table.markdown(), markdown)
write_text(html_page("The methods compared on each case", table.html()), html)
