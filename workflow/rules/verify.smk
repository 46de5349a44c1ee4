from dtigra.studies.verification.defaults import other_settings


# It has no output, so that every call compares the cells again and shows its verdict.
rule verify:
    input:
        checksums=ROOT / "workflow" / "checksums.csv",
        cells=lambda w: (
            [] if other_settings(CONFIG) else cell_files(CONFIG.grid.cells(*CONFIG.grid.methods))
        ),
    log:
        "results/logs/verify.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(changes=lambda w: other_settings(CONFIG)),
    shell:
        script("verify.py") + " && cat {log:q}"
