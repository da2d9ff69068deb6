"""This module holds hours by worker and week, as they were read from a timesheet or a plan."""

from dataclasses import dataclass, replace

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.reading.keys.sources import MOST_WEEKS
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year


@dataclass(frozen=True)
class HoursTable:
    """A table of hours has an entry, per person, for each worker, week or day, and task that is given."""

    label: str
    workers: Ints  # by their place in the roster
    weeks: Ints
    hours: Floats
    tasks: list[str]  # their keys; none if the table has no tasks
    task_of: Ints
    counts: dict[int, float]
    daily: bool = False
    dates: Ints | None = None  # of each entry, if they are days
    # By worker: last year's hours within week 1; NaN where there are none.
    spill: Floats | None = None
    spill_days: Flags | None = None  # the days of week 1 that they were worked on, if it says

    def by_day(self, workers: int, days: Ints, task: str | None = None) -> Floats:
        """Return the hours by worker, week and day, for whole weeks of `days`. A week without an entry is NaN."""
        hours = np.full((workers, len(days) // 7, 7), np.nan)
        if self.dates is not None and len(days):
            within = (self.dates >= days[0]) & (self.dates <= days[-1])
            week, day = np.divmod(self.dates[within] - days[0], 7)
            who = self.workers[within]
            of_task = np.array(
                [task is None or key == name_key(task) for key in self.tasks or [""]]
            )
            hours[who, week] = 0
            np.add.at(hours, (who, week, day), (self.hours * of_task[self.task_of])[within])
        return hours

    def days_covered(self, year: Year) -> tuple[Ints, Ints]:
        """Return the first and the last day that each entry stands for."""
        week_starts = year.origin + 7 * (self.weeks - 1)
        if self.dates is None:
            return week_starts, week_starts + 6
        dated = self.dates > 0
        return np.where(dated, self.dates, week_starts), np.where(
            dated, self.dates, week_starts + 6
        )

    def emptied(self) -> "HoursTable":
        """Return the table without any entries, but with its hours from before the start."""
        none = self.weeks[:0]
        return replace(
            self, workers=none, weeks=none, hours=self.hours[:0], task_of=none, dates=None
        )

    @property
    def slots(self) -> Ints:
        """Return a number for each entry, which is equal for those of the same worker and week."""
        return week_slots(self.workers, self.weeks)

    def with_entries(self, other: "HoursTable", chosen: Flags) -> "HoursTable":
        """Return the table with the `chosen` entries of another. Beside days, a whole week's entry has the date 0."""
        dates = [0 * table.weeks if table.dates is None else table.dates for table in (self, other)]
        spill = other.spill if self.spill is None else self.spill
        if self.spill is not None and other.spill is not None:
            spill = np.where(np.isnan(self.spill), other.spill, self.spill)
        return replace(
            self,
            workers=np.append(self.workers, other.workers[chosen]),
            weeks=np.append(self.weeks, other.weeks[chosen]),
            hours=np.append(self.hours, other.hours[chosen]),
            dates=None
            if self.dates is None and other.dates is None
            else np.append(dates[0], dates[1][chosen]),
            task_of=np.append(self.task_of, 0 * other.task_of[chosen]),
            spill=spill,
            spill_days=other.spill_days if self.spill_days is None else self.spill_days,
        )

    def filled_from(self, other: "HoursTable", before: int) -> "HoursTable":
        """Return the table with each week, up to but without `before`, that only `other` has for a worker."""
        return self.with_entries(other, ~np.isin(other.slots, self.slots) & (other.weeks < before))

    def array(self, workers: int, weeks: range, task: str | None = None) -> Floats:
        """Return the hours by worker and week, with NaN where the table has none."""
        chosen = (self.weeks >= weeks.start) & (self.weeks < weeks.stop)
        if task is not None:
            chosen &= np.array([key == name_key(task) for key in self.tasks or [""]])[self.task_of]
        hours = np.full((workers, len(weeks)), np.nan)
        places = self.workers[chosen], self.weeks[chosen] - weeks.start
        hours[places] = 0
        np.add.at(hours, places, self.hours[chosen])
        return hours


def week_slots(workers: Ints, weeks: Ints) -> Ints:
    """Return one number for each pair of a worker and a week."""
    return workers * (2 * MOST_WEEKS + 1) + weeks


def day_slots(workers: Ints, days: Ints) -> Ints:
    """Return one number for each pair of a worker and a day."""
    return workers * 10**7 + days
