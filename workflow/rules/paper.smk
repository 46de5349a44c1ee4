from dtigra.solvers import PAPER_METHODS

NUMBERED = dict(zip("12", PAPER_METHODS))  # by the number of their table and figure
PUBLISHED = [ROOT / f"workflow/published/{name}.csv" for name in ("table1", "table2", "curves")]


wildcard_constraints:
    number="1|2",


rule table:
    input:
        PUBLISHED,
        lambda w: cell_files(CONFIG.grid.cells(NUMBERED[w.number])),
    output:
        multiext("results/tables/table{number}", ".csv", ".md", ".tex"),
        report(
            "results/tables/table{number}.html",
            caption="../report/table.rst",
            category="Tables",
            labels={"name": "Table {number}"},
        ),
        multiext("results/tables/table{number}_beside_paper", ".csv", ".md", ".tex"),
        report(
            "results/tables/table{number}_beside_paper.html",
            caption="../report/beside.rst",
            category="Tables",
            labels={"name": "Table {number} beside the paper"},
        ),
    log:
        "results/logs/tables/table{number}.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        published=contents(PUBLISHED),
    shell:
        script("table.py")


rule figure:
    input:
        PUBLISHED,
        rules.truth.output,
        lambda w: cell_files(smallest_start(NUMBERED[w.number])),
    output:
        "results/figures/figure{number}.pdf",
        report(
            "results/figures/figure{number}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"name": "Figure {number}"},
        ),
        "results/figures/figure{number}_beside_paper.pdf",
        report(
            "results/figures/figure{number}_beside_paper.png",
            caption="../report/beside.rst",
            category="Figures",
            labels={"name": "Figure {number} beside the paper"},
        ),
    log:
        "results/logs/figures/figure{number}.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        published=contents(PUBLISHED),
    shell:
        script("figure.py")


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
    localrule: True
    conda:
        "../envs/jobs.yaml"
    shell:
        script("convergence.py")
