"""A whole plan as days, week by week, audited."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import Breach
from annualhours.core.outcome import INFEASIBLE, OPTIMAL, TIME_LIMIT
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import Infeasible, OutOfTime
from annualhours.errors import SolverError
from annualhours.text.phrases import abridged, counted
from annualhours.text.phrases import hours as h
from annualhours.workforce import measures
from annualhours.workforce.audit import audit, audit_tasks
from annualhours.workforce.days.audit import audit_days
from annualhours.workforce.days.data import Days
from annualhours.workforce.days.hours import filled
from annualhours.workforce.days.lawful import limits_of, nearest_hours
from annualhours.workforce.days.turns import Turns, weeks_in_turn
from annualhours.workforce.days.weekends import fewest_free, weekend_bound
from annualhours.workforce.days.worker import Worker
from annualhours.workforce.extension_audit import audit_extensions
from annualhours.workforce.history.freezing import freeze_weeks
from annualhours.workforce.problem import WorkforceProblem

SAME = 1e-3  # hours in any week, within which two plans are one


@dataclass(frozen=True)
class Split:
    status: str
    message: str | None = None  # which weeks had to change their hours, or why there are no days
    hours: Floats | None = None  # by worker, task, week ahead and day
    short: Floats | None = None  # by task, week ahead and day
    bound: float | None = None  # no split of these weeks leaves fewer hours short
    figures: dict[str, float] = field(
        default_factory=dict
    )  # of weekends, and of annual hours, which days can move


class NoLawfulDays(Exception):
    """For the worker that it names."""


def lawful_weeks(
    problem: WorkforceProblem,
    workers: list[Worker],
    planned: Floats,
    tolerances: Tolerances,
    deadline: float,
) -> Floats:
    weekly = planned.copy()
    for i, own in enumerate(workers):
        if not own.can_keep(own.sunday_costs(planned[i])):
            alone = problem.take(np.array([i]), np.array([1]))
            try:
                weekly[i] = lawful_hours(own, alone, planned[i], tolerances, deadline)
            except Infeasible:
                raise NoLawfulDays(problem.workers[i]) from None
    return weekly


def in_days(
    problem: WorkforceProblem,
    days: Days,
    by_task: Floats,
    tolerances: Tolerances,
    deadline: float,
) -> tuple[Floats, Turns]:
    """The weekly hours that have lawful days, and those days."""
    workers = [Worker(days, i, longest) for i, longest in enumerate(days.longest)]
    weekly = lawful_weeks(problem, workers, by_task.sum(axis=1), tolerances, deadline)
    return weekly, weeks_in_turn(problem, days, workers, by_task, weekly, deadline)


def split_plan(
    problem: WorkforceProblem,
    days: Days,
    by_task: Floats,
    tolerances: Tolerances,
    time_limit: float | None,
) -> Split:
    deadline, planned = time.monotonic() + (time_limit or np.inf), by_task.sum(axis=1)
    try:
        weekly, (hours, short, bounds) = in_days(problem, days, by_task, tolerances, deadline)
        figures = measures.annual_figures(problem, hours.sum(axis=3)) | fewest_free(
            days, hours.sum(axis=1)
        )
        if days.weekend_limits:
            without = short
            if short.sum() > bounds.sum() + SAME or not np.array_equal(weekly, planned):
                unlimited = replace(days, weekend_limits=None)
                without = in_days(problem, unlimited, by_task, tolerances, deadline)[1].short
            figures["hours_short_for_weekends"] = round(
                max(float(short.sum() - without.sum()), 0.0), 4
            )
    except NoLawfulDays as worker:
        advice = " If they work only at weekends, give them weekends_in_a_row 52 and free_sundays 0 in the staff table."
        advice *= bool(days.weekend_limits)
        return Split(
            INFEASIBLE,
            f'worker "{worker}": no days within {limits_of(days)} keep their other limits.{advice}',
        )
    except OutOfTime:
        return Split(
            TIME_LIMIT, f"Splitting into days stopped at the time limit of {time_limit:g} s."
        )
    changes = []
    for i, t in np.argwhere(np.abs(weekly - planned) > 0.005):
        text = f"goes from {h(planned[i, t])} to {h(weekly[i, t])}, so that every week has lawful days."
        changes.append(
            Breach(problem.workers[i], int(problem.weeks[t]), "days", text).text(problem)
        )
    if broken := audit_extensions(problem, hours.sum(axis=3), tolerances):
        why = "Splitting into days moves hours between weeks or tasks, and here that breaks an extension:"
        return Split(
            INFEASIBLE, "\n".join([why, *abridged([own.text(problem) for own in broken], 10)])
        )
    breaches = audit_days(problem, days, hours.sum(axis=1), weekly) + audit_tasks(
        problem, hours.sum(axis=3)
    )
    if breaches := breaches + audit(
        problem, hours.sum(axis=(1, 3)), tolerances.year_max, tolerances.year_min
    ):
        faults = abridged([breach.text(problem) for breach in breaches], 10)
        raise SolverError(
            "\n".join(
                [f"The days failed their audit, in {counted(len(breaches), 'place')}:", *faults]
            )
        )
    return Split(
        OPTIMAL,
        "\n".join(changes) or None,
        hours.round(9) + 0.0,
        short.round(6) + 0.0,
        round(weekend_bound(problem, days, weekly, bounds), 5),
        figures,
    )


def lawful_hours(
    days: Worker, worker: WorkforceProblem, planned: Floats, tolerances: Tolerances, deadline: float
) -> Floats:
    """Frozen weeks give way only if nothing else can."""
    try:
        return nearest_hours(days, freeze_weeks(worker), planned, tolerances, deadline)
    except Infeasible:
        if not worker.previous.frozen_weeks:
            raise
    return nearest_hours(days, worker, planned, tolerances, deadline)


def refitted(split: Split, days: Days, change: Floats) -> Split:
    """The days of a plan that is all but the same, with this `change` to each week's hours."""
    if split.hours is None:
        return split
    daily = split.hours.sum(axis=1)
    low, high = (
        (daily > 0) * np.minimum(days.day_min[:, None, None], daily),
        (daily > 0) * days.longest,
    )
    fitted = filled(daily, low, high, daily.sum(axis=2) + change)
    hours = split.hours * (fitted / np.maximum(daily, 1e-12))[:, None]
    return replace(split, hours=hours.round(9) + 0.0)
