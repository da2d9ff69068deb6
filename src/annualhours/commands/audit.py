"""The command `annualhours audit` checks a plan in a file against a study's limits."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.commands.picking import swept_values
from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.core.measures import shortage_figures
from annualhours.core.operators import CRISP
from annualhours.core.problem import Tolerances
from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.hours.plan_file import TASK_SHEET, WEEKLY_SHEET, EarlierPlan, PlanFile
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import name_key
from annualhours.reading.reader import Reader
from annualhours.reading.tables.headings import column_key
from annualhours.study.scenario import Scenario
from annualhours.study.study import Study
from annualhours.text.phrases import abridged, counted, hours, plain, spans
from annualhours.workforce import measures
from annualhours.workforce.assigning import Assignment
from annualhours.workforce.audit import audit, audit_history, audit_tasks
from annualhours.workforce.costs.audit import audit_temporary
from annualhours.workforce.days.audit import audit_days
from annualhours.workforce.days.data import short_by_day
from annualhours.workforce.days.lawful import weeks_without_days
from annualhours.workforce.extension_audit import audit_extensions
from annualhours.workforce.history.freezing import audit_frozen_weeks
from annualhours.workforce.leave.audit import audit_leave
from annualhours.workforce.leave.rules import with_leave
from annualhours.workforce.operator_names import OPERATORS
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.supplied_cover import short_with_supply


def main(arguments: Namespace) -> int:
    study = Study.from_file(arguments.study)
    findings = Findings()
    keys = {key: getattr(arguments, key) for key in ("sheet", "decimal", "date_order", "encoding")}
    file = PlanFile(Reader(Path(), None, {}), Source(file=str(arguments.plan), **keys), findings)
    scenario, operator = choose(study, arguments, file.recorded)
    scenario.refuse_if_over()
    roster = scenario.workforce.files.roster
    given = file.read(roster, study.year, strict=True)
    by_task = given.hours
    if not arguments.sheet and {WEEKLY_SHEET, TASK_SHEET} <= file.sheets:
        by_task = file.hours(TASK_SHEET, roster, study.year)
    temporary = file.temporary(scenario.problem, study.year)
    findings.raise_errors()
    check_whole(scenario, given.hours, by_task)
    gamma = gamma_of(scenario, operator, file.recorded)
    audited = AuditedPlan(scenario, given, by_task, temporary, operator, gamma)

    problem = audited.problem
    breaches = audited.breaches
    notes = [*(f"Warning: {warning}" for warning in findings.warnings), *audited.notes]
    print(
        f'Audited {arguments.plan} as a {operator} plan for "{scenario.staff}", {counted(scenario.size, "worker")}.'
    )
    lines = [
        *abridged(notes, 50),
        *cover(problem, scenario, audited.weekly, audited.exported),
        *(breach.text(problem) for breach in breaches),
    ]
    print(*map(scenario.workforce.with_names, lines), sep="\n")
    print(f"{len(breaches):,} breach{'es' * (len(breaches) > 1)}." if breaches else "No breaches.")
    return NO_PLAN_OR_BREACH if breaches else DONE


class AuditedPlan:
    """This audits a plan that was read from a file, and holds its breaches and the notes on it."""

    def __init__(
        self,
        scenario: Scenario,
        given: EarlierPlan,
        by_task: HoursTable,
        temporary: Floats | None,
        operator: str,
        gamma: float | None,
    ) -> None:
        self.scenario = scenario
        self.problem = scenario.problem
        self.rows = scenario.workforce.rows_of(scenario.problem)
        self.everyone = len(scenario.workforce.files.roster.workers)
        self.weekly = self.hours_ahead(given.hours)
        self.exported: Floats | None = None  # the weekly sums of its hours by task
        self.breaches: list[Breach] = []
        self.notes: list[str] = []
        if self.problem.leave.rules:
            self.place_leave(given)
        problem = self.problem.priced(scenario.costs, temporary)
        self.problem = problem = scenario.with_operator(problem, operator, gamma)
        allowed = scenario.allowed(operator)
        self.breaches += audit(problem, self.weekly, allowed.year_max, allowed.year_min)
        self.breaches += [*audit_temporary(problem), *audit_frozen_weeks(problem, self.weekly)]
        of_days = self.check_days(given.days)
        self.note_tolerated_and_past(given.hours)
        self.check_tasks(by_task, allowed)
        self.notes += of_days

    def hours_ahead(self, table: HoursTable, task: str | None = None) -> Floats:
        """Return a table's hours by worker and week ahead. A week with no row has none."""
        weeks = range(self.problem.first_week, self.problem.weeks[-1] + 1)
        return np.nan_to_num(table.array(self.everyone, weeks, task)[self.rows])

    def place_leave(self, given: EarlierPlan) -> None:
        """Audit the leave that the plan proposes, and put it in the problem."""
        problem = self.problem
        proposed = given.proposed(self.scenario.workforce.availability[:, problem.this_year])
        proposed = proposed[self.rows, problem.first_week - 1 :]
        proposed = np.minimum(proposed, problem.availability[:, problem.ahead])
        self.breaches += audit_leave(problem, proposed)
        self.problem = self.scenario.fitted(with_leave(problem, proposed))

    def check_days(self, table: HoursTable | None) -> list[str]:
        """Audit the plan's days, or whether it can have lawful ones. Return a note on their cover."""
        problem = self.problem
        if not (days := self.scenario.days_with_leave(problem)):
            return []
        if not table:
            self.breaches += weeks_without_days(problem, days, self.weekly)
            return []
        dates = days.first + np.arange(7 * len(problem.weeks))
        hours_by_day = np.nan_to_num(table.by_day(self.everyone, dates)[self.rows])
        self.breaches += audit_days(problem, days, hours_by_day, self.weekly)
        if not table.tasks:
            return []
        if faults := unknown_tasks(problem, table):
            raise InputError(*faults)
        by_task = [table.by_day(self.everyone, dates, task)[self.rows] for task in problem.tasks]
        daily = np.nan_to_num(np.stack(by_task, axis=1))
        self.breaches += audit_tasks(problem, daily.sum(axis=3))
        short = short_by_day(problem, days, daily).sum()
        return [f"Its days, with their tasks as given, leave {hours(short)} uncovered."]

    def note_tolerated_and_past(self, table: HoursTable) -> None:
        """Note the breaches that the operator tolerates, and those of the weeks already worked."""
        problem = self.problem
        found = {breach[:3] for breach in self.breaches}
        tolerated = (breach for breach in audit(problem, self.weekly) if breach[:3] not in found)
        self.notes += [f"Within the tolerance: {breach.text(problem)}" for breach in tolerated]
        self.notes += [f"History: {breach.text(problem)}" for breach in audit_history(problem)]
        past = table.array(self.everyone, range(problem.timeline[0], problem.first_week))
        self.notes += edited_history(problem, past[self.rows])

    def check_tasks(self, table: HoursTable, allowed: Tolerances) -> None:
        """Audit the hours by task, if the plan has them, and the extensions' constraints."""
        problem = self.problem
        judged = self.weekly
        if table.tasks:
            split = np.stack([self.hours_ahead(table, task) for task in problem.tasks], axis=1)
            found = audit_tasks(problem, split)
            self.breaches += [breach for breach in found if breach not in self.breaches]
            self.exported = split.sum(axis=1)
            # Hours by task count only as long as they still add up to the weeks, which an edit ends.
            if np.allclose(split.sum(axis=1), self.weekly, 0, SLACK):
                judged = split
        self.breaches += audit_extensions(problem, judged, allowed)


def choose(study: Study, arguments: Namespace, recorded: dict[str, str]) -> tuple[Scenario, str]:
    """Return the scenario and the operator to audit for: the options', or else those that the plan records."""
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
    """Return the plan's γ if its operator is an extension's, whose rows may depend on it."""
    if operator not in scenario.extended.operators or not scenario.takes_gamma(operator):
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
    """Raise an InputError unless the plan has the scenario's workers, weeks and tasks."""
    problem = scenario.problem
    workers = scenario.workforce.files.roster.workers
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
    """Return an error message for each task of the table that the problem lacks."""
    known = set(map(name_key, problem.tasks))
    return [
        f'{table.label}: "{task}" is not a task in the study.'
        for task in table.tasks
        if task not in known
    ]


def edited_history(problem: WorkforceProblem, past: Floats) -> list[str]:
    """Return a note for each past week in which the plan has other hours than were worked."""
    return [
        f'History: worker "{problem.workers[i]}", week {problem.shown(problem.timeline[t])}: the plan has '
        f"{hours(past[i, t])}, but the {hours(problem.history.worked[i, t])} worked are what counts."
        for i, t in np.argwhere(np.abs(past - problem.history.worked) > SLACK)
    ]


def cover(
    problem: WorkforceProblem, scenario: Scenario, weekly: Floats, exported: Floats | None
) -> Iterator[str]:
    """Yield sentences on the demand that the plan leaves uncovered, and on what edits did to that.

    A workbook's hours by task do not follow an edit, so they still show the plan as `exported`.
    """
    assignment = Assignment(problem)
    people = problem.counts[:, None]

    supplying = bool(scenario.extended.supplying)
    if supplying and short_with_supply(problem, weekly, least_hours=True) is None:
        yield "Its cover cannot be told, since no supply keeps the extensions' constraints with these hours."
        return

    def hours_short(by_week: Floats, least_hours: bool) -> Floats:
        supplied = short_with_supply(problem, by_week, least_hours) if supplying else None
        if supplied is None:
            return assignment.hours_short(by_week * people, problem.forecast, least_hours)
        return supplied

    def measured(by_week: Floats) -> tuple[float, float, float, float]:
        short = hours_short(by_week, least_hours=True)
        evenly = hours_short(by_week, least_hours=False)
        money = (
            sum(measures.costs(problem, by_week[:, None], short).values())
            if problem.goal.costs
            else 0
        )
        worst = shortage_figures(paper_problem(problem), evenly).mrcs
        return (
            short.sum(),
            worst,
            measures.hours_above(problem, by_week[:, None], problem.limits.year_min),
            money,
        )

    now = measured(weekly)
    chosen = "tasks and the extensions' supply" if supplying else "tasks"
    yield f'With {chosen} assigned at best, it leaves {hours(now[0])} of the demand "{scenario.demand}" uncovered.'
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
