SWEPT = "sweep/runs/{method}/{settings}/p{p}_delta{delta}_norm{start_norm}"
NOTHING = "(?!)"  # Snakemake would ignore an empty constraint


use rule cell as swept_cell with:
    output:
        run=f"results/{{tree}}{SWEPT}.nc",
    log:
        f"results/{{tree}}logs/{SWEPT}.log",


rule sweep_table:
    input:
        runs=swept_files,
    output:
        csv="results/sweep/sweep.csv",
        summary=shown("results/sweep/summary", "md html", "Sweep"),
    log:
        "results/logs/sweep/sweep.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(
            swept=lambda w: swept_keys(*CONFIG.sweep),
            titles=lambda w: titles(*CONFIG.case, *CONFIG.sweep),
        ),
    shell:
        script("sweep_table.py")


rule sweep_figure:
    input:
        csv="results/sweep/sweep.csv",
    output:
        figure=shown("results/{tree}sweep/{method}", "pdf png", "Sweep"),
    log:
        "results/{tree}logs/sweep/{method}.figure.log",
    wildcard_constraints:
        tree="|".join([*TREES, NOTHING]),
        method="|".join([*CONFIG.sweep, NOTHING]),
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(
            case=case_name,
            method=lambda w: w.method,
            swept=lambda w: swept_keys(w.method),
            titles=lambda w: titles(case_name(w), w.method),
        ),
    shell:
        script("sweep_figure.py")


rule sweep:
    input:
        rules.sweep_table.output,
        expand(rules.sweep_figure.output, tree=TREES, method=list(CONFIG.sweep)),
    localrule: True
