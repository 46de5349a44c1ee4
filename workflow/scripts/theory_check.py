from dtigra.experiment.draws import sparse_truth
from dtigra.experiment.markup import as_csv
from dtigra.experiment.theorems.checks import run_check
from dtigra.experiment.theorems.landscape import landscape
from dtigra.files.atomic import write_text
from workflow.job import arguments

job, _, [output] = arguments()
if job["check"] == "landscape":
    rows = landscape(sparse_truth(**job["truth"]), job["seed"])
else:
    rows = run_check(job["check"], job["seed"])
write_text(as_csv(list(rows)), output)
