"""`annualhours audit`"""

from argparse import Namespace

import numpy as np

from annualhours import measures
from annualhours.audit import SLACK, Breach, audit, audit_history, audit_tasks
from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.commands.picking import swept_values
from annualhours.errors import InputError
from annualhours.inputs.files import Grid
from annualhours.inputs.hours import HoursTable
from annualhours.inputs.keys import name_key
from annualhours.inputs.plan_file import TASK_SHEET, WEEKLY_SHEET, recorded_cell
from annualhours.inputs.settings import Source
from annualhours.inputs.study import Scenario, Study
from annualhours.inputs.table import column_key
from annualhours.model.operators import CRISP, OPERATORS
from annualhours.phrases import abridged, counted, hours, plain, spans
from annualhours.problem import Floats, Tolerances


def main(arguments: Namespace) -> int:
    study = Study.from_file(arguments.study)
    keys = {key: getattr(arguments, key) for key in ("sheet", "decimal", "date_order", "encoding")}
    source = Source(file=str(arguments.plan), **keys)
    grids = study.grids(source, arguments.plan)
    scenario, operator = choose(study, arguments, recorded_cell(arguments.plan, grids))
    problem, plan = scenario.problem, read_plan(scenario, source, grids)
    weekly = ahead(scenario, plan)

    allowed = Tolerances() if operator == CRISP else scenario.tolerances
    breaches = audit(problem, weekly, allowed.year_max, allowed.year_min)
    found = {breach[:3] for breach in breaches}
    notes = [f"Within the tolerance: {b}" for b in audit(problem, weekly) if b[:3] not in found]
    notes += [f"History: {breach}" for breach in audit_history(problem)]
    notes += edited_history(scenario, plan)
    if not source.sheet and {WEEKLY_SHEET, TASK_SHEET} <= {grid.sheet for grid in grids}:
        plan = read_plan(scenario, source.model_copy(update={"sheet": TASK_SHEET}), grids)
    if plan.by_task:
        breaches += check_tasks(scenario, plan, weekly, notes)

    print(
        f'Audited {arguments.plan} as a {operator} plan for "{scenario.staff}", {counted(scenario.size, "worker")}.'
    )
    for line in [*abridged(notes, 50), *breaches]:
        print(line)
    print(f"{len(breaches):,} breach{'es' * (len(breaches) > 1)}." if breaches else "No breaches.")
    return NO_PLAN_OR_BREACH if breaches else DONE


def choose(study: Study, arguments: Namespace, recorded: dict[str, str]) -> tuple[Scenario, str]:
    """An option wins over what the plan records, which counts only if the study still has it."""
    picks: dict = {}
    for key in ("demand", "staff", "size"):
        known = {str(s.key[key]) for s in study.scenarios}
        picks[key] = getattr(arguments, key) or (
            recorded[key] if recorded.get(key) in known else None
        )
    values = {key: {plain(s.sweep[key]) for s in study.scenarios} for key in study.settings.sweep}
    kept = {
        key: text for key, own in values.items() if (text := recorded.get(column_key(key))) in own
    }
    picks["sweep"] = kept | swept_values(arguments)
    operators = study.settings.operators
    operator = (
        arguments.operator
        or recorded.get("operator")
        or (CRISP if CRISP in operators else operators[0])
    )
    if operator not in OPERATORS:
        raise InputError(f"--operator: {operator} is not one of {', '.join(OPERATORS)}.")
    return study.scenario(**picks), operator


def read_plan(scenario: Scenario, source: Source, grids: list[Grid]) -> HoursTable:
    study, problem = scenario.study, scenario.problem
    staff = study.staff_tables[scenario.staff]
    plan = study.plan(source, grids, staff, strict=True)
    study.findings.raise_errors()
    counts = dict(zip(problem.workers, problem.counts.tolist(), strict=True))
    present = {staff.workers[i] for i, _ in plan.weekly}
    faults = [f'has no hours for worker "{worker}".' for worker in counts if worker not in present]
    for i, worker in enumerate(staff.workers):
        if worker in present and (count := plan.counts.get(i, counts.get(worker, 1))) != counts.get(
            worker
        ):
            faults.append(
                f'worker "{worker}" has count {count:g}, but {counts.get(worker, 0)} '
                f"in the study at size {scenario.size}."
            )
    given = {week for _, week in plan.weekly}
    if late := sorted(
        week for week in given if not problem.timeline[0] <= week <= problem.weeks[-1]
    ):
        faults.append(f"week {spans(late)} is outside the study's calendar.")
    open_weeks = problem.weeks[problem.week_max[:, problem.ahead].any(axis=0)]
    if absent := sorted(set(open_weeks.tolist()) - given):
        faults.append(f"has no hours for week {spans(absent)}.")
    tasks = set(map(name_key, problem.tasks))
    faults += [
        f'"{task}" is not a task in the study.' for task in plan.by_task if task not in tasks
    ]
    if faults:
        raise InputError(*(f"{plan.label}: {fault}" for fault in faults))
    return plan


def for_weeks(
    scenario: Scenario, plan: HoursTable, weeks: range, task: str | None = None
) -> Floats:
    rows = {
        worker: i for i, worker in enumerate(scenario.study.staff_tables[scenario.staff].workers)
    }
    return plan.array(len(rows), weeks, task)[[rows[worker] for worker in scenario.problem.workers]]


def ahead(scenario: Scenario, plan: HoursTable, task: str | None = None) -> Floats:
    """A week with no row has no hours."""
    weeks = scenario.problem.weeks
    return np.nan_to_num(for_weeks(scenario, plan, range(weeks[0], weeks[-1] + 1), task))


def edited_history(scenario: Scenario, plan: HoursTable) -> list[str]:
    problem = scenario.problem
    past = for_weeks(scenario, plan, range(problem.timeline[0], problem.weeks[0]))
    return [
        f'History: worker "{problem.workers[i]}", week {problem.timeline[t]}: the plan has '
        f"{hours(past[i, t])}, but the {hours(problem.worked[i, t])} worked are what counts."
        for i, t in np.argwhere(np.abs(past - problem.worked) > SLACK)
    ]


def check_tasks(
    scenario: Scenario, plan: HoursTable, weekly: Floats, notes: list[str]
) -> list[Breach]:
    problem = scenario.problem
    by_task = np.stack([ahead(scenario, plan, task) for task in problem.tasks], axis=1)
    differing = np.argwhere(np.abs(by_task.sum(axis=1) - weekly) > SLACK)
    notes += [
        f'worker "{problem.workers[i]}", week {problem.weeks[t]}: "{TASK_SHEET}" adds up to '
        f'{hours(by_task[i, :, t].sum())}; the {hours(weekly[i, t])} on "{WEEKLY_SHEET}" were audited.'
        for i, t in differing
    ]
    if not len(differing):
        short = measures.hours_short(problem, by_task).sum()
        notes.append(f'It leaves {hours(short)} of the demand "{scenario.demand}" uncovered.')
    return audit_tasks(problem, by_task)
