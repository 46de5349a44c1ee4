from dtigra.experiment.markup import read_columns
from dtigra.files.pictures import save_figure
from dtigra.studies.theory_checks.report import picture
from dtigra_runtime.job import arguments

_, [rows], outputs = arguments()
save_figure(picture(rows.stem, read_columns(rows)), outputs)
