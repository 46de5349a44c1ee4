from dtigra.files.atomic import write_text
from dtigra.files.netcdf import read_dataset
from dtigra.report.rows import as_csv
from dtigra.studies.published import TABLE_NUMBERS, Published
from dtigra.studies.replication.agreement import verdicts
from dtigra.studies.replication.claims import CLAIMS
from dtigra.studies.replication.evidence import Evidence
from dtigra.studies.replication.page import report
from dtigra.studies.replication.values import published_values
from dtigra_runtime.arguments import arguments

params, inputs, outputs = arguments()
published = Published.load(inputs.published)
evidence = Evidence.load(inputs.chunks, published, params.draws)
tables = {
    method: found for method in TABLE_NUMBERS if (found := published_values(evidence, method))
}
claims = [judge(evidence) for judge in CLAIMS]
write_text(
    as_csv([value.row() for values in tables.values() for value in values]), outputs.values_csv
)
write_text(as_csv([claim.row() for claim in claims]), outputs.claims_csv)
write_text(
    as_csv([v.row() for values in tables.values() for v in verdicts(values)]), outputs.verdicts_csv
)
write_text(
    report(evidence, tables, claims, read_dataset(inputs.truth), published, params.changed),
    outputs.page,
)
