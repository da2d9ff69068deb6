"""`annualhours export`"""

import itertools
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from annualhours import measures
from annualhours.audit import audit, audit_history, audit_tasks
from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.errors import InputError, SolverError
from annualhours.handout.rounding import round_plan
from annualhours.handout.workbook import workbook
from annualhours.inputs.settings import Export
from annualhours.inputs.study import Study
from annualhours.model.operators import CRISP
from annualhours.phrases import abridged, hours
from annualhours.pipeline import stamps
from annualhours.pipeline.jobs import Jobs
from annualhours.pipeline.layout import Cell, cells_of
from annualhours.planning.cell import OPTIMAL
from annualhours.problem import Floats, Problem, Tolerances
from annualhours.results import records
from annualhours.results.store import read_table, write_bytes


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

    jobs = Jobs(study)
    cells = fitting_cells(study, arguments)
    if not all(jobs.done(jobs.of_cell(cell)) for cell in cells):
        raise InputError(
            f"{study.output}: the results are missing or out of date. Run: annualhours run {arguments.study}"
        )
    facts = [stamps.read(jobs.of_cell(cell).stamp) for cell in cells]
    cell = next(
        (c for c, fact in zip(cells, facts, strict=True) if fact["status"] == OPTIMAL), None
    )
    if cell is None:
        print(
            f"There is no plan to export ({facts[0]['status']}):\n{facts[0]['message']}",
            file=sys.stderr,
        )
        return NO_PLAN_OR_BREACH

    problem = cell.scenario.problem
    tolerances = Tolerances() if cell.operator == CRISP else cell.scenario.tolerances
    exact = records.hours_of(problem, read_table(jobs.of_cell(cell).paths[0]))
    rounded = round_plan(problem, exact, step, tolerances)
    breaches = audit(problem, rounded.sum(axis=1), tolerances.year_max, tolerances.year_min)
    if breaches := breaches + audit_tasks(problem, rounded):
        raise SolverError(f"The rounded plan failed its audit: {breaches[0]}")
    notes = rounding_notes(problem, exact, rounded, step)
    save(
        target,
        workbook(problem, rounded, study.settings.calendar.start, cell.key | {"step": step}, notes),
    )
    print(f"Wrote {target}: {', '.join(f'{k} {v}' for k, v in cell.key.items() if v is not None)}.")
    print(*abridged(notes, 20), sep="\n")
    return DONE


def fitting_cells(study: Study, arguments: Namespace) -> list[Cell]:
    cells = cells_of(study, study.scenario(arguments.demand, arguments.staff, arguments.size))
    for key in ("operator", "gamma"):
        if (wanted := getattr(arguments, key)) is not None:
            options = dict.fromkeys(
                str(cell.key[key]) for cell in cells if cell.key[key] is not None
            )
            if not (cells := [cell for cell in cells if cell.key[key] == wanted]):
                raise InputError(
                    f"--{key}: no cell has {wanted}. There are: {', '.join(options) or 'none'}."
                )
    return sorted(cells, key=lambda cell: cell.operator != CRISP)


def rounding_notes(problem: Problem, exact: Floats, rounded: Floats, step: float) -> list[str]:
    before, after = (measures.hours_short(problem, plan).sum() for plan in (exact, rounded))
    notes = [
        f"Rounded to {step:g} h, the plan leaves {hours(after)} of demand uncovered ({hours(before)} before rounding)."
    ]
    steps = rounded.sum(axis=1) / step
    for i in np.flatnonzero((np.abs(steps - steps.round()) > 1e-5).any(axis=1)):
        notes.append(
            f'worker "{problem.workers[i]}": some weeks are not a multiple of {step:g} h, as none keeps the limits.'
        )
    return notes + [f"History: {breach}" for breach in audit_history(problem)]


def save(target: Path, content: bytes) -> None:
    """A different workbook of the same name may hold edits by hand, so it is kept."""
    if target.exists() and (old := target.read_bytes()) != content:
        names = (target.with_name(f"{target.stem}-{n}.bak.xlsx") for n in itertools.count(1))
        kept = next(name for name in names if not name.exists())
        write_bytes(kept, old)
        print(f"Kept the earlier workbook as {kept}.")
    write_bytes(target, content)
