wildcard_constraints:
    name=r"[^/]+",


rule own_data:
    input:
        data=lambda w: data_file(w).path,
        response=lambda w: data_file(w).inputs[1:],
    output:
        run="results/own/{name}.nc",
    log:
        "results/logs/own/{name}.log",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(lambda w: costs.megabytes_for_file(data_file(w))),
        runtime=growing(lambda w: costs.minutes_for_file(data_file(w), CONFIG)),
    params:
        **for_script(
            options=lambda w: asdict(data_file(w).options),
            method=lambda w: CONFIG.method(data_file(w).options.method_name),
            contents=lambda w: contents(data_file(w).inputs),
        ),
    shell:
        script("own_data.py")


rule own_plot:
    input:
        run=rules.own_data.output.run,
    output:
        csv="results/own/{name}.csv",
        plot=shown("results/own/{name}", "png", "Own data"),
    log:
        "results/logs/own/{name}.plot.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(band=lambda w: data_file(w).options.band),
    shell:
        script("own_plot.py")


rule own:
    input:
        expand(rules.own_plot.output, name=[each.stem for each in CONFIG.data_files]),
    localrule: True
