"""A demand table and a staff, matched and joined into a problem."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from annualhours.core.problem import RollingLimit
from annualhours.errors import Findings, InputError
from annualhours.reading.demand.table import DemandTable
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.keys.values import name_key
from annualhours.reading.staff.table import StaffTable
from annualhours.reading.tables.headings import did_you_mean
from annualhours.study.contracted_staff import Workforce
from annualhours.study.entitlements import with_entitlements
from annualhours.study.keys.settings import Money, Settings
from annualhours.text.phrases import spans
from annualhours.workforce.problem import (
    Costs,
    Goal,
    History,
    Limits,
    LongWeeks,
    Previous,
    WorkforceProblem,
)

MOST_HOURS_VARIABLES = 20_000_000


def assemble(
    settings: Settings, demand: DemandTable, workforce: Workforce, size: int, findings: Findings
) -> WorkforceProblem:
    """Tasks take the staff table's order and spelling, so the demand's layout changes nothing."""
    files, terms = workforce.files, workforce.terms
    roster, staff = files.roster, files.roster.table
    rows = {name_key(task): j for j, task in enumerate(demand.tasks)}
    tasks = [task for task in staff.efficiency if name_key(task) in rows]
    counts, efficiency = (
        roster.counts(size),
        np.column_stack([staff.efficiency[task] for task in tasks])[roster.rows],
    )
    variables = (len(counts) if settings.solver.pool else size) * demand.hours.size
    if variables > MOST_HOURS_VARIABLES:
        raise InputError(
            f"{staff.label}: workers × tasks × weeks comes to {variables:,} at size {size:,}; "
            f"the limit is {MOST_HOURS_VARIABLES:,}."
        )
    for task, able in zip(tasks, counts @ efficiency, strict=True):
        if not able:
            raise InputError(f'{staff.label}: at size {size}, no one is left who can do "{task}".')
    hours = demand.hours[[rows[name_key(task)] for task in tasks]] * settings.demand_scale
    if demand.is_share:  # rounded, so that every machine has the same year, and a file can hold it
        hours = (hours * (counts @ np.maximum(terms.annual("year_min"), 0))).round(6)
    elif files.entry.scale_demand:
        hours = hours * (size / staff.counts.sum())
    problem = WorkforceProblem(
        workers=tuple(roster.workers),
        tasks=tuple(tasks),
        counts=counts,
        efficiency=efficiency,
        demand=hours,
        availability=workforce.availability,
        limits=Limits(
            workforce.week_bounds["week_min"],
            workforce.week_bounds["week_max"],
            terms.annual("year_min"),
            terms.annual("year_max"),
            tuple(RollingLimit(r.weeks, r.average) for r in settings.rolling_limits),
        ),
        history=History(
            workforce.worked,
            workforce.lead,
            files.year.origin * files.year.iso,
            terms.opening if terms.opening.any() else None,
            gain if np.abs(gain := terms.absence.gain(terms.due)).max() > 1e-6 else None,
            workforce.spill,
            *terms.earlier or (),
        ),
        goal=Goal(
            settings.objective.alpha,
            settings.objective.equal_shortage,
            settings.spare_hours == "even",
        ),
        previous=Previous(frozen_weeks=files.entry.frozen_weeks),
    )
    low, high = terms.written["balance_min"], terms.written["balance_max"]
    if not np.isnan([low, high]).all():
        problem = problem.with_limits(
            balance_min=np.where(np.isnan(low), -np.inf, low),
            balance_max=np.where(np.isnan(high), np.inf, high),
        )
    long_weeks = (
        LongWeeks(own.above, np.inf if own.most is None else own.most, own.in_a_row or 0)
        for own in settings.long_weeks
    )
    problem = problem.with_limits(long_weeks=tuple(sorted(long_weeks)), week_cap=workforce.week_cap)
    if not np.isnan(threshold := terms.weekly["weekly_overtime"]).all():
        threshold = np.nan_to_num(threshold, nan=np.inf)
        steady = (threshold == threshold[:, :1]).all()
        problem = problem.with_limits(weekly_overtime=threshold[:, 0] if steady else threshold)
    if staff.periods and len(problem.weeks):
        problem = with_skills_ahead(problem, workforce)
    if files.previous:
        problem, (worst, week) = with_previous(problem, files.previous.hours), files.previous.worst
        if workforce.frozen is not None and problem.previous.hours is not None:
            problem = problem.with_previous(
                kept=np.where(np.isnan(workforce.frozen), problem.previous.hours, workforce.frozen)
            )
        problem = problem.with_goal(worst_so_far=worst * (week < problem.first_week))
    if settings.leave:
        problem = with_entitlements(problem, settings.leave, workforce, findings)
    present = np.flatnonzero(counts)
    return problem if counts.all() else problem.take(present, counts[present])


def with_skills_ahead(problem: WorkforceProblem, workforce: Workforce) -> WorkforceProblem:
    """A week in which a contract changes has the skills of its last day's."""
    _, rows, table = workforce.files.roster.periods
    each = np.column_stack([table.efficiency[task] for task in problem.tasks])[rows]
    skills = each[workforce.days.contract[:, 6::7][:, problem.ahead]].transpose(0, 2, 1)
    changing = (skills != skills[:, :, :1]).any()
    return replace(
        problem, efficiency=skills.max(axis=2), changing_skills=skills if changing else None
    )


def with_previous(problem: WorkforceProblem, plan: HoursTable) -> WorkforceProblem:
    shape = len(problem.workers), range(problem.first_week, problem.demand.shape[1] + 1)
    weekly, by_task = plan.array(*shape), None
    if plan.tasks:
        given = np.stack([plan.array(*shape, task) for task in problem.tasks], axis=1)
        by_task = np.nan_to_num(given) + 0 * weekly[:, None, :]
    return problem.with_previous(hours=weekly, by_task=by_task)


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
                f'{place}: no one can do "{task}": no one in {staff.label} has an efficiency above 0 for it.'
            )
        else:
            able |= values > 0
    for key in sorted(demand.unused_columns.keys() & staff.numeric_columns):
        findings.errors.append(
            f"{demand.unused_columns[key]}: is a task in {staff.label}, but was not read as one: "
            "it holds few or no numbers, or is named like a column of weeks."
        )
    if staff.periods and len(findings.errors) == faults:  # each contract needs a task
        staff = staff.periods[1]
        wanted = set(map(name_key, demand.tasks))
        able = np.any(
            [own > 0 for task, own in staff.efficiency.items() if name_key(task) in wanted], axis=0
        )
    if len(findings.errors) == faults:
        unable = np.flatnonzero(~able & (staff.counts > 0) & staff.readable).tolist()
        for i in unable[:1]:
            others = (
                f" Likewise {len(unable) - 1:,} more, in row {spans(staff.rows[unable[1:]].tolist())}."
                * (len(unable) > 1)
            )
            findings.errors.append(
                f"{staff.place(i)}: can do none of the tasks. Give an efficiency above 0, or remove the row.{others}"
            )


def costs_of(
    money: Money | None, tasks: tuple[str, ...], known: Collection[str], label: str
) -> Costs | None:
    """`known` are the keys of the tasks of all demand patterns."""
    if money is None:
        return None
    rates = money.short if isinstance(money.short, dict) else dict.fromkeys(tasks, money.short)
    for task in (task for task in rates if name_key(task) not in known):
        raise InputError(
            f'{label}, costs.short: "{task}" is not a task.{did_you_mean(task, tasks)}'
        )
    short = {name_key(task): rate for task, rate in rates.items()}
    for task in (task for task in tasks if name_key(task) not in short):
        raise InputError(f'{label}, costs.short: has no rate for "{task}".')
    tiers = tuple((tier.up_to or np.inf, tier.rate) for tier in money.overtime) or ((np.inf, 0.0),)
    costs = Costs(tuple(short[name_key(task)] for task in tasks), tiers, money.contracted)
    if hired := money.temporary:
        most = np.inf if hired.week_max is None else hired.week_max
        return costs._replace(
            temporary_rate=hired.rate, temporary_efficiency=hired.efficiency, temporary_max=most
        )
    return costs
