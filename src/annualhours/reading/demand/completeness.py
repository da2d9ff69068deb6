"""This checks that a task's rows of demand fill the calendar, once each."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from statistics import median_low

import numpy as np

from annualhours.core.arrays import Ints
from annualhours.reading.demand.columns import offer_task_column
from annualhours.reading.demand.factors import is_named_people
from annualhours.reading.demand.layout import DemandLayout
from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.keys.year import Year
from annualhours.reading.tables.asking import ask
from annualhours.reading.tables.dates import Kind
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times, check_numbering, different
from annualhours.text.phrases import counted, spans

DAY = 86_400
IF_MISSING = "Add the rows, or set missing: zero for this file if there is no demand then."


class TaskRows:
    """These are the rows of one task, or those of all tasks in a wide table."""

    def __init__(
        self, table: Table, column: int, label: str, rows: Ints, times: Times, year: Year
    ) -> None:
        self.table = table
        self.column = column
        self.label = label
        self.year = year
        self.whole = times.known[rows].all()
        self.rows = rows[times.known[rows]]
        self.times = times.at(self.rows)
        self.weeks = self.times.week(year)
        self.moments = self.times.day * DAY + np.maximum(self.times.clock, 0)
        self.days = different(self.times.day[self.times.kind == Kind.DAY])
        self.monthly = bool((self.times.kind == Kind.MONTH).any())
        each_week = np.unique((self.days - year.origin) // 7, return_counts=True)[1]
        self.daily = bool(
            len(self.rows) and (self.times.kind == Kind.DAY).all() and median_low(each_week) > 1
        )
        # Asking for the counts makes NumPy sort, which is many times faster here than its hashing.
        self.seen = np.unique(self.moments, return_counts=True)[0]
        self.hourly = self.daily and len(self.seen) >= 2 * len(self.days)

    def check_repeats(self, unread_tasks: int | None) -> None:
        """Record an error for the rows that repeat an earlier row's time."""
        finer = self.daily or self.monthly or (np.diff(self.moments % DAY) != 0).any()
        slots = self.moments if finer else self.weeks
        _, first, places, times = np.unique(
            slots, return_index=True, return_inverse=True, return_counts=True
        )
        again = np.flatnonzero(first[places] != np.arange(len(slots)))
        if self.hourly and len(again) < 1000:
            again = np.setdiff1d(again, self.clocks_set_back(again[times[places[again]] == 2]))
        if not len(again):
            return
        table = self.table
        pair = self.rows[[first[places[again[0]]], again[0]]].tolist()
        advice = advice_on_repeats(table, pair, unread_tasks)
        what = (
            str(moment(slots[again[0]])).removesuffix(" 00:00:00")
            if finer
            else f"week {self.year.shown(slots[again[0]])}"
        )
        shown = f"{what}{self.label} repeats row {table.numbers[pair[0]]}. {advice}"
        table.fault(self.rows[again], self.column, shown, kind="repeats")

    def clocks_set_back(self, again: Ints) -> list[int]:
        """Return those of the repeated rows that fall in an hour that clocks go through twice."""
        hours: dict[int, tuple[date, int]] = {}
        excused = []
        for n in again.tolist():
            at = moment(self.moments[n])
            if clocks_may_change(at, (10, 11)) and hours.setdefault(
                at.year, (at.date(), at.hour)
            ) == (at.date(), at.hour):
                self.table.note(f"{at:%Y-%m-%d %H}:00 counts twice, as clocks go back.")
                excused.append(n)
        return excused

    def gaps(self, log: bool, first: int) -> list[str]:
        """Return the months, weeks, days and times that have no row, from the day `first`.

        In a `log`, a day or an hour with no row is no gap.
        """
        year = self.year
        if not self.whole:
            return []  # an unreadable date would show up again as a gap
        if self.monthly:
            wanted = {date.fromordinal(day).replace(day=1) for day in range(first, year.stop)}
            absent = sorted(wanted - set(map(date.fromordinal, np.unique(self.times.day).tolist())))
            return [first_few([f"{month:%B %Y}" for month in absent], "month")] if absent else []
        gaps = []
        days = np.arange(first, year.stop)
        open_weeks = (days[np.array(year.working)[(days - 1) % 7]] - year.origin) // 7 + 1
        if lacking := np.setdiff1d(open_weeks, different(self.weeks)).tolist():
            dated = f" (from {year.first_day(lacking[0])})" if year.dated else ""
            gaps.append(
                f"week{'s' * (len(lacking) > 1)} {spans(list(map(year.shown, lacking)))}{dated}"
            )
        return gaps + (self.missing_parts(days) if self.daily and not log and len(days) else [])

    def missing_parts(self, days: Ints) -> list[str]:
        """Return the days, and then the times of day, that most weeks have and some lack."""
        weeks = different(self.weeks)
        origin = self.year.origin
        usual = 2 * np.bincount(self.days % 7, minlength=7) >= len(weeks)
        if closed := [
            f"{date.fromordinal(day):%A}s"
            for day in range(origin, origin + 7)
            if not usual[day % 7]
        ]:
            self.table.note(
                f"few or no rows{self.label} on {', '.join(closed)}; read as no demand."
            )
        expected = days[usual[days % 7] & np.isin((days - origin) // 7 + 1, weeks)]
        holidays = [holiday.day for holiday in self.year.holidays(days[0], days[-1] + 1)]
        lacking = np.setdiff1d(expected, [*self.days, *holidays])
        gaps = []
        if len(lacking):
            partial = spans(
                list(map(self.year.shown, np.unique((lacking - origin) // 7 + 1).tolist()))
            )
            gaps.append(
                f"{first_few(list(map(date.fromordinal, lacking)), 'day')}, so week {partial} is incomplete"
            )
        if self.hourly and (absent := self.missing_times(len(weeks))):
            gaps.append(first_few(absent, "time"))
        return gaps

    def missing_times(self, weeks: int) -> list[datetime]:
        """Return the times of day that most of the weeks have, on each day that lacks them."""
        slots, times = np.unique(self.seen % (7 * DAY), return_counts=True)
        slots = slots[2 * times > weeks]
        due = [day * DAY + slots[slots // DAY == day % 7] % DAY for day in self.days]
        absent = list(map(moment, np.setdiff1d(np.concatenate(due), self.seen, assume_unique=True)))
        if skipped := [at for at in absent if clocks_may_change(at, (3, 3))]:
            self.table.note(f"no row for {skipped[0]}, as clocks go forward.")
        return [at for at in absent if not clocks_may_change(at, (3, 3))]

    def check_alignment(self) -> None:
        """Report weekly rows whose weeks may not be the calendar's."""
        table = self.table
        year = self.year
        order = self.weeks.tolist()
        if not (year.week_one and order) or self.daily or self.monthly:
            return
        if self.times.kind[0] == Kind.WEEK and year.week_numbers:
            return
        if self.times.kind[0] == Kind.WEEK:
            first = year.week_one.isocalendar().week
            if order[0] == first != 1 and order[1:2] == [first + 1] and order[-1] == first - 1:
                cause = (
                    f"these look like ISO week numbers, but week 1 is the week from {year.start}. "
                    "Set week_numbers: iso under calendar, or number them from 1."
                )
                table.fault(self.rows[:1], self.column, cause)
            elif len({year.iso_week(t)[1] for t in range(1, year.length + 1)} - set(order)) < 2:
                # As ISO's weeks, they would fill the calendar too.
                check_numbering(table, self.column, self.times, year)
            elif not year.counts_iso_weeks:
                table.note(f"week 1 is the week from {year.start}, not ISO week 1.")
        elif np.bincount((self.times.day - year.origin) % 7).argmax():
            rule = "most of its days" if self.times.kind[0] == Kind.ISO_WEEK else "its date"
            table.note(
                f"the calendar's weeks start on {year.week_one:%A}; each row counts in the week that holds {rule}."
            )


def advice_on_repeats(table: Table, pair: list[int], unread_tasks: int | None) -> str:
    """Return what could be done about two rows for the same time and task."""
    if unread_tasks is not None:
        return offer_task_column(table, unread_tasks)
    differing = [c for c in table.unused if len(table.cells[c].take(pair).unique()) > 1]
    telling = [
        c
        for c in differing
        if table.header[c]
        and table.could_be(c, "kind")
        and not (table.could_be(c, "people") and is_named_people(table, c))
        and len(table.cells[c].unique()) < 50
    ]
    if not telling:
        return "Remove one, or set repeated: sum for this file if both count."
    column = min(telling, key=lambda c: table.could_be(c, "hours"))  # words before numbers
    heading = table.header[column]
    values = dict.fromkeys(filter(None, table.labels(column)[1]), ())
    choice = ask("where", table.source.where | {heading: [CHOOSE]}, values)
    return f'They differ in "{heading}". If all count, set repeated to sum. {choice}'


def check_series(
    series: Sequence[TaskRows], layout: DemandLayout, entry: Demand, first: int
) -> None:
    """Report the repeats and gaps in each task's rows. Tasks with the same gap share a message."""
    table = layout.table
    column = layout.time
    log = layout.is_log
    found: dict[str, list[str]] = {}
    for one in series:
        if not log and entry.repeated == "error":
            one.check_repeats(layout.unread_tasks)
        if not log:
            one.check_alignment()
        for gap in one.gaps(log, first):
            found.setdefault(gap, []).append(one.label)
    lines = [
        f"no row{labels[0]}{f' and {len(labels) - 1} more' * (len(labels) > 1)} for {gap}"
        for gap, labels in found.items()
    ]
    if not lines:
        return
    place = f'{table.label}, column "{table.header[column]}"'
    text = "; ".join(lines[:3]) + f"; and {counted(len(lines) - 3, 'more gap')}" * (len(lines) > 3)
    weeks = len(different(np.concatenate([one.weeks for one in series])))
    if entry.missing == "error":
        table.findings.errors.append(f"{place}: {text}. {IF_MISSING}")
    elif 2 * weeks < series[0].year.length and not series[0].monthly:
        table.warn(
            column,
            f"{text}. So most weeks have no demand. If a row stands for several weeks, split it.",
        )
    else:
        table.findings.note(f"{place}: {text}; read as no demand.")


def moment(seconds: int) -> datetime:
    return datetime.min + timedelta(seconds=int(seconds) - DAY)


def clocks_may_change(at: datetime, months: tuple[int, int]) -> bool:
    """Return whether clocks may change then, in Europe's or North America's of the `months`."""
    europe = at.month == months[0] and at.day >= 25
    america = at.month == months[1] and (at.day - 1) // 7 == (months[1] == 3)
    return at.weekday() == 6 and 1 <= at.hour <= 3 and (europe or america)


def first_few(items: Sequence[object], noun: str) -> str:
    more = f" and {counted(len(items) - 5, f'more {noun}')}" if len(items) > 5 else ""
    return ", ".join(map(str, items[:5])) + more
