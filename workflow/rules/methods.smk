rule methods_table:
    input:
        TRUTH,
        lambda w: cell_files(CONFIG.grid.cells(*CONFIG.grid.methods), w.tree),
    output:
        multiext("results/{tree}tables/methods", ".csv", ".md"),
        report(
            "results/{tree}tables/methods.html",
            caption="../report/methods.rst",
            category="Methods",
        ),
    log:
        "results/{tree}logs/tables/methods.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    shell:
        script("methods_table.py")


rule methods_figure:
    input:
        TRUTH,
        picture_cells,
    output:
        "results/{tree}figures/{picture}.pdf",
        report(
            "results/{tree}figures/{picture}.png",
            caption="../report/methods.rst",
            category="Methods",
        ),
    log:
        "results/{tree}logs/figures/{picture}.log",
    wildcard_constraints:
        picture="reconstructions|evaluations",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    shell:
        script("methods_figure.py")
