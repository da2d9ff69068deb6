"""A whole plan is split into days here, and the days are audited."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import Breach
from annualhours.core.outcome import INFEASIBLE, OPTIMAL, TIME_LIMIT
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import OutOfTime
from annualhours.errors import SolverError
from annualhours.text.phrases import abridged, counted
from annualhours.text.phrases import hours as h
from annualhours.workforce import measures
from annualhours.workforce.audit import audit, audit_tasks
from annualhours.workforce.days.audit import audit_days
from annualhours.workforce.days.data import Days
from annualhours.workforce.days.hours import shifted_to_total
from annualhours.workforce.days.lawful import NoLawfulDays, lawful_weeks, limit_names
from annualhours.workforce.days.week_by_week import FoundDays, split_weeks
from annualhours.workforce.days.weekends import free_weekend_figures, weekend_bound
from annualhours.workforce.days.worker import WorkerDays
from annualhours.workforce.extension_audit import audit_extensions
from annualhours.workforce.problem import WorkforceProblem

SAME = 1e-3  # hours in any week, within which two plans are one


@dataclass(frozen=True)
class Split:
    """This holds a plan's hours by day, or the reason why it has none."""

    status: str
    message: str | None = None  # which weeks had to change their hours, or why there are no days
    hours: Floats | None = None  # by worker, task, week ahead and day
    short: Floats | None = None  # by task, week ahead and day
    bound: float | None = None  # no split of these weeks leaves fewer hours short
    # These are about weekends, and about annual hours, which days can move.
    figures: dict[str, float] = field(default_factory=dict)


def split_plan(
    problem: WorkforceProblem,
    days: Days,
    by_task: Floats,
    tolerances: Tolerances,
    time_limit: float | None,
) -> Split:
    """Split a plan's hours, which are by worker, task and week, into days."""
    deadline = time.monotonic() + (time_limit or np.inf)
    planned = by_task.sum(axis=1)

    def split_within(limits: Days) -> FoundDays:
        workers = [WorkerDays(limits, i, longest) for i, longest in enumerate(limits.longest)]
        weekly = lawful_weeks(problem, workers, planned, tolerances, deadline)
        return split_weeks(problem, limits, workers, by_task, weekly, deadline)

    try:
        found = split_within(days)
        figures = measures.annual_figures(problem, found.hours.sum(axis=3))
        figures |= free_weekend_figures(days, found.hours.sum(axis=1))
        if days.weekend_limits:
            short = least = found.short.sum()
            if short > found.bounds.sum() + SAME or not np.array_equal(found.weekly, planned):
                least = split_within(replace(days, weekend_limits=None)).short.sum()
            figures["hours_short_for_weekends"] = round(max(float(short - least), 0.0), 4)
    except NoLawfulDays as worker:
        why = f'worker "{worker}": no days within {limit_names(days)} keep their other limits.'
        if days.weekend_limits:
            why += " If they work only at weekends, give them weekends_in_a_row 52 "
            why += "and free_sundays 0 in the staff table."
        return Split(INFEASIBLE, why)
    except OutOfTime:
        why = f"Splitting into days stopped at the time limit of {time_limit:g} s."
        return Split(TIME_LIMIT, why)
    if broken := audit_extensions(problem, found.hours.sum(axis=3), tolerances):
        why = "Splitting into days moves hours between weeks or tasks, and here that breaks an extension:"
        return Split(INFEASIBLE, with_breaches(why, problem, broken))
    check_days(problem, days, found, tolerances)
    return Split(
        OPTIMAL,
        changed_weeks(problem, planned, found.weekly) or None,
        found.hours.round(9) + 0.0,
        found.short.round(6) + 0.0,
        round(weekend_bound(problem, days, found.weekly, found.bounds), 5),
        figures,
    )


def check_days(
    problem: WorkforceProblem, days: Days, found: FoundDays, tolerances: Tolerances
) -> None:
    """Raise a SolverError unless the days pass the audits of days, of tasks and of weeks."""
    breaches = [
        *audit_days(problem, days, found.hours.sum(axis=1), found.weekly),
        *audit_tasks(problem, found.hours.sum(axis=3)),
        *audit(problem, found.hours.sum(axis=(1, 3)), tolerances.year_max, tolerances.year_min),
    ]
    if breaches:
        heading = f"The days failed their audit, in {counted(len(breaches), 'place')}:"
        raise SolverError(with_breaches(heading, problem, breaches))


def with_breaches(heading: str, problem: WorkforceProblem, breaches: list[Breach]) -> str:
    return "\n".join([heading, *abridged([breach.text(problem) for breach in breaches], 10)])


def changed_weeks(problem: WorkforceProblem, planned: Floats, weekly: Floats) -> str:
    """Return a line for each week whose `planned` hours had to change."""
    lines = []
    for i, t in np.argwhere(np.abs(weekly - planned) > 0.005):
        text = f"goes from {h(planned[i, t])} to {h(weekly[i, t])}, so that every week has lawful days."
        lines.append(Breach(problem.workers[i], int(problem.weeks[t]), "days", text).text(problem))
    return "\n".join(lines)


def refitted(split: Split, days: Days, change: Floats) -> Split:
    """Return the same days for a plan that is all but the same, with this `change` to each week's hours."""
    if split.hours is None:
        return split
    daily = split.hours.sum(axis=1)
    low = (daily > 0) * np.minimum(days.day_min[:, None, None], daily)
    high = (daily > 0) * days.longest
    fitted = shifted_to_total(daily, low, high, daily.sum(axis=2) + change)
    hours = split.hours * (fitted / np.maximum(daily, 1e-12))[:, None]
    return replace(split, hours=hours.round(9) + 0.0)
