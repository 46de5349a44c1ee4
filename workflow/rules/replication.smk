CHUNK = "replication/draws/{study}/p{p}_delta{delta}_norm{start_norm}_draws{first}-{last}"


wildcard_constraints:
    study="|".join(plan.STUDIES),
    first=r"\d+",
    last=r"\d+",


rule draws:
    input:
        truth=rules.truth.output.truth,
    output:
        draws=f"results/{CHUNK}.nc",
    log:
        f"results/logs/{CHUNK}.log",
    priority: by_job(chunk_steps)
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=growing(lambda w: costs.megabytes(N, 8 * N * chunk_size(w))),
        runtime=growing(lambda w: costs.minutes(chunk_cell(w), CONFIG, runs=chunk_size(w))),
        expected_seconds=lambda w: costs.seconds(chunk_cell(w), CONFIG, runs=chunk_size(w)),
    params:
        **for_script(
            cell=lambda w: tuple(chunk_cell(w)),
            method=lambda w: plan.study_method(w.study, CONFIG),
            case=paper_case,
            seed=CONFIG.seed,
            starts=lambda w: plan.study_starts(w.study, CONFIG),
            draws=lambda w: (int(w.first), int(w.last) + 1),
            study=lambda w: w.study,
            timed=False,
        ),
    shell:
        script("draws.py")


rule replication:
    input:
        truth=rules.truth.output.truth,
        published=PUBLISHED,
        chunks=all_chunks,
    output:
        values_csv="results/replication/values.csv",
        claims_csv="results/replication/claims.csv",
        verdicts_csv="results/replication/verdicts.csv",
        page=shown("results/replication/report", "html", "Replication"),
    log:
        "results/logs/replication/report.log",
    localrule: True
    conda:
        "../envs/jobs.yaml"
    params:
        **for_script(
            draws={study: plan.draw_count(study, CONFIG) for study in plan.STUDIES},
            changed=lambda w: plan.changed_sections(CONFIG),
            published=contents(PUBLISHED),
        ),
    shell:
        script("replication.py")
