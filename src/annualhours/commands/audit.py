"""`annualhours audit`"""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.commands.picking import swept_values
from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.core.operators import CRISP, OPERATORS
from annualhours.errors import Findings, InputError
from annualhours.reading.hours.plan_file import TASK_SHEET, WEEKLY_SHEET, PlanFile
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import name_key
from annualhours.reading.reader import Reader
from annualhours.reading.tables.headings import column_key
from annualhours.study.study import Scenario, Study
from annualhours.text.phrases import abridged, counted, hours, plain, spans
from annualhours.workforce import measures
from annualhours.workforce.assigning import Assignment
from annualhours.workforce.audit import audit, audit_history, audit_tasks, audit_temporary
from annualhours.workforce.days.audit import audit_days
from annualhours.workforce.days.data import short_by_day
from annualhours.workforce.days.lawful import without_days
from annualhours.workforce.extension_audit import audit_extensions
from annualhours.workforce.history.freezing import unfrozen
from annualhours.workforce.leave.audit import audit_leave
from annualhours.workforce.leave.rules import with_leave
from annualhours.workforce.problem import WorkforceProblem


def main(arguments: Namespace) -> int:
    study, findings = Study.from_file(arguments.study), Findings()
    keys = {key: getattr(arguments, key) for key in ("sheet", "decimal", "date_order", "encoding")}
    file = PlanFile(Reader(Path(), None, {}), Source(file=str(arguments.plan), **keys), findings)
    scenario, operator = choose(study, arguments, file.recorded)
    scenario.refuse_if_over()
    roster, problem = scenario.workforce.files.roster, scenario.problem
    given, rows = (
        file.read(roster, study.year, strict=True),
        [roster.workers.index(name) for name in problem.workers],
    )
    plan = by_task = given.hours
    if not arguments.sheet and {WEEKLY_SHEET, TASK_SHEET} <= file.sheets:
        by_task = file.hours(TASK_SHEET, roster, study.year)
    temporary = file.temporary(problem, study.year)
    findings.raise_errors()
    check_whole(scenario, plan, by_task)

    def array(
        table: HoursTable,
        task: str | None = None,
        weeks: range = range(problem.first_week, problem.weeks[-1] + 1),
    ) -> Floats:
        return table.array(len(roster.workers), weeks, task)[rows]

    weekly, breaches = np.nan_to_num(array(plan)), list[Breach]()  # a week with no row has no hours
    if problem.leave.rules:
        proposed = given.proposed(scenario.workforce.availability[:, problem.this_year])[
            rows, problem.first_week - 1 :
        ]
        proposed = np.minimum(proposed, problem.availability[:, problem.ahead])
        breaches += audit_leave(problem, proposed)
        problem = scenario.fitted(with_leave(problem, proposed))
    problem = problem.priced(scenario.costs, temporary)
    problem = scenario.with_operator(problem, operator, gamma_of(scenario, operator, file.recorded))
    allowed = scenario.allowed(operator)
    breaches += audit(problem, weekly, allowed.year_max, allowed.year_min) + audit_temporary(
        problem
    )
    breaches += unfrozen(problem, weekly)
    days, daily = scenario.days_with_leave(problem), None
    if days and given.days:
        dates, everyone = days.first + np.arange(7 * len(problem.weeks)), len(roster.workers)
        breaches += audit_days(
            problem, days, np.nan_to_num(given.days.by_day(everyone, dates)[rows]), weekly
        )
        if given.days.tasks:
            if faults := unknown_tasks(problem, given.days):
                raise InputError(*faults)
            daily = np.nan_to_num(
                np.stack(
                    [given.days.by_day(everyone, dates, task)[rows] for task in problem.tasks],
                    axis=1,
                )
            )
            breaches += audit_tasks(problem, daily.sum(axis=3))
    elif days:
        breaches += without_days(problem, days, weekly)
    found = {breach[:3] for breach in breaches}
    notes = [f"Warning: {warning}" for warning in findings.warnings]
    notes += [
        f"Within the tolerance: {b.text(problem)}"
        for b in audit(problem, weekly)
        if b[:3] not in found
    ]
    notes += [f"History: {breach.text(problem)}" for breach in audit_history(problem)]
    notes += edited_history(
        problem, array(plan, weeks=range(problem.timeline[0], problem.first_week))
    )
    exported = None
    if by_task.tasks:
        split = np.nan_to_num(np.stack([array(by_task, task) for task in problem.tasks], axis=1))
        breaches += [own for own in audit_tasks(problem, split) if own not in breaches]
        exported = split.sum(axis=1)

    # Hours by task count only as long as they still add up to the weeks, which an edit ends.
    whole = exported is not None and np.allclose(exported, weekly, 0, SLACK)
    breaches += audit_extensions(problem, split if whole else weekly, allowed)
    if days and daily is not None:
        notes.append(
            f"Its days, with their tasks as given, leave {hours(short_by_day(problem, days, daily).sum())} uncovered."
        )

    print(
        f'Audited {arguments.plan} as a {operator} plan for "{scenario.staff}", {counted(scenario.size, "worker")}.'
    )
    print(
        *abridged(notes, 50),
        *cover(problem, scenario.demand, weekly, exported),
        *(breach.text(problem) for breach in breaches),
        sep="\n",
    )
    print(f"{len(breaches):,} breach{'es' * (len(breaches) > 1)}." if breaches else "No breaches.")
    return NO_PLAN_OR_BREACH if breaches else DONE


def choose(study: Study, arguments: Namespace, recorded: dict[str, str]) -> tuple[Scenario, str]:
    """An option wins over what the plan records, which counts only if the study still has it."""
    kept = {
        key: text
        for key in study.scenarios[0].key
        if (text := recorded.get(column_key(key))) in {plain(s.key[key]) for s in study.scenarios}
    }
    picks: dict = {
        key: getattr(arguments, key) or kept.get(key) for key in ("demand", "staff", "size")
    }
    swept = {
        key: value
        for key, value in study.written.items()
        if value in {s.sweep[key] for s in study.scenarios}
    }
    swept |= {key: kept[key] for key in study.scenarios[0].identity if key in kept} | swept_values(
        arguments
    )
    operators = study.settings.operators
    operator = (
        arguments.operator
        or recorded.get("operator")
        or (CRISP if CRISP in operators else operators[0])
    )
    if operator not in (known := dict.fromkeys([*OPERATORS, *operators])):
        raise InputError(f"--operator: {operator} is not one of {', '.join(known)}.")
    return study.scenario(**picks, sweep=swept), operator


def gamma_of(scenario: Scenario, operator: str, recorded: dict[str, str]) -> float | None:
    """An extension's operator may have rows that depend on it."""
    if operator not in scenario.extended.operators:
        return None
    with suppress(KeyError, ValueError):
        return float(recorded["gamma"])
    if len(scenario.settings.gammas) > 1:
        raise InputError(
            f"The plan does not record its γ, on which the limits of {operator} may depend. "
            "Audit it with a study that has only that γ, or with --operator crisp."
        )
    return scenario.settings.gammas[0]


def check_whole(scenario: Scenario, plan: HoursTable, by_task: HoursTable) -> None:
    problem, workers = scenario.problem, scenario.workforce.files.roster.workers
    counts = dict(zip(problem.workers, problem.counts.tolist(), strict=True))
    present = {workers[i]: i for i in np.unique(plan.workers).tolist()}
    faults = [f'has no hours for worker "{worker}".' for worker in counts if worker not in present]
    for worker, i in present.items():
        if (count := plan.counts.get(i, counts.get(worker, 1))) != counts.get(worker):
            faults.append(
                f'worker "{worker}" has count {count:g}, '
                f"but {counts.get(worker, 0)} in the study at size {scenario.size}."
            )
    if late := np.setdiff1d(plan.weeks, problem.timeline).tolist():
        faults.append(f"week {spans(late)} is outside the study's calendar.")
    if absent := np.setdiff1d(
        problem.weeks[problem.limits.week_max[:, problem.ahead].any(axis=0)], plan.weeks
    ).tolist():
        faults.append(f"has no hours for week {spans(absent)}.")
    if faults := [f"{plan.label}: {fault}" for fault in faults] + unknown_tasks(problem, by_task):
        raise InputError(*faults)


def unknown_tasks(problem: WorkforceProblem, table: HoursTable) -> list[str]:
    known = set(map(name_key, problem.tasks))
    return [
        f'{table.label}: "{task}" is not a task in the study.'
        for task in table.tasks
        if task not in known
    ]


def edited_history(problem: WorkforceProblem, past: Floats) -> list[str]:
    return [
        f'History: worker "{problem.workers[i]}", week {problem.shown(problem.timeline[t])}: the plan has '
        f"{hours(past[i, t])}, but the {hours(problem.history.worked[i, t])} worked are what counts."
        for i, t in np.argwhere(np.abs(past - problem.history.worked) > SLACK)
    ]


def cover(
    problem: WorkforceProblem, demand: str, weekly: Floats, exported: Floats | None
) -> Iterator[str]:
    """A workbook's hours by task do not follow an edit, so they still show the plan as `exported`."""
    assignment, people = Assignment(problem), problem.counts[:, None]

    def measured(own: Floats) -> tuple[float, float, float, float]:
        short = assignment.hours_short(own * people, problem.forecast, least_hours=True)
        evenly = assignment.hours_short(own * people, problem.forecast)
        money = (
            sum(measures.costs(problem, own[:, None], short).values()) if problem.goal.costs else 0
        )
        worst = measures.shortage_figures(problem, evenly).mrcs
        return (
            short.sum(),
            worst,
            measures.hours_above(problem, own[:, None], problem.limits.year_min),
            money,
        )

    now = measured(weekly)
    yield f'With tasks assigned at best, it leaves {hours(now[0])} of the demand "{demand}" uncovered.'
    if now[0] > SLACK:
        yield f"With that spread as evenly as it can be, the worst task and week is {now[1]:.1%} short."
    if exported is not None and (edited := np.abs(weekly - exported) > 1e-4).any():
        before = measured(exported)

        def change(n: int, what: str) -> str:
            return f"{hours(abs(now[n] - before[n]))} {'more' if now[n] > before[n] - SLACK else 'less'} {what}"

        money = (
            f", and cost {abs(now[3] - before[3]):,.2f} {'more' if now[3] >= before[3] else 'less'}"
            * bool(problem.goal.costs)
        )
        yield (
            f"The edits, to {counted(int(edited.sum()), 'week')} of "
            f"{counted(int(edited.any(axis=1).sum()), 'worker')}, leave "
            f"{change(0, 'uncovered')}, take {change(2, 'overtime')}{money}. "
            f"The worst task and week was {before[1]:.1%} short."
        )
