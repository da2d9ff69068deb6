"""A demand table and a staff, matched and joined into a problem."""

from dataclasses import dataclass, replace

import numpy as np

from annualhours.errors import Findings, InputError
from annualhours.inputs.demand import DemandTable
from annualhours.inputs.hours import HoursTable
from annualhours.inputs.keys import name_key
from annualhours.inputs.settings import Settings, Staff
from annualhours.inputs.staff import StaffTable, apportion
from annualhours.inputs.table import did_you_mean
from annualhours.problem import Floats, Problem, RollingLimit

MOST_HOURS_VARIABLES = 20_000_000


@dataclass(frozen=True)
class Workforce:
    """A staff entry's tables, over the timeline."""

    table: StaffTable
    lead: int
    availability: Floats
    week_bounds: dict[str, Floats]  # net of leave
    worked: Floats
    previous: HoursTable | None


def assemble(
    settings: Settings, demand: DemandTable, entry: Staff, workforce: Workforce, size: int
) -> Problem:
    """Tasks take the staff table's order and spelling, so the demand's layout changes nothing."""
    staff = workforce.table
    rows = {name_key(task): j for j, task in enumerate(demand.tasks)}
    tasks = [task for task in staff.efficiency if name_key(task) in rows]
    counts = apportion(staff.counts, size)
    variables = (len(counts) if settings.solver.pool else size) * demand.hours.size
    if variables > MOST_HOURS_VARIABLES:
        raise InputError(
            f"{staff.label}: workers × tasks × weeks comes to {variables:,} at size {size:,}; "
            f"the limit is {MOST_HOURS_VARIABLES:,}."
        )
    for task in tasks:
        if not counts @ staff.efficiency[task]:
            raise InputError(f'{staff.label}: at size {size}, no one is left who can do "{task}".')
    problem = Problem(
        workers=tuple(staff.workers),
        tasks=tuple(tasks),
        counts=counts,
        efficiency=np.column_stack([staff.efficiency[task] for task in tasks]),
        demand=demand.hours[[rows[name_key(task)] for task in tasks]]
        * (size / staff.counts.sum() if entry.scale_demand else 1),
        availability=workforce.availability,
        week_min=workforce.week_bounds["week_min"],
        week_max=workforce.week_bounds["week_max"],
        year_min=staff.bounds["year_min"],
        year_max=staff.bounds["year_max"],
        worked=workforce.worked,
        lead=workforce.lead,
        rolling_limits=tuple(RollingLimit(r.weeks, r.average) for r in settings.rolling_limits),
        alpha=settings.objective.alpha,
        equal_shortage=settings.objective.equal_shortage,
        even_spare=settings.spare_hours == "even",
    )
    if workforce.previous:
        problem = with_previous(problem, workforce.previous)
    present = np.flatnonzero(counts)
    return problem if counts.all() else problem.take(present, counts[present])


def with_previous(problem: Problem, plan: HoursTable) -> Problem:
    shape = len(problem.workers), range(problem.weeks[0], problem.weeks[-1] + 1)
    weekly, by_task = plan.array(*shape), None
    if plan.by_task:
        given = np.stack([plan.array(*shape, task) for task in problem.tasks], axis=1)
        by_task = np.nan_to_num(given) + 0 * weekly[:, None, :]
    return replace(problem, previous=weekly, previous_by_task=by_task)


def match_tasks(demand: DemandTable, staff: StaffTable, findings: Findings) -> None:
    """Every task needs someone who can do it, and every worker a task."""
    efficiency = {name_key(task): values for task, values in staff.efficiency.items()}
    able = np.zeros(len(staff.workers), dtype=bool)
    faults = len(findings.errors)
    for task, place in zip(demand.tasks, demand.places, strict=True):
        if (values := efficiency.get(name_key(task))) is None:
            hint = (
                did_you_mean(task, staff.headings)
                or " If it is not a task, list the real ones under the key tasks."
            )
            findings.errors.append(
                f'{place}: no one can do "{task}": {staff.label} has no such column.{hint}'
            )
        elif staff.readable and not staff.counts @ values:
            findings.errors.append(
                f'{place}: no one can do "{task}": its column in {staff.label} has no efficiency above 0.'
            )
        else:
            able |= values > 0
    for key in sorted(demand.unused_columns.keys() & staff.numeric_columns):
        findings.errors.append(
            f"{demand.unused_columns[key]}: is a task in {staff.label}, but was not read as one: "
            "it holds few or no numbers, or is named like a column of weeks."
        )
    if len(findings.errors) == faults:
        for i in np.flatnonzero(~able & (staff.counts > 0) & staff.readable).tolist():
            findings.errors.append(
                f"{staff.place(i)}: can do none of the tasks. Give an efficiency above 0, or remove the row."
            )
