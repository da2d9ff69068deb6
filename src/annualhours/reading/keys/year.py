"""The study's calendar is counted in days. A day is its ordinal, so day 1 is a Monday."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from annualhours.core.arrays import Flags, Ints
from annualhours.reading.keys.calendar import DAYS, Calendar
from annualhours.reading.keys.public_holidays import Holiday, holidays_of
from annualhours.workforce.problem import iso_week


@dataclass(frozen=True)
class Year:
    """This is the study's calendar: its days, its weeks, and which days are worked."""

    start: date | None
    origin: int  # the first day of week 1, which `calendar.end` makes a Monday
    weeks: int | None  # None until the demand has said
    end: date | None
    working: tuple[bool, ...]  # from Monday
    public_holidays: str | None
    week_numbers: str | None = None
    timezone: str | None = None

    @classmethod
    def of(cls, calendar: Calendar) -> Self:
        start, end = calendar.start, calendar.end
        origin = start.toordinal() - start.weekday() * bool(end) if start else 1
        weeks = (
            (end.toordinal() - origin) // 7 + 1
            if end
            else calendar.weeks or (52 if start else None)
        )
        working = tuple(day in calendar.working_days for day in DAYS)
        return cls(
            start,
            origin,
            weeks,
            end,
            working,
            calendar.public_holidays,
            calendar.week_numbers,
            calendar.timezone,
        )

    @property
    def dated(self) -> bool:
        return self.start is not None

    @property
    def length(self) -> int:
        return self.weeks or 52

    @property
    def first(self) -> int:
        return self.start.toordinal() if self.start else self.origin

    @property
    def stop(self) -> int:
        """Return the day after the year's last."""
        return self.end.toordinal() + 1 if self.end else self.origin + 7 * self.length

    @property
    def last(self) -> date:
        return date.fromordinal(self.stop - 1)

    @property
    def week_one(self) -> date | None:
        return self.start and date.fromordinal(self.origin)

    @property
    def counts_iso_weeks(self) -> bool:
        return (
            date.fromordinal(self.origin + 3).isocalendar().week == 1
            or date.fromordinal(self.origin).isocalendar().week == 1
        )

    def first_day(self, week: int) -> date:
        return date.fromordinal(max(self.origin + 7 * (week - 1), self.first if week == 1 else 1))

    def named(self, day: int) -> date | str:
        return date.fromordinal(day) if self.dated else f"week {(day - self.origin) // 7 + 1}"

    def days(self, weeks: range) -> Ints:
        return self.origin + np.arange(7 * (weeks.start - 1), 7 * (weeks.stop - 1))

    @property
    def iso(self) -> bool:
        """Return whether people write, and read, ISO week numbers."""
        return self.week_numbers == "iso"

    def iso_week(self, week: int) -> tuple[int, int]:
        return iso_week(self.origin, week)

    def shown(self, week: int) -> int:
        """Return the number by which people know this week of the calendar."""
        return self.iso_week(week)[1] if self.iso else week

    def weeks_numbered(self, number: int) -> list[int]:
        """Return the calendar's weeks of this ISO number, the fullest first, or else the nearest."""
        near = [week for week in range(-52, self.length + 54) if self.iso_week(week)[1] == number]

        def days_inside(week: int) -> int:
            first = self.origin + 7 * (week - 1)
            return min(first + 7, self.stop) - max(first, self.first)

        near.sort(key=days_inside, reverse=True)
        return [week for week in near if days_inside(week) > 0] or near[:1]

    def span(self, first: int, last: int) -> tuple[int, int]:
        """Return the first and last week of a span in the study's keys, counted from the
        calendar's start.
        """
        if not self.iso:
            return first, last
        start = 1 if first == 1 else min(self.weeks_numbered(first), default=first)
        ends = [week for week in self.weeks_numbered(last) if week >= start]
        return max(start, 1), min(ends, default=max(last, self.length))

    def holidays(self, first: int, stop: int) -> list[Holiday]:
        if not self.public_holidays:
            return []
        years = range(date.fromordinal(first).year, date.fromordinal(stop).year + 1)
        return [
            holiday
            for holiday in holidays_of(self.public_holidays, years)
            if first <= holiday.day < stop
        ]

    def is_holiday(self, days: Ints, working: Flags | None = None) -> Flags:
        """Return which of the days are public holidays for someone who works these weekdays.

        `working` has each day's worker's weekdays on its last axis. By default they are the
        calendar's.
        """
        off = np.zeros(days.shape, dtype=bool)
        weekdays = np.array(self.working) if working is None else working
        for day, _, in_place_of in self.holidays(days.min(), days.max() + 1) if days.size else ():
            off = off | (
                (days == day) & (in_place_of is None or ~weekdays[..., (in_place_of - 1) % 7])
            )
        return off
