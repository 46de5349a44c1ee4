wildcard_constraints:
    name=r"[^/]+",


rule own_data:
    input:
        lambda w: data_file(w).inputs,
    output:
        "results/own/{name}.nc",
    log:
        "results/logs/own/{name}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(lambda w: costs.megabytes_for_file(data_file(w))),
        runtime=growing(lambda w: costs.minutes_for_file(data_file(w), CONFIG)),
    params:
        options=lambda w: data_file(w).options(),
        method=lambda w: chosen(CONFIG.method(data_file(w).method_name)),
        contents=lambda w: contents(data_file(w).inputs),
    shell:
        script("own_data.py")


rule own_plot:
    input:
        rules.own_data.output,
    output:
        shown("results/own/{name}", "csv png", "Own data"),
    log:
        "results/logs/own/{name}.plot.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        band=lambda w: data_file(w).band,
    shell:
        script("own_plot.py")


rule own:
    input:
        expand(rules.own_plot.output, name=[each.stem for each in CONFIG.data_files]),
    localrule: True
