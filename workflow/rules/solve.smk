# pipeline.run(NAME, ...) calls scripts/NAME.py in this process, as `script:` would start Python anew.
# A job is done when its receipt matches its `settings`, inputs and outputs: see pipeline/judge.py.

PLACINGS = [name for name in ("leave", "placement", "long_weeks") if name in grid.gathered]
PLACED = [each(f"{PARTS}/{name}.parquet", lambda w: task(w).placing) for name in PLACINGS]
SOLVER = dict(
    mem_mb=lambda w, attempt: cluster.mem_mb(task(w), attempt),
    runtime=lambda w, attempt: cluster.minutes(task(w), attempt),
    solves=1,
    gurobi_sessions=int(study.settings.solver.name != "highs"),
)


rule leave:
    """Leave that is not booked yet, and the long weeks, placed once for each scenario."""
    output:
        f"{PARTS}/leave.parquet",
        f"{PARTS}/placement.parquet",
        [f"{PARTS}/{name}.parquet" for name in PLACINGS[2:]],
    log:
        f"{OUT}/logs/leave/{{scenario}}.log",
    group:
        pipeline.group
    threads: study.settings.solver.threads
    resources:
        **SOLVER,
    params:
        settings=lambda w: pipeline.settings("leave", task(w)),
    run:
        pipeline.run("leave", task(wildcards), input, output, params, log)


rule cell:
    """One operator at one γ, for one scenario. An automatic P0 needs the crisp cell first."""
    input:
        PLACED,
        crisp=each(f"{CELL}/result.parquet", lambda w: task(w).crisp),
    output:
        f"{CELL}/plan.parquet",
        f"{CELL}/coverage.parquet",
        f"{CELL}/result.parquet",
    log:
        f"{OUT}/logs/cell/{{scenario}}/{{option}}.log",
    group:
        pipeline.group
    threads: study.settings.solver.threads
    resources:
        **SOLVER,
    params:
        settings=lambda w: pipeline.settings("cell", task(w)),
    run:
        pipeline.run("cell", task(wildcards), input, output, params, log)


rule days:
    """A cell's weeks, split into days. One whose plan an earlier cell has too takes that cell's days."""
    input:
        PLACED,
        f"{CELL}/plan.parquet",
        f"{CELL}/coverage.parquet",
        f"{CELL}/result.parquet",
        each(f"{CELL}/plan.parquet", lambda w: task(w).neighbours),
        each(f"{CELL}/days.parquet", lambda w: task(w).neighbours),
        each(f"{CELL}/days-cover.parquet", lambda w: task(w).neighbours),
    output:
        f"{CELL}/days.parquet",
        f"{CELL}/days-cover.parquet",
    log:
        f"{OUT}/logs/days/{{scenario}}/{{option}}.log",
    group:
        pipeline.group
    threads: study.settings.solver.threads
    resources:
        **SOLVER,
    params:
        settings=lambda w: pipeline.settings("days", task(w)),
    run:
        pipeline.run("days", task(wildcards), input, output, params, log)


# A rule for each analysis that the study asks for, named as its module in annualhours/analyses/.
for analysis in grid.parts:

    rule:
        name:
            analysis
        input:
            PLACED,
            each(f"{CELL}/result.parquet", lambda w: task(w).cells),
            each(f"{CELL}/coverage.parquet", lambda w: task(w).cells),
            each(f"{CELL}/plan.parquet", lambda w: task(w).cells),
            crisp=each(f"{CELL}/result.parquet", lambda w: task(w).crisp),
        output:
            f"{PARTS}/{{analysis}}.parquet",
        log:
            f"{OUT}/logs/{{analysis}}/{{scenario}}.log",
        wildcard_constraints:
            analysis=analysis,
        # Snakemake sizes the inputs of every waiting job each time it picks one.
        priority: 1
        group:
            pipeline.group
        threads: pipeline.threads
        resources:
            **SOLVER,
        params:
            settings=lambda w: pipeline.settings("analysis", task(w)),
        run:
            pipeline.run("analysis", task(wildcards), input, output, params, log, cores=threads)
