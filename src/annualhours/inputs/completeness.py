"""Whether a task's demand rows fill the calendar, once each."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from statistics import median_low
from typing import NamedTuple

from annualhours.inputs.dates import IsoWeek, When, first_day, week_of
from annualhours.inputs.settings import Demand
from annualhours.inputs.table import Table
from annualhours.phrases import counted, spans

IF_MISSING = "Add the rows, or set missing: zero for this file if there is no demand then."
IF_REPEATED = "Remove one, or set repeated: sum for this file if both count."


class Series(NamedTuple):
    label: str  # names the task, where rows belong to one
    rows: list[int]


def check_series(
    table: Table,
    column: int,
    series: Series,
    whens: Sequence[When | None],
    weeks: int,
    start: date | None,
    entry: Demand,
) -> None:
    timed = {row: when for row in series.rows if (when := whens[row]) is not None}
    by_week: dict[int, list[When]] = defaultdict(list)
    for when in timed.values():
        by_week[week_of(when, start)].append(when)
    days = [len({w.date() for w in own if isinstance(w, datetime)}) for own in by_week.values()]
    moments = [when for when in timed.values() if isinstance(when, datetime)]
    daily = len(moments) == len(timed) > 0 and median_low(days) > 1
    hourly = daily and len(set(moments)) >= 2 * sum(days)

    if entry.repeated == "error":
        finer = daily or len({moment.time() for moment in moments}) > 1
        slots = {row: when if finer else week_of(when, start) for row, when in timed.items()}
        check_repeats(table, column, series, slots, hourly)
    if len(timed) < len(series.rows):
        return  # an unreadable date would show up again as a gap

    gaps = []
    if absent := [week for week in range(1, weeks + 1) if week not in by_week]:
        dated = f" (from {first_day(absent[0], start)})" if start else ""
        gaps.append(f"week{'s' * (len(absent) > 1)} {spans(absent)}{dated}")
    if daily and start:
        gaps += missing_parts(table, series, moments, sorted(by_week), start, hourly)
    place = f'{table.label}, column "{table.header[column]}"'
    for gap in gaps:
        if entry.missing == "error":
            table.findings.errors.append(f"{place}: no row{series.label} for {gap}. {IF_MISSING}")
        else:
            table.findings.note(f"{place}: no row{series.label} for {gap}; read as no demand.")
    if start and timed and not daily:
        check_alignment(table, column, timed, start)


def check_repeats(
    table: Table, column: int, series: Series, slots: Mapping[int, Hashable], hourly: bool
) -> None:
    first: dict[Hashable, int] = {}
    years_set_back: dict[int, tuple[date, int]] = {}
    times = Counter(slots.values())
    for row, slot in slots.items():
        if (earlier := first.setdefault(slot, row)) == row:
            continue
        if (
            hourly
            and isinstance(slot, datetime)
            and times[slot] == 2
            and clocks_may_change(slot, (10, 11))
            and years_set_back.setdefault(slot.year, (slot.date(), slot.hour))
            == (slot.date(), slot.hour)
        ):
            table.findings.note(
                f"{table.label}: {slot:%Y-%m-%d %H}:00 counts twice, as clocks go back."
            )
            continue
        what = f"week {slot}" if isinstance(slot, int) else str(slot).removesuffix(" 00:00:00")
        table.error(
            row, column, f"{what}{series.label} repeats row {table.numbers[earlier]}. {IF_REPEATED}"
        )


def clocks_may_change(moment: datetime, months: tuple[int, int]) -> bool:
    """On the Sunday nights of Europe's and North America's changes; `months` has one for each."""
    europe = moment.month == months[0] and moment.day >= 25
    america = moment.month == months[1] and (moment.day - 1) // 7 == (months[1] == 3)
    return moment.weekday() == 6 and 1 <= moment.hour <= 3 and (europe or america)


def missing_parts(
    table: Table,
    series: Series,
    moments: list[datetime],
    weeks: list[int],
    start: date,
    hourly: bool,
) -> list[str]:
    """Days, and then times of day, that most weeks have and some lack."""
    present = {moment.date() for moment in moments}
    usual = {day for day, n in Counter(d.weekday() for d in present).items() if 2 * n >= len(weeks)}
    all_days = [first_day(week, start) + timedelta(days=n) for week in weeks for n in range(7)]
    if closed := [f"{day:%A}s" for day in all_days[:7] if day.weekday() not in usual]:
        table.findings.note(
            f"{table.label}: few or no rows{series.label} on {', '.join(closed)}; read as no demand."
        )
    gaps = []
    if lacking := [day for day in all_days if day.weekday() in usual and day not in present]:
        partial = spans(sorted({week_of(datetime.combine(day, time()), start) for day in lacking}))
        gaps.append(f"{first_few(lacking, 'day')}, so week {partial} is incomplete")
    if hourly:
        seen = {moment.replace(tzinfo=None) for moment in moments}
        slots = Counter((moment.weekday(), moment.time()) for moment in seen)
        expected = (
            datetime.combine(day, clock)
            for (weekday, clock), n in slots.items()
            if 2 * n > len(weeks)
            for day in present
            if day.weekday() == weekday
        )
        absent = sorted(moment for moment in expected if moment not in seen)
        if skipped := [moment for moment in absent if clocks_may_change(moment, (3, 3))]:
            table.findings.note(f"{table.label}: no row for {skipped[0]}, as clocks go forward.")
        if absent := [moment for moment in absent if moment not in skipped]:
            gaps.append(first_few(absent, "time"))
    return gaps


def check_alignment(table: Table, column: int, timed: dict[int, When], start: date) -> None:
    """Weekly rows whose weeks may not be the calendar's."""
    row, when = next(iter(timed.items()))
    if isinstance(when, int):
        order = list(timed.values())
        if (
            when == start.isocalendar().week != 1
            and order[1:2] == [when + 1]
            and order[-1] == when - 1
        ):
            table.error(
                row,
                column,
                f"these look like ISO week numbers, but week 1 is the week from {start}. "
                f"Number them from 1, or write them as {start:%G-W%V}.",
            )
        elif start.isocalendar().week != 1:
            table.findings.note(f"{table.label}: week 1 is the week from {start}, not ISO week 1.")
    elif (when.monday if isinstance(when, IsoWeek) else when).weekday() != start.weekday():
        rule = "most of its days" if isinstance(when, IsoWeek) else "its date"
        table.findings.note(
            f"{table.label}: the calendar's weeks start on {start:%A}; "
            f"each row counts in the week that holds {rule}."
        )


def first_few(items: Sequence[date], noun: str) -> str:
    more = f" and {counted(len(items) - 5, f'more {noun}')}" if len(items) > 5 else ""
    return ", ".join(map(str, items[:5])) + more
