from dtigra.experiment.config import Config
from dtigra.experiment.replication import plan

CHUNK = "replication/draws/{study}/p{p}_delta{delta}_norm{start_norm}_draws{first}-{last}"


wildcard_constraints:
    study="|".join(plan.STUDIES),
    first=r"\d+",
    last=r"\d+",


def chunk_cell(wildcards):
    return plan.method_cell(cell_of(wildcards, wildcards.study))


def chunk_size(wildcards):
    return int(wildcards.last) - int(wildcards.first) + 1


def chunk_job(wildcards):
    return job(
        "draws",
        cell=chunk_cell(wildcards),
        study=wildcards.study,
        solver=plan.study_settings(wildcards.study, CONFIG),
        seed=CONFIG.seed,
        draws=[int(wildcards.first), int(wildcards.last) + 1],
    )


def all_chunks(_wildcards):
    cells = plan.study_cells(CONFIG)
    if not any(cell.p < 2 for cell in cells):
        sys.exit("Error in the config: grid holds no cell of the paper's tables to replicate")
    folder = Path("results", "replication", "draws")
    return [name for cell in cells for name in plan.chunk_files(cell, CONFIG, folder)]


def changed_sections():
    sections = ("truth", "grid", "tigra", "landweber")
    return [name for name in sections if getattr(CONFIG, name) != getattr(Config(), name)]


rule draws:
    input:
        rules.truth.output,
    output:
        f"results/{CHUNK}.nc",
    log:
        f"results/logs/{CHUNK}.log",
    benchmark:
        f"results/benchmarks/{CHUNK}.tsv"
    priority: lambda wildcards: round(chunk_size(wildcards) * expected_steps(chunk_cell(wildcards), CONFIG))
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(lambda w: megabytes(CONFIG, 8 * CONFIG.truth.n * chunk_size(w))),
        runtime=growing(lambda w: minutes(chunk_cell(w), CONFIG, chunk_size(w))),
    params:
        job=chunk_job,
    shell:
        RUN


rule replication:
    input:
        rules.truth.output,
        ROOT / "workflow" / "published" / "table1.csv",
        ROOT / "workflow" / "published" / "table2.csv",
        ROOT / "workflow" / "published" / "curves.csv",
        all_chunks,
    output:
        "results/replication/values.csv",
        "results/replication/claims.csv",
        report(
            "results/replication/report.html",
            caption="../report/replication.rst",
            category="Replication",
        ),
    log:
        "results/logs/replication/report.log",
    benchmark:
        "results/benchmarks/replication/report.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=job("replication", draws=CONFIG.replication.draws, changed=changed_sections()),
    shell:
        RUN
