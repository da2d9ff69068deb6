"""A demand table may be wide, long or a log. Its layout says which column holds what."""

from collections.abc import Collection
from dataclasses import dataclass

from annualhours.errors import InputError
from annualhours.reading.demand import timing
from annualhours.reading.demand.columns import (
    NamedTask,
    column_of_staff_tasks,
    is_log,
    long_tasks,
    offer_task_column,
    value_column,
    wide_tasks,
)
from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.headings import column_key
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import week_columns
from annualhours.reading.tables.totals import TOTAL, leave_out_totals, total_column
from annualhours.reading.words.vocabulary import KNOWN

MOST_TASKS = 200


@dataclass(frozen=True)
class DemandLayout:
    """This says which columns of a demand table hold its times, its tasks and their amounts."""

    table: Table  # with any weeks across the columns melted into rows
    time: int
    clock: int | None  # the time of day, if it has a column to itself
    tasks: list[NamedTask]
    task_column: int | None  # None unless the table is long
    amounts: list[int]  # one for each task if the table is wide, and none in a log
    total: int | None
    people: int | None  # multiplies each row's amount
    unread_tasks: int | None  # an unused column whose values are the staff's tasks

    @property
    def is_log(self) -> bool:
        """Return whether each row is one unit of work, such as a call."""
        return not self.amounts


def find_layout(
    table: Table, entry: Demand, year: Year, staff_tasks: Collection[str]
) -> DemandLayout:
    """Return the table's layout, and leave out its rows of totals and of tasks that are not wanted."""
    if entry.task_column:
        table.keys[table.require(entry.task_column, use=False)] = "task"
    people = people_column(table, entry)
    table, time, aside = with_time(table, entry, year)
    spared = {name.casefold() for name in (entry.tasks or {}).values()}
    leave_out_totals(table, time, spared)
    if (clock := timing.clock_column(table, entry, time)) is not None:
        table.use(clock, "time of day")
    total = total_column(table) if table.origins else None
    numeric = [
        c for c in table.unused if c not in aside and table.mostly(c, numerals.looks_numeric)
    ]
    task_column = find_task_column(table, entry, bool(numeric), staff_tasks)
    log = entry.count_rows or is_log(table, entry, numeric, task_column)
    if task_column is not None:
        leave_out_totals(table, task_column, spared)
        tasks = long_tasks(table, entry, task_column)
        amounts = [] if log else [value_column(table, entry, numeric)]
    elif log:
        tasks = [NamedTask(next(iter(entry.tasks or [entry.name])), "", table.place())]
        amounts = []
    else:
        if len(numeric) > 1 and not entry.tasks:
            sums = [c for c in numeric if KNOWN.has(TOTAL, table.keys[c])]
            total = table.use(sums[-1], "total") if sums else None
        tasks, amounts = wide_tasks(table, entry, [c for c in numeric if c != total])
    if not tasks:  # every name is blank or faulty, which has been reported
        raise InputError
    if len(tasks) > MOST_TASKS:
        raise InputError(f"{table.label}: has {len(tasks):,} tasks; the limit is {MOST_TASKS}.")
    matched = any(name_key(task.written) in staff_tasks for task in tasks)
    unread_tasks = (
        None if matched or entry.task_column else column_of_staff_tasks(table, staff_tasks)
    )
    return DemandLayout(
        table, time, clock, tasks, task_column, amounts, total, people, unread_tasks
    )


def find_task_column(
    table: Table, entry: Demand, has_numbers: bool, staff_tasks: Collection[str]
) -> int | None:
    """Use and return the column that names each row's task, if the table is long."""
    surely_long = bool(entry.count_rows or entry.value_column or not has_numbers)
    column = table.find("task", usual=surely_long)
    if column is not None or not entry.value_column:
        return column
    if (likely := column_of_staff_tasks(table, staff_tasks)) is not None:
        raise InputError(f'{table.place()}: no column "task". {offer_task_column(table, likely)}')
    return table.require("task")


def people_column(table: Table, entry: Demand) -> int | None:
    """Use and return the column of people that the study names, if it names one."""
    if not entry.people_column:
        return None
    column = table.require(entry.people_column, use=False)
    others = [entry.date_column, entry.task_column, entry.value_column]
    if "task" not in table.keys:  # otherwise `tasks` names values, and no columns
        others += (entry.tasks or {}).values()
    taken = {column_key(heading) for heading in others if heading}
    if column_key(table.header[column]) in taken or table.keys[column] in table.named:
        raise InputError(
            f"{table.place(None, column)}: is people_column, so it can have no other role."
        )
    if column in table.ignored:
        raise InputError(f"{table.place(None, column)}: is under both people_column and ignore.")
    table.keys[column] = ""
    return table.use(column, "people")


def with_time(table: Table, entry: Demand, year: Year) -> tuple[Table, int, list[int]]:
    """Return the table, its column of times, and the columns that only repeat or rival that.

    Weeks across the columns become rows.
    """
    across = week_columns(table)
    labelled = [c for c in table.columns if c not in across and c not in table.used]
    timed = any(
        table.keys[c] in timing.TIME_COLUMNS or table.mostly(c, dates.looks_dated) for c in labelled
    )
    if across and labelled and not timed and not entry.date_column:
        if table.find("task") is None:
            table.keys[labelled[0]] = "task"
        named_months = all(dates.name_words(table.header[c]) for c in across)
        table = table.melted(across, "month" if named_months else "time", "hours")
        return table, table.use(table.columns[-2], "time"), labelled
    time, aside = timing.time_column(table, entry, year)
    return table, table.use(time, "time"), aside
