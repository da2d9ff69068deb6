"""The weeks in turn: each worker's lawful patterns, the choice among them, and what that leaves for the next."""

import time
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.core.solvers.engine import OutOfTime
from annualhours.workforce.days.choosing import Chooser, WeekChoices
from annualhours.workforce.days.data import PATTERNS, Days, number_of
from annualhours.workforce.days.habits import Habits
from annualhours.workforce.days.hours import DayHours, WeekDemand, filled
from annualhours.workforce.days.weekends import Pacing, with_free_weekends
from annualhours.workforce.days.worker import Worker
from annualhours.workforce.problem import WorkforceProblem


class Turns(NamedTuple):
    hours: Floats  # by worker, task, week and day
    short: Floats
    bounds: Floats  # by week: the hours short if a day could have any length up to day_max


class Course:
    """One worker's way through the weeks."""

    def __init__(
        self, worker: Worker, weekly: Floats, previous: Floats | None, frozen_weeks: int
    ) -> None:
        self.worker, self.weekly, self.frozen_weeks = worker, weekly, frozen_weeks
        self.previous = (
            np.full(worker.longest.shape, np.nan)
            if previous is None
            else previous * (worker.longest > 0)
        )
        self.costs = worker.sunday_costs(weekly)
        self.hold_frozen_days()
        self.prospects = worker.prospects(self.costs)
        self.state, self.sundays = worker.start, worker.sundays
        self.takes_weekend = PATTERNS @ worker.weekend

    def hold_frozen_days(self) -> None:
        """Bar all patterns but the previous plan's, in each week where the rest of the year then still works."""
        for t, before in enumerate(self.previous[: self.frozen_weeks]):
            if not np.isnan(before).any():
                others = self.costs[t].copy()
                self.costs[t, np.arange(128) != number_of((before > 0) | self.worker.spilt[t])] = (
                    np.inf
                )
                if not self.worker.can_keep(self.costs):
                    self.costs[t] = others

    def is_settled(self, t: int) -> bool:
        """Whether the week has about the hours that the previous plan had days for."""
        return bool(abs(self.previous[t].sum() - self.weekly[t]) <= 1)

    def options(self, t: int, habits: Habits, claim: float) -> WeekChoices:
        own, before = self.worker, self.previous[t]
        patterns = np.flatnonzero(
            own.outlook(self.costs[t], self.prospects[t + 1], self.state) <= self.sundays
        )
        low = (PATTERNS[patterns] & ~own.spilt[t]) * own.day_min
        high = PATTERNS[patterns] * own.longest[t]
        level = filled(
            np.nan_to_num(before) + 0 * low, low, high, np.full(len(low), self.weekly[t])
        )
        if t < self.frozen_weeks and len(level) == 1 and np.allclose(level, before):
            low = high = level
        weekends = self.takes_weekend[patterns] + 0.5 * self.bars_next_weekend(t, patterns)
        dislike = habits.dislike(own.number, t, patterns, self.weekly[t], claim * weekends)
        return WeekChoices(patterns, dislike, low, high, level, self.weekly[t])

    def bars_next_weekend(self, t: int, patterns: Ints) -> np.ndarray:
        """A long run at the end of this week may leave no room for five weekdays in the next."""
        if t + 1 == len(self.costs):
            return np.zeros(len(patterns))
        free = np.flatnonzero((self.costs[t + 1] < np.inf) & ~self.takes_weekend)
        return (
            self.worker.barred[self.worker.following[self.state, patterns][:, None], free] > 0
        ).all(axis=1)

    def take(self, pattern: int) -> None:
        self.state = int(self.worker.following[self.state, pattern])
        self.sundays -= int(PATTERNS[pattern, self.worker.sunday])


def weeks_in_turn(
    problem: WorkforceProblem,
    days: Days,
    workers: list[Worker],
    by_task: Floats,
    weekly: Floats,
    deadline: float,
) -> Turns:
    found = Turns(
        np.zeros((*by_task.shape, 7)), np.zeros(days.demand.shape), np.zeros(weekly.shape[1])
    )
    courses = [
        Course(
            own,
            weekly[i],
            None if days.previous is None else days.previous[i],
            problem.previous.frozen_weeks,
        )
        for i, own in enumerate(workers)
    ]
    habits = Habits(days, weekly, problem.counts)
    pacing = Pacing(problem, days, by_task) if days.weekend_limits else None
    spares_weekends = bool(days.longest[:, :, days.weekend].any())
    cover = np.einsum("i,ijt,ijt->jt", problem.counts, problem.skills, by_task)
    shares = np.minimum(cover / np.maximum(days.demand.sum(axis=2), 1e-9), 1)
    with ExitStack() as stack:
        programs: dict[bytes, list[DayHours]] = {}  # by the week's skills
        for t in range(weekly.shape[1]):
            if time.monotonic() > deadline:
                raise OutOfTime
            staff = problem.in_week(t)
            if (skills := staff.efficiency.tobytes()) not in programs:
                programs[skills] = [
                    stack.enter_context(closing(DayHours(staff, own)))
                    for own in (None, None, days.weekend)
                ]
            program, relaxed, sparing = programs[skills]
            week = WeekDemand(
                days.demand[:, t],
                days.demand[:, t] * shares[:, t, None],
                problem.temporary_cover[:, t],
            )
            longest = np.array([own.longest[t] for own in workers])
            anyhow = filled(0 * longest, 0 * longest, longest, weekly[:, t])
            found.bounds[t] = relaxed.solve(
                week, anyhow, 0 * longest, longest, relaxed.cover_costs
            ).short.sum()

            claims = habits.claims
            options = [own.options(t, habits, claims[i]) for i, own in enumerate(courses)]
            if pacing:
                sundays = np.array([own.sundays for own in courses])
                weekend, sunday = pacing.resting(t, habits.running, sundays, claims)
                for i, own in enumerate(courses):
                    if weekend[i]:
                        options[i] = options[i].only(~own.takes_weekend[options[i].patterns])
                    if sunday[i]:
                        options[i] = options[i].only(
                            ~PATTERNS[options[i].patterns, own.worker.sunday]
                        )
            chooser = Chooser(staff, program, week, options)
            settled = np.array([own.is_settled(t) for own in courses])
            if spares_weekends:
                chosen, solved = with_free_weekends(
                    chooser, sparing, days.weekend, claims, by_task[:, :, t], settled
                )
            else:
                chosen, solved = chooser.choose(by_task[:, :, t], settled, found.bounds[t])

            found.hours[:, :, t] = (
                solved.hours * PATTERNS[chosen][:, None]
            )  # a day off has no noise
            found.short[:, t] = np.maximum(solved.short, 0)
            habits.note(t, PATTERNS[chosen])
            for own, pattern in zip(courses, chosen.tolist(), strict=True):
                own.take(pattern)
            if pacing:
                pacing.note(PATTERNS[chosen] @ days.weekend, PATTERNS[chosen, workers[0].sunday])
    return found
