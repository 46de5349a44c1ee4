from dtigra.plugins.catalogue import names
from dtigra.solvers import OUR_METHOD
from dtigra.studies.comparison.plan import MATCHED, compared, paper_case_extras, suite_method
from dtigra.studies.comparison.signals import KINDS

COMPARED = compared(CONFIG)


rule compared_draws:
    input:
        truth=TRUTH,
    output:
        draws="results/{tree}comparison/draws/{method}/p{p}_delta{delta}_norm{start_norm}.nc",
    log:
        "results/{tree}logs/comparison/draws/{method}/p{p}_delta{delta}_norm{start_norm}.log",
    priority: by_job(expected_steps)
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(
            lambda w: costs.megabytes(size_of(w), 8 * size_of(w) * CONFIG.comparison.draws)
        ),
        runtime=growing(
            lambda w: costs.minutes(cell_of(w), CONFIG, case_name(w), CONFIG.comparison.draws)
        ),
        expected_seconds=lambda w: costs.seconds(
            cell_of(w), CONFIG, case_name(w), CONFIG.comparison.draws
        ),
    params:
        **for_script(
            cell=lambda w: tuple(cell_of(w)),
            method=method_of,
            case=case_of,
            seed=CONFIG.seed,
            starts=CONFIG.starts,
            draws=(0, CONFIG.comparison.draws),
            study=lambda w: w.method,
            timed=True,
        ),
    shell:
        script("draws.py")


rule suite:
    output:
        trials="results/comparison/suite/{solver}/{kind}.nc",
    log:
        "results/logs/comparison/suite/{solver}/{kind}.log",
    wildcard_constraints:
        solver="|".join([*names(CONFIG.choices, "method"), "oracle", *MATCHED]),
        kind="|".join(KINDS),
    priority: 10**6  # most are longer than any cell
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(lambda w: costs.megabytes(N)),
        runtime=growing(lambda w: costs.minutes_for_suite(suite_method(w.solver, CONFIG), CONFIG)),
        expected_seconds=lambda w: costs.seconds_for_suite(suite_method(w.solver, CONFIG), CONFIG),
    params:
        **for_script(
            method=lambda w: suite_method(w.solver, CONFIG),
            is_oracle=lambda w: w.solver == "oracle",
            is_matched=lambda w: w.solver in MATCHED,
            kind=lambda w: w.kind,
            signals=CONFIG.comparison.signals,
            n=N,
            seed=CONFIG.seed,
        ),
    shell:
        script("suite.py")


rule solve_at_tigra_tau:
    input:
        truth=rules.truth.output.truth,
    output:
        trials="results/comparison/solve_at_tigra_tau.nc",
    log:
        "results/logs/comparison/solve_at_tigra_tau.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(lambda w: costs.megabytes(N)),
        runtime=growing(lambda w: costs.minutes_for_steps(costs.most_steps(OUR_METHOD, CONFIG), N)),
    params:
        **for_script(
            cells=list(map(tuple, CONFIG.grid.cells(OUR_METHOD))),
            method=lambda w: suite_method("solve-at-tigra-tau", CONFIG),
            case=paper_case,
            seed=CONFIG.seed,
            starts=CONFIG.starts,
        ),
    shell:
        script("grid_trials.py")


use rule solve_at_tigra_tau as solve_without_start with:
    output:
        trials="results/comparison/solve_without_start.nc",
    log:
        "results/logs/comparison/solve_without_start.log",
    params:
        **for_script(
            cells=list(map(tuple, CONFIG.grid.cells(OUR_METHOD))),
            method=lambda w: CONFIG.method(OUR_METHOD),
            case=paper_case,
            seed=CONFIG.seed,
            starts=None,
        ),


rule case_comparison:
    input:
        truth=TRUTH,
        runs=compared_files,
    output:
        table=shown("results/{tree}comparison/comparison", "csv md html", "Comparison"),
        overview=shown("results/{tree}comparison/comparison", "pdf png", "Comparison"),
        profile=shown("results/{tree}comparison/profile", "pdf png", "Comparison"),
    log:
        "results/{tree}logs/comparison/comparison.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(draws=CONFIG.comparison.draws),
    shell:
        script("comparison.py")


rule comparison_cases:
    input:
        tables=expand("results/{tree}comparison/comparison.csv", tree=TREES),
    output:
        table=shown("results/comparison/cases", "csv md html", "Comparison"),
    log:
        "results/logs/comparison/cases.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(
            cases=CONFIG.case,
            titles=lambda w: titles(*CONFIG.case, *COMPARED),
        ),
    shell:
        script("comparison_cases.py")


rule comparison:
    input:
        expand(rules.case_comparison.output, tree=TREES),
        rules.comparison_cases.output if HAS_SEVERAL_CASES else [],
    localrule: True
