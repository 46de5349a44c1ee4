from dtigra.experiment.markup import as_csv
from dtigra.files.atomic import write_text
from dtigra.files.netcdf import read_dataset
from dtigra.studies.published import TABLE_NUMBERS, Published
from dtigra.studies.replication.agreement import verdicts
from dtigra.studies.replication.claims import CLAIMS
from dtigra.studies.replication.evidence import Evidence
from dtigra.studies.replication.page import report
from dtigra.studies.replication.values import published_values
from dtigra_runtime.job import arguments

params, [truth, table1, _, _, *chunks], [values_csv, claims_csv, verdicts_csv, page] = arguments()
published = Published.load(table1.parent)
evidence = Evidence.load(chunks, published, params.draws)
tables = {
    method: found for method in TABLE_NUMBERS if (found := published_values(evidence, method))
}
claims = [judge(evidence) for judge in CLAIMS]
write_text(as_csv([value.row() for values in tables.values() for value in values]), values_csv)
write_text(as_csv([claim.row() for claim in claims]), claims_csv)
write_text(as_csv([v.row() for values in tables.values() for v in verdicts(values)]), verdicts_csv)
write_text(report(evidence, tables, claims, read_dataset(truth), published, params.changed), page)
