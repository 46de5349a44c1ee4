from dataclasses import asdict

from dtigra.cases import PAPER_CASE
from dtigra.trials import costs

N = CONFIG.size(PAPER_CASE)
NUMBER = r"[-+.0-9eE]+"

# The paper's case has its files in results/, and every other in results/cases/NAME/.
TREES = ["" if case == PAPER_CASE else f"cases/{case}/" for case in CONFIG.case]
HAS_SEVERAL_CASES = len(TREES) > 1
OTHER_TREES = rf"cases/(?!{PAPER_CASE}/)\w+/"
TRUTH = "results/{tree}data/truth.nc"


wildcard_constraints:
    tree=f"|{OTHER_TREES}",
    method=r"\w+",
    p=NUMBER,
    delta=NUMBER,
    start_norm=NUMBER,


rule truth:
    output:
        truth="results/data/truth.nc",
    log:
        "results/logs/data/truth.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(case=paper_case),
    shell:
        script("truth.py")


use rule truth as case_truth with:
    output:
        truth="results/{tree}data/truth.nc",
    log:
        "results/{tree}logs/data/truth.log",
    wildcard_constraints:
        tree=OTHER_TREES,
    params:
        **for_script(case=case_of),


rule noisy_data:
    input:
        truth=TRUTH,
    output:
        noisy="results/{tree}data/noisy_delta{delta}.nc",
    log:
        "results/{tree}logs/data/noisy_delta{delta}.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(
            case=case_of,
            delta=lambda w: number_in_name(w, "delta"),
            seed=CONFIG.seed,
        ),
    shell:
        script("noisy_data.py")


rule cell:
    input:
        truth=TRUTH,
        noisy=rules.noisy_data.output.noisy,
    output:
        run="results/{tree}runs/{method}/p{p}_delta{delta}_norm{start_norm}.nc",
    log:
        "results/{tree}logs/runs/{method}/p{p}_delta{delta}_norm{start_norm}.log",
    priority: by_job(expected_steps)
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(
            lambda w: costs.megabytes(
                size_of(w), config_of(w).max_stored_bytes(cell_of(w), case_name(w))
            )
        ),
        runtime=growing(lambda w: costs.minutes(cell_of(w), config_of(w), case_name(w))),
        expected_seconds=lambda w: costs.seconds(cell_of(w), config_of(w), case_name(w)),
    params:
        **for_script(
            cell=lambda w: tuple(cell_of(w)),
            method=method_of,
            case=case_of,
            starts=CONFIG.starts,
            store=asdict(CONFIG.store),
            timed=lambda w: bool(w.get("settings")),
        ),
    shell:
        script("cell.py")
