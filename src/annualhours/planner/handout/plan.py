"""This makes a cell's plan ready to hand out: rounded, audited, and with each person's account."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.core.audit import Breach
from annualhours.core.problem import Tolerances
from annualhours.errors import InputError, SolverError
from annualhours.planner.handout.day_rounding import round_days, within_days
from annualhours.planner.handout.extension_rounding import round_keeping
from annualhours.planner.handout.rounding import round_temporary
from annualhours.reading.keys.year import Year
from annualhours.study.carried_over import is_provisional
from annualhours.study.contracted_staff import Workforce
from annualhours.study.scenario import Scenario
from annualhours.text.phrases import abridged
from annualhours.text.phrases import hours as h
from annualhours.workforce import measures
from annualhours.workforce.account.account import Account, account_of
from annualhours.workforce.audit import audit, audit_history, audit_tasks
from annualhours.workforce.costs.audit import audit_temporary
from annualhours.workforce.days.audit import audit_days
from annualhours.workforce.days.data import Days, short_by_day
from annualhours.workforce.days.split import Split
from annualhours.workforce.extension_audit import audit_extensions
from annualhours.workforce.history.freezing import freeze_weeks, unkeepable_frozen_weeks
from annualhours.workforce.problem import WorkforceProblem


@dataclass(frozen=True, eq=False)
class Handout:
    """This is a plan as staff receive it, with the facts and notes that go with it."""

    problem: WorkforceProblem  # with its leave placed
    workforce: Workforce
    hours: Floats  # by worker, task and week ahead
    facts: dict[str, Any]
    notes: list[str]
    days: Days | None = None
    daily: Floats | None = None  # by worker, task, week ahead and day
    agreed: Flags | None = None  # by worker: their proposed leave
    provisional: bool = False  # the opening balances are, as last year is not over

    @property
    def year(self) -> Year:
        return self.workforce.days.year

    @cached_property
    def rows(self) -> list[int]:
        """Return the place in the roster of each worker of the plan."""
        return self.workforce.rows_of(self.problem)

    @cached_property
    def names(self) -> list[str]:
        """Return what people read for each worker of the plan, which is their name if the staff table has one."""
        names = self.workforce.files.roster.display_names
        return [names[worker] for worker in self.problem.workers]

    @cached_property
    def account(self) -> Account:
        """Return each worker's account of the whole year, if they work as planned."""
        credit = self.workforce.terms.absence.credit[self.rows]
        return account_of(self.problem, self.hours.sum(axis=1).round(9), credit)

    def is_agreed(self, i: int) -> bool:
        """Return whether a worker's proposed leave is agreed."""
        return self.agreed is not None and bool(self.agreed[i])

    @cached_property
    def proposed(self) -> Floats:
        """Return the proposed leave by worker and day of the timeline."""
        return self.workforce.proposed_days(self.problem)


def hand_out(
    scenario: Scenario,
    exact: WorkforceProblem,
    hours: Floats,
    tolerances: Tolerances,
    step: float,
    cell: dict[str, Any],
    split: Split | None = None,
) -> Handout:
    """Return the plan rounded to `step` and audited. `exact` has its leave placed, and `split` has the days."""
    if exact.supplied is not None and exact.supplied.any():
        raise InputError(
            f"The plan cannot be handed out: {scenario.objection('export')} "
            "Its exact hours are in the cell's plan.parquet, and the supply in its coverage.parquet."
        )
    problem = replace(exact, temporary=round_temporary(exact, step))
    days = scenario.days_with_leave(exact)
    short = measures.hours_short(exact, hours)
    facts = cell | {"step": step} | worst_shortage(exact, short)
    daily = None
    if days and split and split.hours is not None and split.short is not None:
        daily, breaches = rounded_days(problem, days, split.hours, step, tolerances)
        rounded = daily.sum(axis=3).round(9)
        after = short_by_day(problem, days, daily).sum()
        notes = notes_on(problem, split.short.sum(), after, daily.sum(axis=1), step)
        notes += abridged((split.message or "").splitlines(), 50)
    else:
        breaches = []
        rounded = round_keeping(freeze_weeks(problem), hours, step, tolerances)
        after = measures.hours_short(problem, rounded).sum()
        notes = notes_on(problem, short.sum(), after, rounded.sum(axis=1), step)
    breaches += audit(problem, rounded.sum(axis=1), tolerances.year_max, tolerances.year_min)
    breaches += audit_extensions(problem, rounded, tolerances)
    if breaches := breaches + audit_tasks(problem, rounded) + audit_temporary(problem):
        raise SolverError(f"The rounded plan failed its audit: {breaches[0].text(problem)}")
    notes = list(map(scenario.workforce.with_names, notes))
    provisional = is_provisional(scenario)
    return Handout(
        problem, scenario.workforce, rounded, facts, notes, days, daily, None, provisional
    )


def rounded_days(
    problem: WorkforceProblem, days: Days, exact: Floats, step: float, tolerances: Tolerances
) -> tuple[Floats, list[Breach]]:
    """Return hours by day rounded to the step, and the limits on days that they break.

    They stay exact if rounding them would break an extension's constraint on tasks.
    """
    fitted = within_days(freeze_weeks(problem), days, exact)
    weeks = round_keeping(fitted, exact.sum(axis=3), step, tolerances).sum(axis=1)
    daily = round_days(problem, days, exact, weeks, step)
    if audit_extensions(problem, daily.sum(axis=3), tolerances):
        daily = exact
        weeks = exact.sum(axis=(1, 3))
    return daily, audit_days(problem, days, daily.sum(axis=1), weeks)


def worst_shortage(problem: WorkforceProblem, short: Floats) -> dict[str, Any]:
    """Return the year's worst relative shortage and its first week, which the next replan must know."""
    relative = (short / np.maximum(problem.forecast, 1e-9)).max(axis=0).round(7)
    if (earlier := problem.goal.worst_so_far) >= relative.max():
        return {"worst shortage": earlier, "worst first in week": 0} if earlier else {}
    return {
        "worst shortage": float(relative.max()),
        "worst first in week": int(problem.weeks[relative.argmax()]),
    }


def notes_on(
    problem: WorkforceProblem, before: float, after: float, rounded: Floats, step: float
) -> list[str]:
    """Return notes on what rounding cost, and on limits that could not be kept. `rounded` is by week or by day."""
    steps = rounded.reshape(len(rounded), -1) / step
    spans = "weeks" if rounded.ndim == 2 else "days"
    return [
        f"Rounded to {step:g} h, the plan leaves {h(after)} of demand uncovered ({h(before)} before rounding).",
        *(
            f'worker "{problem.workers[i]}": some {spans} are not a multiple of {step:g} h, as none keeps the limits.'
            for i in np.flatnonzero((np.abs(steps - steps.round()) > 1e-5).any(axis=1))
        ),
        *(f"History: {breach.text(problem)}" for breach in audit_history(problem)),
        *(breach.text(problem) for breach in unkeepable_frozen_weeks(problem)),
    ]
