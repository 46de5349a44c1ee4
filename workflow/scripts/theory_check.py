from dtigra.experiment.markup import as_csv
from dtigra.files.atomic import write_text
from dtigra.plugins.calling import build_case
from dtigra.studies.theory_checks.checks import run_check
from dtigra.studies.theory_checks.landscape import landscape
from dtigra_runtime.job import arguments

params, _, [output] = arguments()
if params.check == "landscape":
    rows = landscape(build_case(params.case), params.seed)
else:
    rows = run_check(params.check, params.seed)
write_text(as_csv(list(rows)), output)
