from dtigra.experiment.markup import html_page, read_columns
from dtigra.files.atomic import write_text
from dtigra.studies.theory_checks.report import cost_table, verdicts
from dtigra_runtime.job import arguments

_, inputs, [markdown, html] = arguments()
checks = {path.stem: read_columns(path) for path in inputs if path.suffix == ".csv"}
tables = verdicts(checks), cost_table(checks["costs"])
write_text("\n".join(table.markdown() for table in tables), markdown)
write_text(html_page("The theorems", "\n".join(table.html() for table in tables)), html)
