"""This module prints the last lines of a run, which the report's job has prepared."""

import shlex

from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.pipeline import receipts
from annualhours.pipeline.grid import JobGrid
from annualhours.reporting.console_text import ConsoleText
from annualhours.study.study import Study
from annualhours.text.phrases import abridged


def show_outcome(study: Study, grid: JobGrid) -> int:
    """Print the study's answer, what went wrong and where its files are, and return the exit code."""
    output = study.output
    text = ConsoleText.read(output)
    if text.answer:
        print(*text.answer, sep="\n  ", end="\n\n")
    elif text.plans:
        print_plans(text)

    say("Notes", abridged(list(dict.fromkeys(study.notes)), 10))
    say(
        "Warnings, which could change the answer", abridged(list(dict.fromkeys(study.warnings)), 60)
    )
    for title, lines in text.lists.items():
        say(title, lines)
    stopped = stopped_analyses(study, grid)
    say("Also stopped by the time limit, and left empty", abridged(stopped, 10))

    print(*text.counts, sep="\n")
    if text.verdicts:
        print(f"Published values: {text.verdicts}. See {output / 'tables/published.md'}")
    print(f"Report: {output / 'report.html'}")
    if study.settings.figures:
        print(f"Tables and figures: {output / 'tables'}, {output / 'figures'}")
    if text.is_research:
        print(f"For a manuscript: {output / 'results.tex'}, {output / 'numbers.tex'}")
    elif text.has_plan:
        print(f"Workbook: annualhours export {shlex.quote(str(study.path))}")
    return DONE if text.is_complete and not stopped else NO_PLAN_OR_BREACH


def stopped_analyses(study: Study, grid: JobGrid) -> list[str]:
    """Return the name and scenario of each analysis that ran out of time."""
    parts = dict.fromkeys((name, part.folder) for name in grid.parts for part in grid.parts[name])
    return [
        " ".join(part)
        for part in parts
        if "stopped_at" in receipts.read(receipts.place(study.output, *part))
    ]


def say(title: str, lines: list[str]) -> None:
    """Print the lines under their title, if there are any."""
    if lines:
        print(f"{title}:", *lines, sep="\n  ", end="\n\n")


def print_plans(text: ConsoleText) -> None:
    """Print a planner's table of plans."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    caption = None if text.has_all_plans else "The report has the other plans."
    table = Table(box=box.SIMPLE_HEAD, caption=caption)
    for heading in ("Scenario", "Plan"):
        table.add_column(heading, overflow="fold")
    for heading in ("Covered", "Short", "Overtime"):
        table.add_column(heading, justify="right", no_wrap=True, overflow="fold")
    for row in text.plans:
        table.add_row(*row)
    Console(markup=False, emoji=False, highlight=False).print(table)
