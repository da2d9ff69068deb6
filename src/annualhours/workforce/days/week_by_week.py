"""The weeks are split into days one after another. What a worker takes in one decides their options in the next."""

import time
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.core.solvers.engine import OutOfTime
from annualhours.workforce.days.choosing import PatternChooser, WeekChoices
from annualhours.workforce.days.data import PATTERNS, Days, pattern_of
from annualhours.workforce.days.habits import Habits
from annualhours.workforce.days.hours import DayHours, WeekDemand, shifted_to_total
from annualhours.workforce.days.weekends import WeekendQuotas, with_free_weekends
from annualhours.workforce.days.worker import WorkerDays
from annualhours.workforce.problem import WorkforceProblem


class FoundDays(NamedTuple):
    """These are the days that were found for some weekly hours, before their audit."""

    weekly: Floats
    hours: Floats  # by worker, task, week and day
    short: Floats  # by task, week and day
    bounds: Floats  # by week: the hours short if a day could have any length up to day_max


class WorkerProgress:
    """This follows one worker through the weeks, and offers only patterns after which their year still works."""

    def __init__(self, worker: WorkerDays, weekly: Floats, frozen_weeks: int) -> None:
        days = worker.days
        self.worker = worker
        self.weekly = weekly
        self.frozen_weeks = frozen_weeks
        self.previous = np.full(worker.longest.shape, np.nan)
        if days.previous is not None:
            self.previous = days.previous[worker.row] * (worker.longest > 0)
        self.costs = worker.sunday_costs(weekly)
        self.hold_frozen_days()
        self.sundays_needed = worker.costs_to_go(self.costs)
        self.sundays_left = worker.sundays
        self.state = worker.steps.start
        self.takes_weekend = PATTERNS @ days.weekend

    def hold_frozen_days(self) -> None:
        """Bar all patterns but the previous plan's, in each week where the rest of the year then still works."""
        for t, before in enumerate(self.previous[: self.frozen_weeks]):
            if not np.isnan(before).any():
                unbarred = self.costs[t].copy()
                held = pattern_of((before > 0) | self.worker.spilt[t])
                self.costs[t, np.arange(len(PATTERNS)) != held] = np.inf
                if not self.worker.has_lawful_year(self.costs):
                    self.costs[t] = unbarred

    def is_settled(self, t: int) -> bool:
        """Return whether week `t` has about the hours that the previous plan had days for."""
        return bool(abs(self.previous[t].sum() - self.weekly[t]) <= 1)

    def options(self, t: int, habits: Habits, claim: float) -> WeekChoices:
        """Return the worker's choices for week `t`, given their `claim` to a free weekend."""
        worker = self.worker
        before = self.previous[t]
        sundays = worker.costs_from(self.state, self.costs[t], self.sundays_needed[t + 1])
        patterns = np.flatnonzero(sundays <= self.sundays_left)
        low = (PATTERNS[patterns] & ~worker.spilt[t]) * worker.day_min
        high = PATTERNS[patterns] * worker.longest[t]
        level = shifted_to_total(np.where(np.isnan(before), 0, before), low, high, self.weekly[t])
        if t < self.frozen_weeks and len(level) == 1 and np.allclose(level, before):
            low = high = level
        weekends = self.takes_weekend[patterns] + 0.5 * self.needs_next_weekend(t, patterns)
        dislike = habits.dislike(worker.row, t, patterns, self.weekly[t], claim * weekends)
        return WeekChoices(patterns, dislike, low, high, level, self.weekly[t])

    def needs_next_weekend(self, t: int, patterns: Ints) -> Flags:
        """Return whether each pattern ends on so long a run that the next week cannot do with weekdays alone."""
        if t + 1 == len(self.costs):
            return np.zeros(len(patterns), dtype=bool)
        _, following, barred = self.worker.steps
        weekdays_only = (self.costs[t + 1] < np.inf) & ~self.takes_weekend
        by_state = np.all(barred[:, weekdays_only] > 0, axis=1)
        return np.asarray(by_state[following[self.state, patterns]])

    def take(self, pattern: int) -> None:
        self.state = int(self.worker.steps.following[self.state, pattern])
        self.sundays_left -= int(PATTERNS[pattern, self.worker.days.sunday])


def split_weeks(
    problem: WorkforceProblem,
    days: Days,
    workers: list[WorkerDays],
    by_task: Floats,
    weekly: Floats,
    deadline: float,
) -> FoundDays:
    """Return days for `weekly` hours that are known to have lawful ones. `by_task` is the plan behind those."""
    hours = np.zeros((*by_task.shape, 7))
    short = np.zeros(days.demand.shape)
    bounds = np.zeros(weekly.shape[1])
    frozen_weeks = problem.previous.frozen_weeks
    people = [WorkerProgress(worker, weekly[worker.row], frozen_weeks) for worker in workers]
    habits = Habits(days, weekly, problem.counts)
    quotas = WeekendQuotas(problem, days, by_task) if days.weekend_limits else None
    has_weekends = days.longest[:, :, days.weekend].any()
    longest = np.array([worker.longest for worker in workers])
    # Each use has a program to itself, so that it starts from the basis of its last solve.
    programs: dict[bytes, list[DayHours]] = {}  # by the week's skills
    with ExitStack() as stack:
        for t, week in enumerate(week_demands(problem, days, by_task)):
            if time.monotonic() > deadline:
                raise OutOfTime
            staff = problem.in_week(t)
            if (skills := staff.efficiency.tobytes()) not in programs:
                made = DayHours(staff), DayHours(staff), DayHours(staff, days.weekend)
                programs[skills] = [stack.enter_context(closing(program)) for program in made]
            for_choices, for_bound, for_weekends = programs[skills]
            relaxed = for_bound.solve_any_days(
                week, weekly[:, t], longest[:, t], for_bound.cover_costs
            )
            bounds[t] = relaxed.short.sum()

            chooser = PatternChooser(
                staff, for_choices, week, options_in(t, people, habits, quotas)
            )
            settled = np.array([person.is_settled(t) for person in people])
            if has_weekends:
                patterns, solved = with_free_weekends(
                    chooser, for_weekends, days.weekend, habits.claims, by_task[:, :, t], settled
                )
            else:
                patterns, solved = chooser.choose(by_task[:, :, t], settled, bounds[t])

            worked = PATTERNS[patterns]
            hours[:, :, t] = solved.hours * worked[:, None]  # a day off has no noise
            short[:, t] = np.maximum(solved.short, 0)
            habits.note(t, worked)
            for person, pattern in zip(people, patterns.tolist(), strict=True):
                person.take(pattern)
            if quotas:
                quotas.note(worked)
    return FoundDays(weekly, hours, short, bounds)


def week_demands(problem: WorkforceProblem, days: Days, by_task: Floats) -> list[WeekDemand]:
    """Return each week's demand by day, and the even share of it that the plan's hours can cover."""
    cover = np.einsum("i,ijt,ijt->jt", problem.counts, problem.skills, by_task)
    shares = np.minimum(cover / np.maximum(days.demand.sum(axis=2), 1e-9), 1)
    even = days.demand * shares[:, :, None]
    temporary = problem.temporary_cover
    return [
        WeekDemand(days.demand[:, t], even[:, t], temporary[:, t]) for t in range(cover.shape[1])
    ]


def options_in(
    t: int, people: list[WorkerProgress], habits: Habits, quotas: WeekendQuotas | None
) -> list[WeekChoices]:
    """Return each worker's choices for week `t`, without the weekends and Sundays that the quotas keep free."""
    claims = habits.claims
    options = [person.options(t, habits, claims[i]) for i, person in enumerate(people)]
    if quotas:
        sundays_left = np.array([person.sundays_left for person in people])
        weekend_off, sunday_off = quotas.resting(t, habits.running, sundays_left, claims)
        for off, days in zip((weekend_off, sunday_off), quotas.days_of, strict=True):
            for i in np.flatnonzero(off).tolist():
                options[i] = options[i].only(~(PATTERNS[options[i].patterns] @ days))
    return options
