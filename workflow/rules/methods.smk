rule methods_table:
    input:
        truth=TRUTH,
        cells=lambda w: cell_files(CONFIG.grid.cells(*CONFIG.grid.methods), w.tree),
    output:
        table=shown("results/{tree}tables/methods", "csv md html", "Methods"),
    log:
        "results/{tree}logs/tables/methods.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(),
    shell:
        script("methods_table.py")


rule methods_cases:
    input:
        tables=expand("results/{tree}tables/methods.csv", tree=TREES),
    output:
        table=shown("results/tables/cases", "csv md html", "Methods"),
    log:
        "results/logs/tables/cases.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(
            cases=CONFIG.case,
            titles=lambda w: titles(*CONFIG.case, *CONFIG.grid.methods),
        ),
    shell:
        script("methods_cases.py")


rule methods_figure:
    input:
        truth=TRUTH,
        cells=picture_cells,
    output:
        figure=shown("results/{tree}figures/{picture}", "pdf png", "Methods"),
    log:
        "results/{tree}logs/figures/{picture}.log",
    wildcard_constraints:
        picture="reconstructions|evaluations",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(picture=lambda w: w.picture),
    shell:
        script("methods_figure.py")
