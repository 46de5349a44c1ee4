CHECKS = ["rates", "path", "convexity", "descent", "certified_run", "landscape"]


rule theory_check:
    output:
        csv="results/theory/{check}.csv",
    log:
        "results/logs/theory/{check}.log",
    wildcard_constraints:
        check="|".join([*CHECKS, "costs"]),
    priority: by_job(lambda w: int(w.check == "certified_run"))
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(lambda w: costs.megabytes(N)),
        runtime=growing(lambda w: 5 + costs.minutes_for_steps(10**5, N)),
    params:
        **for_script(
            check=lambda w: w.check,
            case=paper_case,
            seed=CONFIG.seed,
        ),
    shell:
        script("theory_check.py")


rule theory_figure:
    input:
        csv=rules.theory_check.output.csv,
    output:
        figure=shown("results/theory/{check}", "pdf png", "Theory"),
    log:
        "results/logs/theory/{check}.figure.log",
    wildcard_constraints:
        check="|".join(CHECKS),
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(check=lambda w: w.check),
    shell:
        script("theory_figure.py")


rule theory:
    input:
        checks=expand(rules.theory_check.output, check=[*CHECKS, "costs"]),
        figures=expand(rules.theory_figure.output, check=CHECKS),
    output:
        summary=shown("results/theory/summary", "md html", "Theory"),
    log:
        "results/logs/theory/summary.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(),
    shell:
        script("theory_summary.py")
