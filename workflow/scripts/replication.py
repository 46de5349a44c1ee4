from dtigra.experiment.markup import as_csv
from dtigra.experiment.replication.agreement import published_values
from dtigra.experiment.replication.claims import CLAIMS
from dtigra.experiment.replication.evidence import Evidence
from dtigra.experiment.replication.page import report
from dtigra.files.atomic import write_text
from dtigra.files.netcdf import read_dataset
from workflow.job import arguments

settings, [truth, table1, _, _, *chunks], [values_csv, claims_csv, page] = arguments()
evidence = Evidence.load(chunks, table1.parent, settings["draws"])
values, claims = published_values(evidence), [judge(evidence) for judge in CLAIMS]
write_text(as_csv([value.row() for value in values]), values_csv)
write_text(as_csv([claim.row() for claim in claims]), claims_csv)
write_text(report(evidence, values, claims, read_dataset(truth), settings["changed"]), page)
