PRICED = ["plan", "coverage"] if any(grid.costs) or grid.measuring else []
BY_DAY = ["days", "days-cover"] if study.scenarios[0].days else []


rule record:
    """Record the resolved study, the package versions, and checksums of its inputs and results."""
    input:
        f"{OUT}/summary.parquet",
        [f"{OUT}/{table}.parquet" for table in grid.gathered],
    output:
        f"{OUT}/study.json",
    log:
        f"{OUT}/logs/record.log",
    localrule: True
    params:
        settings=lambda _: pipeline.settings("record", study),
    run:
        pipeline.run("record", study, input, output, params, log)


rule inputs:
    """Write the demand, the staff and the models' sizes, as they were read."""
    output:
        f"{OUT}/inputs/scenarios.parquet",
        f"{OUT}/inputs/demand.parquet",
        f"{OUT}/inputs/workers.parquet",
        f"{OUT}/inputs/model_sizes.parquet",
    log:
        f"{OUT}/logs/inputs.log",
    priority: 1
    localrule: True
    params:
        settings=lambda _: pipeline.settings("inputs", study),
    run:
        pipeline.run("inputs", study, input, output, params, log)


rule summary:
    """Gather a row for each cell, with its cost and the extensions' measures if there are any."""
    input:
        each(f"{CELL}/result.parquet", lambda _: grid.cells),
        [each(f"{CELL}/{name}.parquet", lambda _: grid.cells) for name in PRICED + BY_DAY],
        each(f"{OUT}/batches/{{batch}}.parquet", lambda _: grid.batches),
    output:
        f"{OUT}/summary.parquet",
        f"{OUT}/details.parquet",
        f"{OUT}/timings.parquet",
    log:
        f"{OUT}/logs/summary.log",
    priority: 1
    localrule: True
    params:
        settings=lambda _: pipeline.settings("summary", grid),
    run:
        pipeline.run("summary", grid, input, output, params, log)


rule comparisons:
    """Sum up each option over the generated years, and against crisp in the same years."""
    input:
        f"{OUT}/details.parquet",
    output:
        f"{OUT}/comparisons.parquet",
    log:
        f"{OUT}/logs/comparisons.log",
    priority: 1
    localrule: True
    params:
        settings=lambda _: pipeline.settings("comparisons", study),
    run:
        pipeline.run("comparisons", study, input, output, params, log)


rule gather:
    """Join one table from the parts of every scenario."""
    input:
        each(f"{PARTS}/{{table}}.parquet", lambda w: grid.gathered[w.table]),
    output:
        f"{OUT}/{{table}}.parquet",
    log:
        f"{OUT}/logs/gather/{{table}}.log",
    wildcard_constraints:
        table="|".join(grid.gathered) or "(?!)",
    priority: 1
    localrule: True
    params:
        settings=lambda _: pipeline.settings("gather", grid),
    run:
        pipeline.run("gather", grid, input, output, params, log)


rule replan:
    """List what changed since the previous plan, and the limits that history has broken."""
    input:
        each(f"{CELL}/result.parquet", lambda _: grid.cells),
        [each(f"{CELL}/{name}.parquet", lambda _: grid.cells) for name in ["plan", *BY_DAY]],
        [f"{OUT}/{name}.parquet" for name in PLACINGS],
    output:
        f"{OUT}/changes.parquet",
        f"{OUT}/history.parquet",
    log:
        f"{OUT}/logs/replan.log",
    localrule: True
    params:
        settings=lambda _: pipeline.settings("replan", grid),
    run:
        pipeline.run("replan", grid, input, output, params, log)
