"""A demand table, wide or long, summed into the calendar's weeks."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from annualhours.errors import InputError
from annualhours.inputs import dates, numerals
from annualhours.inputs.completeness import Series, check_series
from annualhours.inputs.keys import name_key
from annualhours.inputs.settings import MOST_WEEKS, Calendar, Demand
from annualhours.inputs.table import Table, as_text, column_key, did_you_mean
from annualhours.phrases import counted
from annualhours.problem import Floats

MOST_TASKS = 200
TIME_COLUMNS = (
    "week",
    "date",
    "datetime",
    "timestamp",
    "iso_week",
    "week_number",
    "week_no",
)
NOT_A_TASK = re.compile(
    r"((grand|sub)[ _-]?)?(total|sum)s?\b.*|.*[ _](total|id)|id|index|row|year|month|all|#|"
)
BLANK = "is blank. Write 0 for no demand, or set missing: zero for this file."


@dataclass(frozen=True)
class DemandTable:
    tasks: list[str]
    hours: Floats  # by task and week
    places: list[str]  # where each task is named
    unused_columns: dict[str, str]  # the place of each, by its name's key


def read_demand(table: Table, entry: Demand, calendar: Calendar) -> DemandTable:
    """Faults go to the findings; the tasks are still returned, to be matched with the staff."""
    if not table.rows:
        raise InputError(f"{table.label}: has no rows below its header.")
    time, clock, aside = time_columns(table, entry, calendar)
    long_form = entry.task_column or entry.value_column or table.find("task") is not None
    task_column = table.require(entry.task_column or "task") if long_form else None
    others = [c for c in table.columns if c not in (time, clock, task_column, *aside)]
    if task_column is not None:
        names, columns = long_tasks(table, entry, task_column)
    else:
        names, columns = wide_tasks(table, entry, others)
    if len(names) > MOST_TASKS:
        raise InputError(f"{table.label}: has {len(names):,} tasks; the limit is {MOST_TASKS}.")
    places = task_places(table, names, columns, task_column)
    suspect = set()
    for task, place in zip(names.values(), places, strict=True):
        if not entry.tasks and NOT_A_TASK.fullmatch(name_key(task)):
            table.findings.errors.append(
                f'{place}: "{task}" looks like a total or an id, not a task. '
                "List the real tasks under the key tasks."
            )
            suspect.add(task)

    whens, weeks = rows_in_calendar(table, time, clock, calendar)
    values = table.amounts(
        dict.fromkeys(columns, "hours"), BLANK if entry.missing == "error" else None
    )
    factors = hours_per_unit(table, entry, list(names.values()))
    table.note_unused([time, clock, task_column, *columns])
    if task_column is None:
        everything = list(range(len(whens)))
        rows = [everything] * len(names)
        series = [Series("", everything)]
    else:
        of_task = defaultdict(list)
        for row, cell in enumerate(table.cells(task_column)):
            of_task[name_key(as_text(cell))].append(row)
        rows, columns = [of_task[key] for key in names], columns * len(names)
        series = [Series(f' for task "{name}"', of_task[key]) for key, name in names.items()]
    for one in series:
        check_series(table, time, one, whens, weeks, calendar.start, entry)

    hours = np.zeros((len(names), weeks))
    week_of = [dates.week_of(when, calendar.start) for when in whens if when is not None]
    for j, (own, column) in enumerate(zip(rows, columns, strict=True)):
        by_week, amounts = defaultdict(list), np.nan_to_num(values[column]).tolist()
        for row in own if table.sound else ():
            by_week[week_of[row]].append(amounts[row])
        for week, parts in by_week.items():
            hours[j, week - 1] = math.fsum(parts) * factors[j]  # fsum: the same in any row order
    unused = {
        name_key(table.header[c]): table.place(column=c)
        for c in table.columns
        if c not in (time, clock, *columns) and not entry.tasks and task_column is None
    }
    real = {
        task: place
        for task, place in zip(names.values(), places, strict=True)
        if task not in suspect
    }
    return DemandTable(list(real), hours, list(real.values()), unused)


def time_columns(
    table: Table, entry: Demand, calendar: Calendar
) -> tuple[int, int | None, list[int]]:
    """The column of weeks or dates, that of the time of day, and others that only repeat them."""
    dated = [c for c in table.columns if table.mostly(c, dates.looks_dated)]
    named = [c for name in TIME_COLUMNS if (c := table.find(name)) is not None]
    if entry.date_column:
        time = table.require(entry.date_column)
    else:
        # The finest of them: daily rows often carry their week as well.
        usable = [c for c in (*named, *dated) if calendar.start or c not in dated] or dated
        ranks = {c: (len(set(table.cells(c))), c in dated, c in named) for c in usable}
        best = [c for c in ranks if ranks[c] == max(ranks.values())]
        if not best or (len(best) > 1 and best[0] not in named):
            raise InputError(
                f"{table.place()}: cannot tell which column holds the weeks "
                "or dates. Set date_column for this file."
            )
        time = best[0]
    clock = table.find("time", "hour") if time in dated else None
    amounts = map(column_key, [entry.value_column or "", *(entry.tasks or {}).values()])
    if clock is not None and (clock in dated or column_key(table.header[clock]) in amounts):
        clock = None
    return time, clock, [*dated, *named]


def wide_tasks(table: Table, entry: Demand, others: list[int]) -> tuple[dict[str, str], list[int]]:
    if entry.tasks:
        columns = []
        for heading in entry.tasks.values():
            with table.findings.collecting():
                columns.append(table.require(heading))
        if len(columns) < len(entry.tasks):
            raise InputError
        return {name_key(task): task for task in entry.tasks}, columns
    names, columns = {}, []
    for column in others:
        if table.mostly(column, numerals.looks_numeric):
            if (key := name_key(table.header[column])) in names:
                table.error(None, column, "this heading appears twice.")
                continue
            names[key] = table.header[column]
            columns.append(column)
    if not columns:
        raise InputError(f"{table.place()}: has no column of numbers for a task.")
    return names, columns


def long_tasks(table: Table, entry: Demand, task_column: int) -> tuple[dict[str, str], list[int]]:
    """The tasks by the key of their value in the task column. Rows of other tasks are dropped."""
    value = table.require(entry.value_column) if entry.value_column else table.find("hours")
    if value is None:
        raise InputError(f'{table.place()}: no column "hours". Set value_column for this file.')
    given = table.names(task_column)
    names = {name_key(name): name for name in reversed(given) if name}
    if entry.tasks:
        for wanted in entry.tasks.values():
            if name_key(wanted) not in names:
                table.error(
                    None,
                    task_column,
                    f'no row has "{wanted}".{did_you_mean(wanted, names.values())}',
                )
        names = {name_key(wanted): task for task, wanted in entry.tasks.items()}
    chosen = [name_key(name) in names for name in given]
    if entry.tasks and not all(chosen):
        table.findings.note(
            f"{table.label}: {counted(chosen.count(False), 'row')} of other tasks left out."
        )
    table.keep(chosen)
    return names, [value]


def task_places(
    table: Table, names: dict[str, str], columns: list[int], task_column: int | None
) -> list[str]:
    if task_column is None:
        return [table.place(column=column) for column in columns]
    first: dict[str, int] = {}
    for row, cell in enumerate(table.cells(task_column)):
        first.setdefault(name_key(as_text(cell)), row)
    return [table.place(first.get(key), task_column) for key in names]


def rows_in_calendar(
    table: Table, time: int, clock: int | None, calendar: Calendar
) -> tuple[list[dates.When | None], int]:
    """Drop the rows outside the calendar. Returns the time of each other row, and the year's weeks."""
    (whens,) = table.whens([time], calendar.start)
    if clock is not None:
        for row, hour in enumerate(table.amounts({clock: "hours"}, "is blank.")[clock]):
            if hour > 24:
                table.error(row, clock, f"{hour:g} is not a time of day.")
            elif isinstance(when := whens[row], datetime) and hour >= 0:
                whens[row] = when + timedelta(hours=min(hour, 23.999))  # 24:00 ends its own day
    numbers = [None if when is None else dates.week_of(when, calendar.start) for when in whens]
    weeks = calendar.weeks or (52 if calendar.start else max(filter(None, numbers), default=1))
    if weeks > MOST_WEEKS:
        table.error(
            numbers.index(weeks), time, f"week {weeks:,} is over the limit of {MOST_WEEKS} weeks."
        )
        raise InputError
    inside = [week is None or 1 <= week <= weeks for week in numbers]
    if not all(inside):
        table.findings.note(
            f"{table.label}: {counted(inside.count(False), 'row')} outside the calendar left out."
        )
    table.keep(inside)
    return [when for when, keep in zip(whens, inside, strict=True) if keep], max(weeks, 1)


def hours_per_unit(table: Table, entry: Demand, tasks: list[str]) -> list[float]:
    if not isinstance(entry.hours_per_unit, dict):
        return [entry.hours_per_unit] * len(tasks)
    given = {name_key(task): hours for task, hours in entry.hours_per_unit.items()}
    for task in entry.hours_per_unit:
        if name_key(task) not in map(name_key, tasks):
            table.error(
                None,
                None,
                f'hours_per_unit names "{task}", which is not a task.{did_you_mean(task, tasks)}',
            )
    for task in tasks:
        if name_key(task) not in given:
            table.findings.note(
                f'{table.label}: "{task}" is not in hours_per_unit, so it is read as hours.'
            )
    return [given.get(name_key(task), 1.0) for task in tasks]
