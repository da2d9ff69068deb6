# The crisp cell is `ancient`: solving it again with the same settings changes nothing downstream.


rule cell:
    """One operator at one γ, for one demand pattern, staff and size."""
    input:
        ancient(pipeline.crisp("cell")),
    output:
        multiext(
            f"{OUT}/cells/{{scenario}}/{{option}}/",
            "plan.parquet",
            "coverage.parquet",
            "result.parquet",
        ),
        stamp=f"{OUT}/.state/cell/{{scenario}}/{{option}}.json",
    log:
        f"{OUT}/logs/cell/{{scenario}}/{{option}}.log",
    group:
        pipeline.group("cell")
    threads: pipeline.threads
    resources:
        mem_mb=pipeline.mem_mb("cell"),
        runtime=pipeline.minutes("cell"),
        solves=1,
        gurobi_sessions=pipeline.gurobi_sessions,
    params:
        settings=pipeline.settings("cell"),
    run:
        pipeline.run("cell", wildcards, log)


rule gamma_ranges:
    """The exact intervals of γ that share a plan."""
    input:
        ancient(pipeline.crisp("gamma_ranges")),
    output:
        f"{OUT}/parts/{{scenario}}/gamma_ranges.{{operator}}.parquet",
        stamp=f"{OUT}/.state/gamma_ranges/{{scenario}}/{{operator}}.json",
    log:
        f"{OUT}/logs/gamma_ranges/{{scenario}}/{{operator}}.log",
    group:
        pipeline.group("gamma_ranges")
    threads: pipeline.threads
    resources:
        mem_mb=pipeline.mem_mb("gamma_ranges"),
        runtime=pipeline.minutes("gamma_ranges"),
        solves=1,
        gurobi_sessions=pipeline.gurobi_sessions,
    params:
        settings=pipeline.settings("gamma_ranges"),
    run:
        pipeline.run("gamma_ranges", wildcards, log)


rule tradeoff:
    """The least hours short for any overtime."""
    input:
        pipeline.inputs("tradeoff"),
    output:
        f"{OUT}/parts/{{scenario}}/tradeoff.parquet",
        stamp=f"{OUT}/.state/tradeoff/{{scenario}}.json",
    log:
        f"{OUT}/logs/tradeoff/{{scenario}}.log",
    group:
        pipeline.group("tradeoff")
    threads: pipeline.threads
    resources:
        mem_mb=pipeline.mem_mb("tradeoff"),
        runtime=pipeline.minutes("tradeoff"),
        solves=1,
        gurobi_sessions=pipeline.gurobi_sessions,
    params:
        settings=pipeline.settings("tradeoff"),
    run:
        pipeline.run("tradeoff", wildcards, log)


rule baseline:
    """Hours short if the same annual hours were spread evenly."""
    input:
        pipeline.inputs("baseline"),
    output:
        f"{OUT}/parts/{{scenario}}/baseline.parquet",
        stamp=f"{OUT}/.state/baseline/{{scenario}}.json",
    log:
        f"{OUT}/logs/baseline/{{scenario}}.log",
    group:
        pipeline.group("baseline")
    threads: pipeline.threads
    resources:
        mem_mb=pipeline.mem_mb("baseline"),
        runtime=pipeline.minutes("baseline"),
        solves=1,
        gurobi_sessions=pipeline.gurobi_sessions,
    params:
        settings=pipeline.settings("baseline"),
    run:
        pipeline.run("baseline", wildcards, log)


rule another_optimum:
    """The paper's fuzzy-com plan at γ = 0, solved with Z held at Z1 + P0."""
    input:
        ancient(pipeline.crisp("another_optimum")),
    output:
        f"{OUT}/parts/{{scenario}}/another_optimum.parquet",
        stamp=f"{OUT}/.state/another_optimum/{{scenario}}.json",
    log:
        f"{OUT}/logs/another_optimum/{{scenario}}.log",
    group:
        pipeline.group("another_optimum")
    threads: pipeline.threads
    resources:
        mem_mb=pipeline.mem_mb("another_optimum"),
        runtime=pipeline.minutes("another_optimum"),
        solves=1,
        gurobi_sessions=pipeline.gurobi_sessions,
    params:
        settings=pipeline.settings("another_optimum"),
    run:
        pipeline.run("another_optimum", wildcards, log)
