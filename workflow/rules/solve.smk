# pipeline.run(NAME, ...) calls scripts/NAME.py in this process, as `script:` would start Python anew.
# A job is done when its receipt matches its `settings`, inputs and outputs: see pipeline/judge.py.

PLACINGS = [name for name in ("leave", "placement", "long_weeks") if name in grid.gathered]
PLACED = [each(f"{PARTS}/{name}.parquet", lambda w: task(w).placing) for name in PLACINGS]
TO_SPLIT = [
    *PLACED,
    *(f"{CELL}/{name}.parquet" for name in ("plan", "coverage", "result")),
    each(f"{CELL}/plan.parquet", lambda w: task(w).neighbours),
]
# A runtime is the job's own. Each submission adds its start-up: see pipeline/cluster/sizing.py.
ON_HIGHS = dict(
    mem_mb=lambda w, attempt: sizing.mem_mb(task(w), attempt),
    runtime=lambda w: sizing.minutes(task(w)),
    solves=1,
)
ON_ANY = ON_HIGHS | dict(gurobi_sessions=lambda _: int(pipeline.licensing.takes_session))
SMALL = dict(runtime=lambda w: sizing.minutes(task(w), at_least=0))


rule leave:
    """Place the leave that is not booked yet, and the long weeks, once for each scenario."""
    output:
        f"{PARTS}/leave.parquet",
        f"{PARTS}/placement.parquet",
        [f"{PARTS}/{name}.parquet" for name in PLACINGS[2:]],
    log:
        f"{OUT}/logs/leave/{{scenario}}.log",
    group:
        sizing.GROUP
    threads: study.settings.solver.threads
    resources:
        **ON_HIGHS,
    params:
        settings=lambda w: pipeline.settings("leave", task(w)),
    run:
        pipeline.run("leave", task(wildcards), input, output, params, log, threads)


rule cell:
    """Solve one scenario with one operator at one γ. An automatic P0 needs the crisp cell first."""
    input:
        PLACED,
        crisp=each(f"{CELL}/result.parquet", lambda w: task(w).crisp),
    output:
        f"{CELL}/plan.parquet",
        f"{CELL}/coverage.parquet",
        f"{CELL}/result.parquet",
        [f"{CELL}/variables.parquet"] * bool(study.extensions.modelling),
    log:
        f"{OUT}/logs/cell/{{scenario}}/{{option}}.log",
    group:
        sizing.GROUP
    threads: study.settings.solver.threads
    resources:
        **(ON_ANY | SMALL),
    params:
        settings=lambda w: pipeline.settings("cell", task(w)),
    run:
        pipeline.run("cell", task(wildcards), input, output, params, log, threads)


rule batch:
    """With `plans: false`, solve many cells and keep only their figures."""
    input:
        PLACED,
    output:
        f"{OUT}/batches/{{batch}}.parquet",
    log:
        f"{OUT}/logs/batch/{{batch}}.log",
    group:
        sizing.GROUP
    threads: study.settings.solver.threads
    resources:
        **ON_ANY,
    params:
        settings=lambda w: pipeline.settings("batch", task(w)),
    run:
        code = pipeline.scripts.checksum("batch", task(wildcards).modules)
        pipeline.run("batch", task(wildcards), input, output, params, log, threads, code=code)


rule split:
    """Split a cell's weeks into days, unless an earlier cell has the same plan."""
    input:
        TO_SPLIT,
    output:
        f"{PARTS}/{{option}}/days.parquet",
        f"{PARTS}/{{option}}/days-cover.parquet",
    log:
        f"{OUT}/logs/split/{{scenario}}/{{option}}.log",
    group:
        sizing.GROUP
    threads: study.settings.solver.threads
    resources:
        **ON_HIGHS,
    params:
        settings=lambda w: pipeline.settings("split", task(w)),
    run:
        pipeline.run("split", task(wildcards), input, output, params, log, threads)


rule days:
    """Give a cell the days of its split, or those of the earlier cell that has the same plan."""
    input:
        TO_SPLIT,
        each(f"{CELL}/days.parquet", lambda w: task(w).neighbours),
        each(f"{CELL}/days-cover.parquet", lambda w: task(w).neighbours),
        hours=f"{PARTS}/{{option}}/days.parquet",
        cover=f"{PARTS}/{{option}}/days-cover.parquet",
    output:
        f"{CELL}/days.parquet",
        f"{CELL}/days-cover.parquet",
    log:
        f"{OUT}/logs/days/{{scenario}}/{{option}}.log",
    group:
        sizing.GROUP
    threads: study.settings.solver.threads
    resources:
        **(ON_HIGHS | SMALL),
    params:
        settings=lambda w: pipeline.settings("days", task(w)),
    run:
        made = Path(input.hours).parent
        pipeline.run("days", task(wildcards), input, output, params, log, threads, made=made)


# A rule for each analysis that the study asks for, named as its module in annualhours/analyses/.
for analysis in grid.parts:

    rule:
        name:
            analysis
        input:
            PLACED,
            each(f"{CELL}/result.parquet", lambda w: task(w).stored_cells),
            each(f"{CELL}/coverage.parquet", lambda w: task(w).stored_cells),
            each(f"{CELL}/plan.parquet", lambda w: task(w).stored_cells),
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
            sizing.GROUP
        threads: pipeline.threads
        resources:
            **ON_ANY,
        params:
            settings=lambda w: pipeline.settings("analysis", task(w)),
        run:
            pipeline.run(
                "analysis", task(wildcards), input, output, params, log, threads, cores=threads
            )
