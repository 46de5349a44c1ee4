rule methods_table:
    input:
        TRUTH,
        lambda w: cell_files(CONFIG.grid.cells(*CONFIG.grid.methods), w.tree),
    output:
        shown("results/{tree}tables/methods", "csv md html", "Methods"),
    log:
        "results/{tree}logs/tables/methods.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    shell:
        script("methods_table.py")


rule methods_cases:
    input:
        expand("results/{tree}tables/methods.csv", tree=TREES),
    output:
        shown("results/tables/cases", "csv md html", "Methods"),
    log:
        "results/logs/tables/cases.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        cases=CONFIG.case,
        titles=lambda w: titles(*CONFIG.case, *CONFIG.grid.methods),
    shell:
        script("methods_cases.py")


rule methods_figure:
    input:
        TRUTH,
        picture_cells,
    output:
        shown("results/{tree}figures/{picture}", "pdf png", "Methods"),
    log:
        "results/{tree}logs/figures/{picture}.log",
    wildcard_constraints:
        picture="reconstructions|evaluations",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    shell:
        script("methods_figure.py")
