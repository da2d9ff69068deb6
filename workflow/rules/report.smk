RESULTS = [f"{OUT}/{file}" for file in catalogue.result_files]
INPUTS = [file for file in RESULTS if file.startswith(f"{OUT}/inputs/")]
PLANS = each(f"{CELL}/plan.parquet", lambda _: grid.cells)


rule tables:
    """Write the tables as CSV, Markdown and LaTeX, with numbers.tex and results.tex."""
    input:
        RESULTS,
    output:
        [report(f"{OUT}/{file}", category="Tables") for file in catalogue.table_files],
        f"{OUT}/numbers.tex",
        f"{OUT}/results.tex",
    log:
        f"{OUT}/logs/tables.log",
    localrule: True
    params:
        settings=lambda _: pipeline.settings("tables", grid),
    run:
        pipeline.run("tables", grid, input, output, params, log)


rule report:
    """Write the one page that gives the answer, and the last lines of the run."""
    input:
        RESULTS,
        PLANS,
        [each(f"{CELL}/{name}.parquet", lambda _: grid.cells) for name in ["coverage", *BY_DAY]],
        f"{OUT}/study.json",
        [f"{OUT}/{file}" for file in catalogue.pictures_in_report],
    output:
        report(f"{OUT}/report.html", category="Report"),
        f"{OUT}/console.json",
    log:
        f"{OUT}/logs/report.log",
    priority: 2
    localrule: True
    params:
        settings=lambda _: pipeline.settings("report", grid),
    run:
        pipeline.run("report", grid, input, output, params, log)


rule figure:
    """Draw a figure of the cells."""
    input:
        INPUTS,
        f"{OUT}/details.parquet",
        f"{OUT}/timings.parquet",
        [file for file in RESULTS if file == f"{OUT}/comparisons.parquet"],
    output:
        report(f"{OUT}/figures/{{figure}}.png", category="Figures"),
        f"{OUT}/figures/{{figure}}.pdf",
    log:
        f"{OUT}/logs/figures/{{figure}}.log",
    wildcard_constraints:
        figure=catalogue.figure_pattern("figure"),
    priority: 1
    localrule: True
    params:
        settings=lambda _: pipeline.settings("figure", study),
    run:
        pipeline.run("figure", study, input, output, params, log)


# These are drawn while the cells are solved.
use rule figure as input_figure with:
    input:
        INPUTS,
    wildcard_constraints:
        figure=catalogue.figure_pattern("input_figure"),
    localrule: True


use rule figure as analysis_figure with:
    input:
        RESULTS,
        PLANS if catalogue.figures["replan"] else [],
    wildcard_constraints:
        figure=catalogue.figure_pattern("analysis_figure"),
    localrule: True
