from dtigra.experiment.markup import read_columns
from dtigra.experiment.theorems.report import picture
from dtigra.files.pictures import save_figure
from workflow.job import arguments

_, [rows], outputs = arguments()
save_figure(picture(rows.stem, read_columns(rows)), outputs)
