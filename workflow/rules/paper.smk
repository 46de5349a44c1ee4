from dtigra.solvers import PAPER_METHODS

NUMBERED = dict(zip("12", PAPER_METHODS))  # by the number of their table and figure
PUBLISHED = [ROOT / f"workflow/published/{name}.csv" for name in ("table1", "table2", "curves")]


wildcard_constraints:
    number="1|2",


rule table:
    input:
        published=PUBLISHED,
        cells=lambda w: cell_files(CONFIG.grid.cells(NUMBERED[w.number])),
    output:
        alone=shown(
            "results/tables/table{number}", "csv md tex html", "Tables", "table", "Table {number}"
        ),
        beside_paper=shown(
            "results/tables/table{number}_beside_paper",
            "csv md tex html",
            "Tables",
            "beside",
            "Table {number} beside the paper",
        ),
    log:
        "results/logs/tables/table{number}.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(published=contents(PUBLISHED)),
    shell:
        script("table.py")


rule figure:
    input:
        published=PUBLISHED,
        truth=rules.truth.output.truth,
        cells=lambda w: cell_files(CONFIG.grid.smallest_start(NUMBERED[w.number])),
    output:
        alone=shown(
            "results/figures/figure{number}", "pdf png", "Figures", "figure", "Figure {number}"
        ),
        beside_paper=shown(
            "results/figures/figure{number}_beside_paper",
            "pdf png",
            "Figures",
            "beside",
            "Figure {number} beside the paper",
        ),
    log:
        "results/logs/figures/figure{number}.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(published=contents(PUBLISHED)),
    shell:
        script("figure.py")


rule convergence:
    input:
        cells=cell_files(CONFIG.grid.middle(*PAPER_METHODS)),
    output:
        figure=shown(
            "results/figures/convergence", "pdf png", "Figures", "convergence", "Convergence"
        ),
    log:
        "results/logs/figures/convergence.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(),
    shell:
        script("convergence.py")
