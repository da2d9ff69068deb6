"""This gathers a problem's demand by date, and the days on which each worker can work."""

from datetime import date

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.findings import Findings
from annualhours.reading.demand.table import DemandTable
from annualhours.reading.keys.values import name_key
from annualhours.reading.tables.headings import quoted
from annualhours.study.contracted_staff import Workforce
from annualhours.study.weekends import weekends_of
from annualhours.text.phrases import hours as h
from annualhours.workforce.days.data import Days
from annualhours.workforce.problem import WorkforceProblem


def days_of(
    problem: WorkforceProblem, workforce: Workforce, table: DemandTable, findings: Findings
) -> Days | None:
    """Return the problem's days, or None if the study has no key `days`."""
    limits = workforce.day_limits
    days = workforce.days
    rows = workforce.rows_of(problem)
    if limits is None and table.weekdays is None:
        return None
    tasks = [list(map(name_key, table.tasks)).index(name_key(task)) for task in problem.tasks]
    scale = np.divide(
        problem.demand, table.hours[tasks], where=problem.demand > 0, out=0 * problem.demand
    )
    demand = (table.by_day(days.year)[tasks] * scale[:, :, None])[:, problem.first_week - 1 :]
    first = days.year.origin + 7 * (problem.first_week - 1)

    def ahead(daily: np.ndarray) -> Floats:
        return daily.reshape(len(daily), -1, 7)[rows, problem.ahead]

    if limits is None:
        warn_of_closed_days(problem, demand, ahead(days.open), first, findings)
        return None
    files = workforce.files
    rules, past, most_days = limits
    earlier = past.handed_out
    if earlier is None and problem.previous.frozen_weeks and files.previous:
        findings.note(
            f"{files.previous.hours.label}: has no days, so the frozen weeks keep only their hours."
        )
    return Days(
        first,
        demand,
        ahead(days.free),
        most_days[rows, problem.ahead],
        rules.day_min[rows],
        rules.day_max[rows],
        rules.in_a_row[rows],
        past.run[rows],
        None if earlier is None else ahead(earlier),
        past.spilt[rows] if past.spilt.any() else None,
        *weekends_of(workforce, rows, findings),
    )


def warn_of_closed_days(
    problem: WorkforceProblem, demand: Floats, working: Floats, first: int, findings: Findings
) -> None:
    """Warn of demand on days on which no one who can do it works, which a plan by weeks cannot see."""
    able = np.einsum("ij,itd->jtd", problem.efficiency, working) > 0
    lost = (
        demand * ~able * able.any(axis=2, keepdims=True)
    )  # a whole week without anyone shows as short
    if lost.sum() > 0.005:
        day = date.fromordinal(first + int(lost.sum(axis=0).ravel().argmax()))
        tasks = quoted(np.array(problem.tasks)[lost.any(axis=(1, 2))][:5])
        findings.warn(
            f"{h(lost.sum())} of the demand for {tasks} fall on days on which no one who can do it works, such as "
            f"{day:%A} {day}. A plan by weeks counts them as covered. Set days, or correct the working_days."
        )
