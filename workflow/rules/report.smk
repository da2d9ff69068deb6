rule tables:
    """The paper's tables, as CSV, Markdown and LaTeX."""
    input:
        pipeline.inputs("tables"),
    output:
        pipeline.files("tables"),
        stamp=f"{OUT}/.state/tables.json",
    log:
        f"{OUT}/logs/tables.log",
    localrule: True
    params:
        settings=pipeline.settings("tables"),
    run:
        pipeline.run("tables", wildcards, log)


rule report:
    """One page for the planner."""
    input:
        pipeline.inputs("report"),
    output:
        pipeline.files("report"),
        stamp=f"{OUT}/.state/report.json",
    log:
        f"{OUT}/logs/report.log",
    localrule: True
    params:
        settings=pipeline.settings("report"),
    run:
        pipeline.run("report", wildcards, log)


for batch in ("inputs", "first", "second"):

    rule:
        name:
            f"figures_{batch}"
        input:
            pipeline.jobs["figures", batch].inputs,
        output:
            pipeline.files("figures", batch),
            stamp=f"{OUT}/.state/figures/{batch}.json",
        log:
            f"{OUT}/logs/figures/{batch}.log",
        priority: 1
        localrule: True
        params:
            settings=pipeline.jobs["figures", batch].settings,
            batch=batch,
        run:
            pipeline.run("figures", [params.batch], log)
