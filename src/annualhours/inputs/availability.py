"""What changes a worker's bounds in single weeks: absences, and bounds given for a week."""

from collections.abc import Hashable
from datetime import date, datetime, timedelta

import numpy as np

from annualhours.errors import InputError
from annualhours.inputs.dates import IsoWeek, When, week_of
from annualhours.inputs.settings import DAYS, Calendar
from annualhours.inputs.staff import StaffTable
from annualhours.inputs.table import Table
from annualhours.phrases import counted
from annualhours.problem import Floats


def read_absences(table: Table, staff: StaffTable, calendar: Calendar, timeline: range) -> Floats:
    """The share of working days on which each worker is present, for each week of the timeline."""
    worker = table.require("worker")
    week, first, last = table.find("week"), table.find("from"), table.find("to")
    if (first is None) != (last is None) or (week is None and first is None):
        raise InputError(f'{table.place()}: needs a column "week", or "from" and "to".')
    columns = [column for column in (week, first, last) if column is not None]
    table.note_unused([worker, *columns])
    named = staff.match(table, worker, everyone=True)
    whens = dict(zip(columns, table.whens(columns, calendar.start, blank=None), strict=True))

    away = np.zeros((len(staff.workers), 7 * len(timeline)), dtype=bool)
    seen: dict[Hashable, int] = {}
    outside = 0
    for row, workers in enumerate(named):
        given = [column for column in columns if table.rows[row][column] != ""]
        if given not in ([week], [first, last]):
            blank = next((c for c in reversed(columns) if c not in given), week)
            table.error(row, blank, 'give either "week", or both "from" and "to".')
            continue
        begins, ends = whens[given[0]][row], whens[given[-1]][row]
        if begins is None or ends is None or not workers:
            continue
        if given == [week] and isinstance(begins, datetime):
            begins = ends = week_of(begins, calendar.start)
        days = day_span(begins, calendar.start)[0], day_span(ends, calendar.start)[1]
        if days[0] >= days[1]:
            table.error(row, last, 'is before "from".')
        elif (earlier := seen.setdefault((workers[0], len(workers), days), row)) != row:
            table.error(row, worker, f"repeats row {table.numbers[earlier]}.")
        low, high = (min(max(day - 7 * (timeline[0] - 1), 0), away.shape[1]) for day in days)
        outside += low >= high
        away[workers, low:high] = True
    if outside:
        table.findings.note(
            f"{table.label}: {counted(outside, 'row')} outside the calendar left out."
        )

    weekday = calendar.start.weekday() if calendar.start else 0
    working = [DAYS[(weekday + n) % 7] in calendar.working_days for n in range(7)]
    return np.asarray((~away.reshape(len(away), -1, 7)[:, :, working]).mean(axis=2))


def day_span(when: When, start: date | None) -> tuple[int, int]:
    """The days it covers, counted from the calendar's start, the last one excluded."""
    if isinstance(when, int):
        return 7 * (when - 1), 7 * when
    assert start
    first = ((when.monday if isinstance(when, IsoWeek) else when.date()) - start) // timedelta(
        days=1
    )
    return first, first + (7 if isinstance(when, IsoWeek) else 1)


def apply_week_bounds(
    table: Table, staff: StaffTable, calendar: Calendar, timeline: range, bounds: dict[str, Floats]
) -> None:
    """Overwrite `bounds`, which are by worker and week. A worker's own row wins over `all`."""
    worker, week = table.require("worker"), table.require("week")
    columns = {name: column for name in bounds if (column := table.find(name)) is not None}
    if not columns:
        raise InputError(f'{table.place()}: needs a column "week_min" or "week_max".')
    table.note_unused([worker, week, *columns.values()])
    named = staff.match(table, worker, everyone=True)
    (whens,) = table.whens([week], calendar.start)
    values = table.amounts(dict.fromkeys(columns.values(), "hours"))
    seen: dict[Hashable, int] = {}
    source = np.full(bounds["week_min"].shape, -1)
    for row in sorted(range(len(named)), key=lambda row: -len(named[row])):
        if (when := whens[row]) is None or not named[row]:
            continue
        if (number := week_of(when, calendar.start)) not in timeline:
            table.findings.note(f"{table.label}: row {table.numbers[row]} is outside the calendar.")
            continue
        if (earlier := seen.setdefault((named[row][0], len(named[row]), number), row)) != row:
            table.error(row, week, f"repeats row {table.numbers[earlier]}.")
        source[named[row], timeline.index(number)] = row
        for name, column in columns.items():
            if not np.isnan(values[column][row]):
                bounds[name][named[row], timeline.index(number)] = values[column][row]
    low, high = bounds["week_min"], bounds["week_max"]
    for i, t in np.argwhere(((low > high) | (high > 168)) & (source >= 0)):
        cause = (
            f'worker "{staff.workers[i]}" gets week_min {low[i, t]:g} and week_max {high[i, t]:g}'
        )
        table.error(int(source[i, t]), week, f"{cause}; they must rise, and stay within 168.")
