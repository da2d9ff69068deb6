rule tables:
    """The paper's tables, as CSV, Markdown and LaTeX."""
    input:
        pipeline.inputs("tables"),
    output:
        pipeline.files("tables"),
        stamp=f"{OUT}/.state/tables.json",
    log:
        f"{OUT}/logs/tables.log",
    params:
        settings=pipeline.settings("tables"),
    localrule: True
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
    params:
        settings=pipeline.settings("report"),
    localrule: True
    run:
        pipeline.run("report", wildcards, log)


for batch in ("inputs", "first", "second"):

    rule:
        name:
            f"figures_{batch}"
        input:
            pipeline.jobs["figures", batch].inputs,
        output:
            files=pipeline.files("figures", batch),
            stamp=f"{OUT}/.state/figures/{batch}.json",
        log:
            f"{OUT}/logs/figures/{batch}.log",
        params:
            settings=pipeline.jobs["figures", batch].settings,
        localrule: True
        priority: 1
        conda:
            "../../envs/environment.yaml"
        script:
            "../scripts/figures.py"
