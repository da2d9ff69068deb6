"""This finds the days on which each worker is under contract and could work, before any absence."""

from functools import cached_property

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.days import NEVER
from annualhours.reading.staff.roster import Roster


class Contracts:
    """This holds arrays by contract. A worker has one or several, each in force until the next begins."""

    def __init__(self, roster: Roster, per_week: Ints | None) -> None:
        self.worker, rows, table = roster.periods
        self.working = table.working[rows]
        self.employed = table.employed[rows]
        self.per_week = np.minimum(self.working.sum(axis=1), 7 if per_week is None else per_week)
        self.is_first = np.diff(self.worker, prepend=-1) > 0
        self.last = np.flatnonzero(np.append(self.is_first[1:], True))  # of each worker
        self.order = self.worker * 4 * NEVER + np.where(self.is_first, -NEVER, self.employed[:, 0])

    def on(self, workers: Ints, days: Ints) -> Ints:
        """Return the contract that is in force for each pair of a worker and a day."""
        return np.searchsorted(self.order, workers * 4 * NEVER + days, side="right") - 1

    def weeks(self, year: Year, stop: Ints) -> tuple[Floats, Floats]:
        """Return each contract's share of the year and its weeks less public holidays, if it lasted until `stop`."""
        days = np.arange(year.first, year.stop)
        working = self.working[:, (days - 1) % 7]
        length = self.working.sum(axis=1)
        employed = working & (days >= self.employed[:, :1]) & (days < stop[:, None])
        share = employed.sum(axis=1) / length / np.maximum(working.sum(axis=1) / length, 1e-9)
        return share, (employed & ~year.is_holiday(days, self.working[:, None, :])).sum(
            axis=1
        ) / length


class WorkingDays:
    """This says on which days each worker could work. Arrays are by worker and day of the timeline."""

    def __init__(self, roster: Roster, year: Year, timeline: range, per_week: Ints | None) -> None:
        self.year = year
        self.days = days = year.days(timeline)
        self.contracts = Contracts(roster, per_week)
        everyone = np.arange(len(roster.workers))[:, None]
        self.contract = self.contracts.on(everyone, days)  # the one in force
        weekdays = self.contracts.working[self.contract]
        start, stop = np.moveaxis(self.contracts.employed[self.contract], 2, 0)
        self.working: Flags = self.contracts.working[self.contract, (days - 1) % 7]
        self.under_contract = (days >= start) & (days < stop) & (days < year.stop)
        self.employed = self.working & self.under_contract
        self.open = self.employed & ~year.is_holiday(np.broadcast_to(days, start.shape), weekdays)
        # By worker and week: its working days, and the most of them that are worked.
        self.week_days = np.maximum(self.working.reshape(len(everyone), -1, 7).sum(axis=2), 1)
        most = self.contracts.per_week[self.contract].reshape(len(everyone), -1, 7).max(axis=2)
        self.per_week = np.minimum(self.week_days, most)

    @cached_property
    def in_year(self) -> Flags:
        """Return which days of the timeline belong to the year that is planned."""
        return (self.days >= self.year.first) & (self.days < self.year.stop)

    @cached_property
    def straddling(self) -> Flags:
        """Return which days of the timeline are last year's, but lie within week 1."""
        return (self.days >= self.year.origin) & (self.days < self.year.first)

    @cached_property
    def rotating(self) -> Flags:
        """Return, by worker and week, whether their days of rest move about among the working days."""
        return np.asarray(self.per_week < self.week_days)

    def by_week(self, daily: Floats | Flags) -> Floats:
        """Return shares of days as shares of each week. Last year's days are no part of week 1."""
        daily = daily * ~self.straddling
        return np.asarray(daily.reshape(len(daily), -1, 7).sum(axis=2) / self.week_days)

    def weeks(self, daily: Floats | Flags) -> Floats:
        """Return the number of weeks that these shares of days make within the year, by worker."""
        daily = daily * self.in_year
        usual = self.week_days[:, -1]
        # Stored checksums hold the bounds to the last bit, so the plain case keeps its order of sums.
        same = (self.week_days == usual[:, None]).all(axis=1)
        return np.where(same, daily.sum(axis=1) / usual, self.by_week(daily).sum(axis=1))

    def by_contract(self, values: Floats) -> Floats:
        """Return a value of each contract by worker and week. A week with two contracts gets their mean."""
        daily, working = (
            array.reshape(len(array), -1, 7) for array in (values[self.contract], self.working)
        )
        mean = np.where(working, daily, 0).sum(axis=2) / self.week_days
        return np.where((daily == daily[:, :, :1]).all(axis=2), daily[:, :, 0], mean)

    def each_day(self, weekly: Floats) -> Floats:
        """Return a value of each week repeated for its days, and 0 for last year's days in week 1."""
        return np.repeat(weekly, 7, axis=-1) * ~self.straddling
