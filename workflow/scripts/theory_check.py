from dtigra.files.atomic import write_text
from dtigra.plugins.calling import build_case
from dtigra.report.rows import as_csv
from dtigra.studies.theory_checks.checks import run_check
from dtigra.studies.theory_checks.landscape import landscape
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
if params.check == "landscape":
    rows = landscape(build_case(params.case), params.seed)
else:
    rows = run_check(params.check, params.seed)
write_text(as_csv(list(rows)), outputs.csv)
