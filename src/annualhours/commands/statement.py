"""The command `annualhours statement` prints and writes each person's account of the weeks worked."""

import shlex
from argparse import Namespace
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from annualhours.commands.main import DONE
from annualhours.commands.picking import swept_values
from annualhours.errors import InputError
from annualhours.planner.handout.listings import as_csv
from annualhours.planner.handout.payroll import (
    MEANINGS,
    leavers_in,
    period,
    rows_of,
    statement_workbook,
)
from annualhours.planner.handout.saving import refuse_inputs, save
from annualhours.study.scenario import Scenario
from annualhours.study.statement import statement_of
from annualhours.study.study import Study
from annualhours.text.phrases import abridged

SHOWN = (
    "due",
    "worked",
    "credited",
    "weekly_overtime",
    "balance",
    "leave_taken",
    "leave_left",
    "leave_to_book",
)
MOST_ROWS = 200


def main(arguments: Namespace) -> int:
    study = Study.from_file(arguments.study)
    scenario = study.scenario(None, arguments.staff, arguments.size, swept_values(arguments))
    return state(scenario, arguments.output)


def state(scenario: Scenario, target: Path | None = None) -> int:
    """Print a scenario's statement, write it to `target` or among the results, and return the exit code."""
    study = scenario.context
    statement = statement_of(scenario)
    target = target or study.output / "statement.xlsx"
    if target.suffix.lower() not in (".xlsx", ".csv") or target.is_dir():
        raise InputError(f"{target}: the statement needs a file name that ends in .xlsx or .csv.")
    refuse_inputs(target, (study.folder / source.file for source in study.settings.sources))

    print(f'Statement of "{scenario.staff}" for {period(scenario)}.')
    names = scenario.workforce.files.roster.display_names
    table = Table("worker", box=box.SIMPLE_HEAD, collapse_padding=True)
    for name in SHOWN:
        table.add_column(
            name.replace("_", "\n", 1).replace("_", " "), justify="right", no_wrap=True
        )
    for i, worker in enumerate(statement["worker"][:MOST_ROWS]):
        table.add_row(
            names[worker], *(f"{round(statement[name][i], 2) + 0.0:,.2f}" for name in SHOWN)
        )
    Console(markup=False, emoji=False, highlight=False).print(table)
    leavers = leavers_in(scenario, statement)
    warnings = [f"Warning: {warning}" for warning in study.warnings]
    print(*abridged(leavers, 50), *abridged(warnings, 60), MEANINGS[0], sep="\n")

    as_table = target.suffix.lower() == ".csv"
    content = (
        as_csv([list(statement), *rows_of(statement)])
        if as_table
        else statement_workbook(scenario, statement)
    )
    if kept := save(target, content):
        print(f"Kept the earlier statement as {kept}.")
    print(f"Wrote {target}.")
    if scenario.is_over:
        print(f"To open next year: annualhours roll {shlex.quote(str(study.path))} DIR")
    return DONE
