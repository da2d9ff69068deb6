"""The short table that ends a run."""

import shlex
from itertools import islice

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.core.outcome import FEASIBLE, OPTIMAL, PLANNED
from annualhours.pipeline import receipts
from annualhours.pipeline.grid import JobGrid
from annualhours.reporting import published, words
from annualhours.reporting.overview import Overview, is_large
from annualhours.reporting.results import Results, cell_names, distinct_plans
from annualhours.study.study import Study
from annualhours.text.phrases import abridged, counted

MOST_ROWS = 16


def show_outcome(study: Study, grid: JobGrid) -> int:
    results = Results(study.output)
    cells = results.frame("details")
    failed = cells[~cells.status.isin(PLANNED)]
    if is_large(results):
        overview = Overview(results)
        print(overview.headline, *overview.lines, sep="\n  ", end="\n\n")
    elif len(failed) < len(cells):
        Console(markup=False, emoji=False, highlight=False).print(plans_table(study, results))

    say("Notes", study.notes)
    say("Warnings, which could change the answer", study.warnings, most=60)
    if results.has("history"):
        broken = results.frame("history").itertuples()
        say(
            "Limits that could not be kept",
            [f'worker "{b.worker}", week {study.year.shown(b.week)}: {b.message}' for b in broken],
        )
    causes = failed.groupby(["status", "message"], sort=False)
    for (status, message), rows in islice(causes, 5):
        where = ", ".join(abridged(list(dict.fromkeys(rows.demand)), 3))
        say(
            f"{counted(len(rows), 'cell')} {status} ({where}: {', '.join(rows.operator.unique())})",
            message.splitlines(),
        )
    if len(causes) > 5:
        print(f"summary.parquet has {counted(len(causes) - 5, 'more cause')}.")
    parts = ((name, part.folder) for name, own in grid.parts.items() for part in own)
    stopped = [
        " ".join(p)
        for p in parts
        if "stopped_at" in receipts.read(receipts.place(study.output, *p))
    ]
    say("Also stopped by the time limit, and left empty", stopped)

    split = cells.dropna(subset="days_message")
    unsplit = split.hours_short_by_day.isna()
    for title, rows in (
        ("Weeks that were changed to fit their days", split[~unsplit]),
        ("No days were found", split[unsplit]),
    ):
        say(title, [line for message in rows.days_message for line in message.splitlines()])

    solvers = " and ".join(cells.solver.unique())
    print(f"{sum(cells.status == OPTIMAL):,} of {counted(len(cells), 'cell')} optimal ({solvers}).")
    if len(gaps := cells.gap[cells.status == FEASIBLE]):
        print(
            f"{counted(len(gaps), 'cell')} stopped with a plan in hand, at a gap of up to {gaps.max():.2%}."
        )
    if study.settings.published:
        verdicts = pd.read_csv(study.output / "tables/published.csv").verdict
        print(
            f"Published values: {published.tally(verdicts)}. See {study.output / 'tables/published.md'}"
        )
    print(f"Report: {study.output / 'report.html'}")
    if study.settings.figures:
        print(f"Tables and figures: {study.output / 'tables'}, {study.output / 'figures'}")
    if len(failed) < len(cells) and not study.settings.published:
        print(f"Workbook: annualhours export {shlex.quote(str(study.path))}")
    return NO_PLAN_OR_BREACH if len(failed) or stopped or unsplit.any() else DONE


def say(title: str, lines: list[str], most: int = 10) -> None:
    if lines:
        print(f"{title}:", *abridged(list(dict.fromkeys(lines)), most), sep="\n  ", end="\n\n")


def plans_table(study: Study, results: Results) -> Table:
    """Each distinct plan or, if those are many, the first of each scenario."""
    scenarios = list(zip(study.scenarios, results.scenarios, strict=True))[:MOST_ROWS]
    groups = [distinct_plans(results.plans(key)) for _, key in scenarios]
    whole = sum(map(len, groups)) <= MOST_ROWS and len(scenarios) == len(results.scenarios)
    table = Table(box=box.SIMPLE_HEAD, caption=None if whole else "The report has the other plans.")
    for heading in ("Scenario", "Plan", "Covered", "Short", "Overtime"):
        text = heading in ("Scenario", "Plan")
        table.add_column(
            heading, justify="left" if text else "right", no_wrap=not text, overflow="fold"
        )
    for (scenario, key), plans in zip(scenarios, groups, strict=True):
        for n, cells in enumerate(plans if whole else plans[:1]):
            cell = cells.iloc[0]
            covered = words.covered(scenario.problem.forecast.sum(), words.short_of(cell))
            figures = covered, words.hours(words.short_of(cell)), words.hours(cell.overtime_hours)
            table.add_row("" if n else results.title(key), cell_names(cells), *figures)
    return table
