"""Tables of hours by worker and week: hours worked, a plan file, or the exported workbook."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from annualhours.errors import InputError
from annualhours.inputs import dates
from annualhours.inputs.keys import name_key
from annualhours.inputs.settings import MOST_WEEKS
from annualhours.inputs.staff import StaffTable
from annualhours.inputs.table import Table
from annualhours.phrases import counted, spans
from annualhours.problem import Floats


@dataclass
class HoursTable:
    """Hours per person, keyed by the worker's row in the staff table and the week's number."""

    label: str
    weekly: dict[tuple[int, int], float] = field(default_factory=lambda: defaultdict(float))
    by_task: dict[str, dict[tuple[int, int], float]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    counts: dict[int, float] = field(default_factory=dict)

    def array(self, workers: int, weeks: range, task: str | None = None) -> Floats:
        """NaN where the table has nothing."""
        hours = np.full((workers, len(weeks)), np.nan)
        source = self.weekly if task is None else self.by_task.get(name_key(task), {})
        for (i, week), value in source.items():
            if week in weeks:
                hours[i, week - weeks.start] = value
        return hours


def read_hours(
    table: Table,
    staff: StaffTable,
    start: date | None,
    strict: bool = True,
    blank: str | None = None,
) -> HoursTable:
    """Long (`worker`, `week`, `hours`, perhaps `task`) or wide (`worker`, a column per week).

    Without `strict`, an unknown worker is only noted. `blank` is the error for a blank cell; without
    it a blank is 0.
    """
    worker, task, count = table.require("worker"), table.find("task"), table.find("count")
    named = staff.match(table, worker, strict=strict)
    tasks = [""] * len(named) if task is None else [name_key(name) for name in table.names(task)]
    if (week := table.find("week")) is not None:
        amount = table.require("hours")
        (whens,) = table.whens([week], start)
        numbers = [None if when is None else dates.week_of(when, start) for when in whens]
        weeks = {amount: numbers}
    else:
        weeks = {
            column: [number] * len(named) for column, number in week_columns(table, start).items()
        }
    values = table.amounts(dict.fromkeys(weeks, "hours"), blank)
    beside = [table.find(name) for name in ("total", "year_min", "year_max")]  # in the workbook
    table.note_unused([worker, task, count, week, *weeks, *beside])

    hours, seen = HoursTable(table.label), dict[tuple[int, int, str], tuple[int, int]]()
    for column, numbers in weeks.items():
        for row, (number, value) in enumerate(
            zip(numbers, np.nan_to_num(values[column]).tolist(), strict=True)
        ):
            if number is None or not named[row]:
                continue
            i = named[row][0]
            if abs(number) > MOST_WEEKS:
                table.error(
                    row, week, f"week {number:,} is beyond the limit of {MOST_WEEKS} weeks."
                )
            elif (earlier := seen.setdefault((i, number, tasks[row]), (row, column))) != (
                row,
                column,
            ):
                table.error(
                    row, worker, f"repeats the worker and week of row {table.numbers[earlier[0]]}."
                )
            elif value > 168:
                table.error(row, column, f"{value:g} is more than a week's 168 hours.")
            else:
                hours.weekly[i, number] += value
                if task is not None:
                    hours.by_task[tasks[row]][i, number] = value
    if count is not None:
        people = table.amounts({count: "count"})[count]
        hours.counts = {own[0]: n for own, n in zip(named, people, strict=True) if own and n >= 0}
    return hours


def week_columns(table: Table, start: date | None) -> dict[int, int]:
    columns: dict[int, int] = {}
    orders = (
        {table.source.date_order} if table.source.date_order else dates.orders_in_use(table.header)
    )
    for column, heading in enumerate(table.header):
        if dates.WEEK_NUMBER.fullmatch(heading) or (start and dates.looks_dated(heading)):
            try:
                number = dates.week_of(dates.parse_when(heading, set(orders)), start)
            except ValueError as error:
                table.error(None, column, str(error))
                continue
            if number in columns.values():
                table.error(None, column, f"week {number} appears twice.")
            else:
                columns[column] = number
    if not columns and table.sound:
        raise InputError(
            f'{table.place()}: needs the columns "week" and "hours", or a column for each week.'
        )
    return columns


def history_span(worked: HoursTable, weeks: int) -> range:
    """From the earliest week given, or week 1, to the last."""
    given = [week for _, week in worked.weekly]
    if max(given, default=0) >= weeks:
        raise InputError(
            f"{worked.label}: reaches week {max(given)} of {weeks}, so no week is left to plan."
        )
    return range(min([*given, 1]), max([*given, 0]) + 1)


def history(worked: HoursTable, staff: StaffTable, span: range, availability: Floats) -> Floats:
    """Hours worked. Only a week of full leave may be left out, or a worker's earliest weeks last year."""
    hours = worked.array(len(staff.workers), span)
    expected = (np.cumsum(~np.isnan(hours), axis=1) > 0) | (np.array(span) >= 1)
    hours[np.isnan(hours) & expected & (availability[:, : len(span)] == 0)] = 0
    gaps = np.isnan(hours) & expected & (staff.counts > 0)[:, None]
    if gaps.any():
        raise InputError(
            *(
                f'{worked.label}, column "week": no row for worker "{staff.workers[i]}" in '
                f"{counted(gaps[i].sum(), 'week')} ({spans([span[t] for t in np.flatnonzero(gaps[i])])}). "
                f"History runs to week {span[-1]}; write 0 for a week not worked."
                for i in np.flatnonzero(gaps.any(axis=1))
            )
        )
    return hours
