rule cell:
    input:
        rules.truth.output,
        rules.noisy_data.output,
    output:
        "results/runs/{method}/p{p}_delta{delta}_norm{start_norm}.nc",
    log:
        "results/logs/runs/{method}/p{p}_delta{delta}_norm{start_norm}.log",
    benchmark:
        "results/benchmarks/runs/{method}/p{p}_delta{delta}_norm{start_norm}.tsv"
    priority: lambda wildcards: round(expected_steps(cell_of(wildcards), CONFIG))
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(lambda w: megabytes(CONFIG.truth.n, CONFIG.max_stored_bytes(w.method))),
        runtime=growing(lambda w: minutes(cell_of(w), CONFIG)),
    params:
        job=cell_job,
    shell:
        RUN
