rule table:
    input:
        lambda w: cell_files(CONFIG.grid.cells(PAPER_METHODS[w.number])),
    output:
        multiext("results/tables/table{number}", ".csv", ".md", ".tex"),
        report(
            "results/tables/table{number}.html",
            caption="../report/table.rst",
            category="Tables",
            labels={"name": "Table {number}"},
        ),
    log:
        "results/logs/tables/table{number}.log",
    benchmark:
        "results/benchmarks/tables/table{number}.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=job("table"),
    shell:
        RUN


rule figure:
    input:
        rules.truth.output,
        figure_cells,
    output:
        "results/figures/figure{number}.pdf",
        report(
            "results/figures/figure{number}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"name": "Figure {number}"},
        ),
    log:
        "results/logs/figures/figure{number}.log",
    benchmark:
        "results/benchmarks/figures/figure{number}.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=job("figure"),
    shell:
        RUN


rule convergence:
    input:
        convergence_cells(),
    output:
        "results/figures/convergence.pdf",
        report(
            "results/figures/convergence.png",
            caption="../report/convergence.rst",
            category="Figures",
            labels={"name": "Convergence"},
        ),
    log:
        "results/logs/figures/convergence.log",
    benchmark:
        "results/benchmarks/figures/convergence.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=job("convergence"),
    shell:
        RUN
