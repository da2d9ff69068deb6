"""The command `annualhours export` writes a plan as a workbook, a rota and a page for each person."""

import sys
from argparse import Namespace
from itertools import chain
from pathlib import Path

from pydantic import ValidationError

from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.commands.picking import fitting_cells
from annualhours.core.outcome import PLANNED, Outcome
from annualhours.errors import InputError, YearIsOver
from annualhours.pipeline.tasks import Cell
from annualhours.planner.handout.finished import receipt_of, solved_handout, stored_handout
from annualhours.planner.handout.personal import personal_files
from annualhours.planner.handout.plan import Handout
from annualhours.planner.handout.rota import rota_workbook
from annualhours.planner.handout.saving import refuse_inputs, save
from annualhours.planner.handout.workbook import workbook
from annualhours.results.store import write_bytes
from annualhours.study.keys.outputs import Export
from annualhours.study.study import Study
from annualhours.text.phrases import abridged, counted, plain
from annualhours.workforce.days.split import Split


def first_plan(study: Study, cells: list[Cell], step: float) -> Handout | Outcome | Split:
    """Return the plan of the first of these cells that has one, or else why the first cell has none."""
    if not study.settings.plans:
        first = solved_handout(cells[0], step)
        plans = chain([first], (solved_handout(cell, step) for cell in cells[1:]))
        return next((plan for plan in plans if isinstance(plan, Handout)), first)
    facts = [receipt_of(cell, study.output) for cell in cells]
    if not all(facts):
        raise InputError(
            f"{study.output}: the results are missing or out of date. Run: annualhours run {study.path}"
        )
    for cell, fact in zip(cells, facts, strict=True):
        if fact["status"] in PLANNED:
            return stored_handout(cell, study.output, step)
    return Outcome(facts[0]["status"], facts[0]["solver"], facts[0]["message"])


def rounding_step(study: Study, typed: str | None) -> float:
    """Return the hours to round to: those of the option --step, or else the study's."""
    try:
        return (Export.model_validate({"step": typed}) if typed else study.settings.export).step
    except ValidationError:
        raise InputError(f"--step: should be hours from 0.001 to 24, not {typed}.") from None


def check_targets(study: Study, target: Path, rota: Path | None, each: Path | None) -> None:
    """Raise an InputError unless the workbook, the rota and the pages can be written where they are asked for."""
    for file in filter(None, (target, rota)):
        if file.suffix.lower() != ".xlsx" or file.is_dir():
            raise InputError(f"{file}: the workbook needs a file name that ends in .xlsx.")
        refuse_inputs(file, study.files.values())
    if rota and not study.settings.days:
        raise InputError(
            f"--rota: {study.path} plans whole weeks. For a rota, give it the key days."
        )
    if rota and rota.resolve() == target.resolve():
        raise InputError(f"--rota: {target} is the plan's own workbook. Name another file.")
    if each and each.exists() and not each.is_dir():
        raise InputError(f"{each}: is a file. Name a folder for --each.")


def main(arguments: Namespace) -> int:
    study = Study.from_file(arguments.study)
    step = rounding_step(study, arguments.step)
    target = arguments.output or study.output / "plan.xlsx"
    check_targets(study, target, arguments.rota, arguments.each)
    try:
        cells = fitting_cells(study, arguments)
    except YearIsOver as over:
        print(over)
        return DONE
    plan = first_plan(study, cells, step)
    if not isinstance(plan, Handout):
        print(
            f"There is no plan to export ({plan.status}):\n{cells[0].scenario.workforce.with_names(str(plan.message))}",
            file=sys.stderr,
        )
        return NO_PLAN_OR_BREACH
    key = {name: plan.facts[name] for name in cells[0].key}
    if kept := save(target, workbook(plan, study.settings.export.language)):
        print(f"Kept the earlier workbook as {kept}.")
    print(
        f"Wrote {target}: {', '.join(f'{k} {plain(v)}' for k, v in key.items() if v is not None)}."
    )
    if arguments.rota:
        if kept := save(arguments.rota, rota_workbook(plan, study.settings.export.language)):
            print(f"Kept the earlier file as {kept}.")
        print(f"Wrote the rota to {arguments.rota}, with four weeks on a page and with one.")
    if arguments.each:
        for name, content in personal_files(plan, study.settings.export.language):
            write_bytes(arguments.each / name, content)
        kinds = (
            "a page and a calendar"
            if study.year.dated
            else "a page (a calendar needs calendar.start)"
        )
        print(
            f"Wrote {kinds} for each of {counted(len(plan.problem.workers), 'worker')} to {arguments.each}."
        )
    print(*abridged(plan.notes, 20), sep="\n")
    return DONE
