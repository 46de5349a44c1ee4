from dtigra.plugins.catalogue import names
from dtigra.solvers import OUR_METHOD
from dtigra.studies.comparison.signals import KINDS

# Unless the config chooses the methods, ours is compared with the paper's two.
COMPARED = (
    CONFIG.grid.methods
    if "methods" in CONFIG.grid.model_fields_set
    else [*PAPER_METHODS, OUR_METHOD]
)
SUITE = [] if TREE else [*COMPARED, "oracle"]
# Ours and d-TIGRA from the same start, at the τ of each: a method, and whose τ it takes.
MATCHED = {
    "solve-at-tigra-tau": (OUR_METHOD, "tigra"),
    "tigra-at-solve-tau": ("tigra", OUR_METHOD),
    "solve-from-one-start": (OUR_METHOD, OUR_METHOD),
}
IS_MATCHED = {"tigra", OUR_METHOD} <= set(SUITE)


rule compared_draws:
    input:
        TRUTH,
    output:
        "results/{tree}comparison/draws/{method}/p{p}_delta{delta}_norm{start_norm}.nc",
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
    params:
        cell=lambda w: tuple(cell_of(w)),
        method=method_of,
        case=case_of,
        seed=CONFIG.seed,
        starts=CONFIG.starts,
        draws=(0, CONFIG.comparison.draws),
        study=lambda w: w.method,
    shell:
        script("draws.py")


rule suite:
    output:
        "results/comparison/suite/{solver}/{kind}.nc",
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
        runtime=growing(
            lambda w: costs.minutes_for_steps(
                CONFIG.comparison.signals * costs.most_steps(suite_method(w).name, CONFIG), N
            )
        ),
    params:
        method=lambda w: chosen(suite_method(w)),
        is_oracle=lambda w: w.solver == "oracle",
        is_matched=lambda w: w.solver in MATCHED,
        kind="{kind}",
        signals=CONFIG.comparison.signals,
        n=N,
        seed=CONFIG.seed,
    shell:
        script("suite.py")


rule solve_at_tigra_tau:
    input:
        rules.truth.output,
    output:
        "results/comparison/solve_at_tigra_tau.nc",
    log:
        "results/logs/comparison/solve_at_tigra_tau.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(lambda w: costs.megabytes(N)),
        runtime=growing(lambda w: costs.minutes_for_steps(costs.most_steps(OUR_METHOD, CONFIG), N)),
    params:
        cells=list(map(tuple, CONFIG.grid.cells(OUR_METHOD))),
        method=lambda w: chosen(at_tau_of(OUR_METHOD, "tigra")),
        case=paper_case,
        seed=CONFIG.seed,
        starts=CONFIG.starts,
    shell:
        script("grid_trials.py")


use rule solve_at_tigra_tau as solve_without_start with:
    output:
        "results/comparison/solve_without_start.nc",
    log:
        "results/logs/comparison/solve_without_start.log",
    params:
        cells=list(map(tuple, CONFIG.grid.cells(OUR_METHOD))),
        method=lambda w: chosen(CONFIG.method(OUR_METHOD)),
        case=paper_case,
        seed=CONFIG.seed,
        starts=None,


rule comparison:
    input:
        f"results/{TREE}data/truth.nc",
        [f"results/{TREE}comparison/draws/{cell.name}.nc" for cell in CONFIG.grid.cells(*COMPARED)],
        rules.solve_at_tigra_tau.output if IS_MATCHED else [],
        rules.solve_without_start.output if OUR_METHOD in SUITE else [],
        expand(rules.suite.output, solver=SUITE + [*MATCHED] * IS_MATCHED, kind=KINDS),
        cell_files(CONFIG.grid.cells(*COMPARED), TREE),  # draw 0 with its iterates, to look into
    output:
        multiext(f"results/{TREE}comparison/comparison", ".csv", ".md"),
        report(
            f"results/{TREE}comparison/comparison.html",
            caption="../report/comparison.rst",
            category="Comparison",
        ),
        f"results/{TREE}comparison/comparison.pdf",
        report(
            f"results/{TREE}comparison/comparison.png",
            caption="../report/comparison.rst",
            category="Comparison",
        ),
        f"results/{TREE}comparison/profile.pdf",
        report(
            f"results/{TREE}comparison/profile.png",
            caption="../report/comparison.rst",
            category="Comparison",
        ),
    log:
        f"results/{TREE}logs/comparison/comparison.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        draws=CONFIG.comparison.draws,
    shell:
        script("comparison.py")
