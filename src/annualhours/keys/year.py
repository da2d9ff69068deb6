"""The study's calendar as days. A day is its ordinal, so day 1 is a Monday."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from annualhours.keys.settings import DAYS, Calendar
from annualhours.problem import Ints


@dataclass(frozen=True)
class Year:
    start: date | None
    origin: int  # the first day of week 1, which `calendar.end` makes a Monday
    weeks: int | None  # None until the demand has said
    end: date | None
    working: tuple[bool, ...]  # from Monday
    public_holidays: str | None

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
        return cls(start, origin, weeks, end, working, calendar.public_holidays)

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
        """The day after the last."""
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

    def days(self, weeks: range) -> Ints:
        return self.origin + np.arange(7 * (weeks.start - 1), 7 * (weeks.stop - 1))

    def holidays(self, days: Ints) -> dict[int, str]:
        if not self.public_holidays:
            return {}
        import holidays

        country, _, part = self.public_holidays.partition("-")
        years = range(
            date.fromordinal(int(days.min())).year, date.fromordinal(int(days.max())).year + 1
        )
        known = holidays.country_holidays(country, subdiv=part or None, years=years)
        return {
            day.toordinal(): name
            for day, name in sorted(known.items())
            if days.min() <= day.toordinal() <= days.max()
        }
