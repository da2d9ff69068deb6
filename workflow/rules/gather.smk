rule record:
    """The resolved study, input checksums and package versions."""
    output:
        pipeline.files("record"),
        stamp=f"{OUT}/.state/record.json",
    log:
        f"{OUT}/logs/record.log",
    localrule: True
    params:
        settings=pipeline.settings("record"),
    run:
        pipeline.run("record", wildcards, log)


rule inputs:
    """Demand, staff and model sizes, as read."""
    output:
        pipeline.files("inputs"),
        stamp=f"{OUT}/.state/inputs.json",
    log:
        f"{OUT}/logs/inputs.log",
    priority: 1
    localrule: True
    params:
        settings=pipeline.settings("inputs"),
    run:
        pipeline.run("inputs", wildcards, log)


rule summary:
    """A row for each cell."""
    input:
        pipeline.inputs("summary"),
    output:
        pipeline.files("summary"),
        stamp=f"{OUT}/.state/summary.json",
    log:
        f"{OUT}/logs/summary.log",
    localrule: True
    params:
        settings=pipeline.settings("summary"),
    run:
        pipeline.run("summary", wildcards, log)


rule gather:
    """One table from the parts of every scenario."""
    input:
        pipeline.inputs("gather"),
    output:
        f"{OUT}/{{table}}.parquet",
        stamp=f"{OUT}/.state/gather/{{table}}.json",
    log:
        f"{OUT}/logs/gather/{{table}}.log",
    localrule: True
    params:
        settings=pipeline.settings("gather"),
    run:
        pipeline.run("gather", wildcards, log)


rule replan:
    """What changed since the previous plan, and the limits that history has broken."""
    input:
        pipeline.inputs("replan"),
    output:
        pipeline.files("replan"),
        stamp=f"{OUT}/.state/replan.json",
    log:
        f"{OUT}/logs/replan.log",
    localrule: True
    params:
        settings=pipeline.settings("replan"),
    run:
        pipeline.run("replan", wildcards, log)
