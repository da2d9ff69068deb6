"""`annualhours export`"""

import itertools
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from annualhours import measures
from annualhours.audit import audit, audit_history, audit_tasks, audit_temporary
from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.commands.picking import fitting_cells
from annualhours.errors import InputError, SolverError
from annualhours.handout.personal import personal_files
from annualhours.handout.rounding import round_plan, round_temporary
from annualhours.handout.workbook import workbook
from annualhours.keys.settings import Export
from annualhours.model.freezing import frozen, thawed
from annualhours.phrases import abridged, counted, hours, plain
from annualhours.pipeline import receipts
from annualhours.pipeline.grid import Cell
from annualhours.pipeline.judge import joint_checksum
from annualhours.pipeline.stored import CELL_FILES, placed, stored
from annualhours.planning.cell import OPTIMAL
from annualhours.problem import Floats, Problem, Tolerances
from annualhours.results.store import write_bytes
from annualhours.scenarios.study import Study


def main(arguments: Namespace) -> int:
    study = Study.from_file(arguments.study)
    try:
        step = (Export(step=arguments.step) if arguments.step else study.settings.export).step
    except ValidationError:
        raise InputError(
            f"--step: should be hours from 0.001 to 24, not {arguments.step}."
        ) from None
    target = arguments.output or study.output / "plan.xlsx"
    if target.suffix.lower() != ".xlsx" or target.is_dir():
        raise InputError(f"{target}: the workbook needs a file name that ends in .xlsx.")
    if target.resolve() in {path.resolve() for path in study.files.values()}:
        raise InputError(
            f"{target}: is one of the study's inputs. Name another file with --output."
        )

    if arguments.each and arguments.each.exists() and not arguments.each.is_dir():
        raise InputError(f"{arguments.each}: is a file. Name a folder for --each.")

    cells = fitting_cells(study, arguments)
    facts = [receipt_of(cell, study.output) for cell in cells]
    if not all(facts):
        raise InputError(
            f"{study.output}: the results are missing or out of date. Run: annualhours run {arguments.study}"
        )
    cell = next(
        (c for c, fact in zip(cells, facts, strict=True) if fact["status"] == OPTIMAL), None
    )
    if cell is None:
        print(
            f"There is no plan to export ({facts[0]['status']}):\n{facts[0]['message']}",
            file=sys.stderr,
        )
        return NO_PLAN_OR_BREACH

    scenario, outcome, problem = (
        cell.scenario,
        stored(cell, study.output),
        placed(cell, study.output),
    )
    assert outcome.hours is not None and isinstance(problem, Problem)
    exact = problem.priced(scenario.costs, outcome.temporary)
    problem = replace(exact, temporary=round_temporary(exact, step))
    tolerances = scenario.tolerances if cell.fuzzy else Tolerances()
    rounded = round_plan(frozen(problem), outcome.hours, step, tolerances)
    breaches = audit(problem, rounded.sum(axis=1), tolerances.year_max, tolerances.year_min)
    if breaches := breaches + audit_tasks(problem, rounded) + audit_temporary(problem):
        raise SolverError(f"The rounded plan failed its audit: {breaches[0]}")
    notes = rounding_notes(problem, measures.hours_short(exact, outcome.hours).sum(), rounded, step)
    save(target, workbook(problem, rounded, study.year, cell.key | {"step": step}, notes))
    print(
        f"Wrote {target}: {', '.join(f'{k} {plain(v)}' for k, v in cell.key.items() if v is not None)}."
    )
    if arguments.each:
        for name, content in personal_files(problem, rounded, scenario.workforce):
            write_bytes(arguments.each / name, content)
        kinds = (
            "a page and a calendar"
            if study.year.dated
            else "a page (a calendar needs calendar.start)"
        )
        print(
            f"Wrote {kinds} for each of {counted(len(problem.workers), 'worker')} to {arguments.each}."
        )
    print(*abridged(notes, 20), sep="\n")
    return DONE


def receipt_of(cell: Cell, output: Path) -> dict[str, Any]:
    """Empty unless the cell's files are whole, and answer the study as it is now."""
    receipt = receipts.read(receipts.place(output, "cell", cell.folder, cell.option))
    files = [output / cell.path / file for file in CELL_FILES]
    whole = receipts.vouches(receipt, files, cell.scenario.solver.time_limit)
    for placing in cell.placing:  # the plan must rest on the leave that is there now
        leave = list(map(str, placing.files(output)))
        whole = whole and receipt.get("inputs") == joint_checksum(leave)
    return receipt if whole and receipts.has_same_data(receipt, cell.uses) else {}


def rounding_notes(problem: Problem, before: float, rounded: Floats, step: float) -> list[str]:
    after = measures.hours_short(problem, rounded).sum()
    notes = [
        f"Rounded to {step:g} h, the plan leaves {hours(after)} of demand uncovered ({hours(before)} before rounding)."
    ]
    steps = rounded.sum(axis=1) / step
    for i in np.flatnonzero((np.abs(steps - steps.round()) > 1e-5).any(axis=1)):
        notes.append(
            f'worker "{problem.workers[i]}": some weeks are not a multiple of {step:g} h, as none keeps the limits.'
        )
    return (
        notes
        + [f"History: {breach}" for breach in audit_history(problem)]
        + list(map(str, thawed(problem)))
    )


def save(target: Path, content: bytes) -> None:
    """A different workbook of the same name may hold edits by hand, so it is kept."""
    if target.exists() and (old := target.read_bytes()) != content:
        names = (target.with_name(f"{target.stem}-{n}.bak.xlsx") for n in itertools.count(1))
        kept = next(name for name in names if not name.exists())
        write_bytes(kept, old)
        print(f"Kept the earlier workbook as {kept}.")
    write_bytes(target, content)
