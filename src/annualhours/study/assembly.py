"""A demand table and a staff are matched, and joined into a problem."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from annualhours.core.problem import RollingLimit
from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.demand.advice import advice_on_task
from annualhours.reading.demand.table import DemandTable
from annualhours.reading.keys.values import name_key
from annualhours.reading.staff.table import StaffTable
from annualhours.reading.tables.headings import did_you_mean
from annualhours.study.contracted_staff import Workforce
from annualhours.study.entitlements import with_entitlements
from annualhours.study.keys.costs import Money
from annualhours.study.keys.settings import Settings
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
    """Return the problem of covering this demand with this many of the staff.

    Tasks take the staff table's order and spelling, so the demand's layout changes nothing.
    """
    files = workforce.files
    staff = files.roster.table
    rows = {name_key(task): j for j, task in enumerate(demand.tasks)}
    tasks = [task for task in staff.efficiency if name_key(task) in rows]
    counts = files.roster.counts(size)
    efficiency = np.column_stack([staff.efficiency[task] for task in tasks])[files.roster.rows]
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
        hours = (hours * (counts @ np.maximum(workforce.terms.annual("year_min"), 0))).round(6)
    elif files.entry.scale_demand:
        hours = hours * (size / staff.counts.sum())
    problem = WorkforceProblem(
        workers=tuple(files.roster.workers),
        tasks=tuple(tasks),
        counts=counts,
        efficiency=efficiency,
        demand=hours,
        availability=workforce.availability,
        limits=limits_of(settings, workforce),
        history=history_of(workforce),
        goal=Goal(
            settings.objective.alpha,
            settings.objective.equal_shortage,
            settings.spare_hours == "even",
        ),
        previous=Previous(frozen_weeks=files.entry.frozen_weeks),
    )
    if staff.periods and len(problem.weeks):
        problem = with_skills_ahead(problem, workforce)
    problem = with_previous_plan(problem, workforce)
    if settings.leave:
        problem = with_entitlements(problem, settings.leave, workforce, findings)
    present = np.flatnonzero(counts)
    return problem if counts.all() else problem.take(present, counts[present])


def limits_of(settings: Settings, workforce: Workforce) -> Limits:
    """Return what each worker's contract and the study's rules allow."""
    terms = workforce.terms
    long_weeks = (
        LongWeeks(keys.above, np.inf if keys.most is None else keys.most, keys.in_a_row or 0)
        for keys in settings.long_weeks
    )
    limits = Limits(
        workforce.week_bounds["week_min"],
        workforce.week_bounds["week_max"],
        terms.annual("year_min"),
        terms.annual("year_max"),
        tuple(RollingLimit(r.weeks, r.average) for r in settings.rolling_limits),
        long_weeks=tuple(sorted(long_weeks)),
        week_cap=workforce.week_cap,
    )
    low, high = terms.written["balance_min"], terms.written["balance_max"]
    if not np.isnan([low, high]).all():
        limits = replace(
            limits,
            balance_min=np.where(np.isnan(low), -np.inf, low),
            balance_max=np.where(np.isnan(high), np.inf, high),
        )
    if not np.isnan(threshold := terms.weekly["weekly_overtime"]).all():
        threshold = np.nan_to_num(threshold, nan=np.inf)
        steady = (threshold == threshold[:, :1]).all()
        limits = replace(limits, weekly_overtime=threshold[:, 0] if steady else threshold)
    return limits


def history_of(workforce: Workforce) -> History:
    """Return the hours that are worked, and what the account brings into the weeks to plan."""
    terms = workforce.terms
    year = workforce.files.year
    gain = terms.absence.gain(terms.due)
    return History(
        workforce.worked,
        workforce.lead,
        year.origin * year.iso,
        terms.opening if terms.opening.any() else None,
        gain if np.abs(gain).max() > 1e-6 else None,
        workforce.spill,
        *terms.earlier or (),
    )


def with_skills_ahead(problem: WorkforceProblem, workforce: Workforce) -> WorkforceProblem:
    """Return the problem with skills by week, each week having those of its last day's contract."""
    _, rows, table = workforce.files.roster.periods
    each = np.column_stack([table.efficiency[task] for task in problem.tasks])[rows]
    skills = each[workforce.days.contract[:, 6::7][:, problem.ahead]].transpose(0, 2, 1)
    changing = (skills != skills[:, :, :1]).any()
    return replace(
        problem, efficiency=skills.max(axis=2), changing_skills=skills if changing else None
    )


def with_previous_plan(problem: WorkforceProblem, workforce: Workforce) -> WorkforceProblem:
    """Return the problem with the hours of the previous plan for the weeks ahead, if there is one."""
    if not (previous := workforce.files.previous):
        return problem
    plan = previous.hours
    shape = len(problem.workers), range(problem.first_week, problem.demand.shape[1] + 1)
    weekly = plan.array(*shape)
    by_task = None
    if plan.tasks:
        given = np.stack([plan.array(*shape, task) for task in problem.tasks], axis=1)
        by_task = np.nan_to_num(given) + 0 * weekly[:, None, :]
    problem = problem.with_previous(hours=weekly, by_task=by_task)
    if (frozen := workforce.frozen) is not None:
        problem = problem.with_previous(kept=np.where(np.isnan(frozen), weekly, frozen))
    worst, week = previous.worst
    return problem.with_goal(worst_so_far=worst * (week < problem.first_week))


def match_tasks(demand: DemandTable, staff: StaffTable, findings: Findings) -> None:
    """Record an error for each task that no one can do, or else for the workers who can do no task."""
    faults = list(unmatched_tasks(demand, staff))
    findings.errors += faults or unable_workers(
        demand, staff.periods[1] if staff.periods else staff
    )


def unmatched_tasks(demand: DemandTable, staff: StaffTable) -> Iterator[str]:
    """Yield an error for each task that no one can do, and each of the staff's that was not read."""
    efficiency = {name_key(task): values for task, values in staff.efficiency.items()}
    causes = {}
    for task in demand.tasks:
        if (values := efficiency.get(name_key(task))) is None:
            causes[task] = f"{staff.label} has no such column."
        elif staff.header.readable and not staff.counts @ values:
            causes[task] = f"no one in {staff.label} has an efficiency above 0 for it."
    for task, place in zip(demand.tasks, demand.places, strict=True):
        if task in causes:
            known = [name for name in (*staff.header.headings, *demand.tasks) if name not in causes]
            others = [name for name in known if name_key(name) != name_key(task)]
            advice = did_you_mean(task, others) + advice_on_task(demand, task, unmatched=causes)
            yield f'{place}: no one can do "{task}": {causes[task]}{advice}'
    for key in sorted(demand.unused_columns.keys() & staff.header.numeric_columns):
        yield (
            f"{demand.unused_columns[key]}: is a task in {staff.label}, but was not read as one: "
            "it holds few or no numbers, or is named like a column of weeks."
        )


def unable_workers(demand: DemandTable, staff: StaffTable) -> list[str]:
    """Return one error for the rows of staff that can do none of the tasks, if there are any."""
    able = np.zeros(len(staff.workers), dtype=bool)
    wanted = set(map(name_key, demand.tasks))
    for task, skill in staff.efficiency.items():
        able |= (skill > 0) & (name_key(task) in wanted)
    unable = np.flatnonzero(~able & (staff.counts > 0) & staff.header.readable).tolist()
    if not unable:
        return []
    others = f" Likewise {len(unable) - 1:,} more, in row {spans(staff.rows[unable[1:]].tolist())}."
    return [
        f"{staff.place(unable[0])}: can do none of the tasks. "
        f"Give an efficiency above 0, or remove the row.{others if unable[1:] else ''}"
    ]


def costs_of(
    money: Money | None, tasks: tuple[str, ...], known: Collection[str], label: str
) -> Costs | None:
    """Return the rates for these tasks. `known` are the keys of the tasks of all demand patterns."""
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
