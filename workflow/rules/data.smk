rule truth:
    output:
        "results/data/truth.nc",
    log:
        "results/logs/data/truth.log",
    benchmark:
        "results/benchmarks/data/truth.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=job("truth", **CONFIG.settings("truth")),
    shell:
        RUN


rule noisy_data:
    input:
        rules.truth.output,
    output:
        "results/data/noisy_delta{delta}.nc",
    log:
        "results/logs/data/noisy_delta{delta}.log",
    benchmark:
        "results/benchmarks/data/noisy_delta{delta}.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=lambda w: job("noisy_data", delta=number_in_name(w, "delta"), seed=CONFIG.seed),
    shell:
        RUN
