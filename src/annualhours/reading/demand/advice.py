"""Once a demand table is read, these say what else it could mean, and offer the keys for that."""

from collections.abc import Collection

from annualhours.core.arrays import Floats
from annualhours.reading.demand.columns import NOT_A_TASK, NamedTask, offer_task_column
from annualhours.reading.demand.factors import (
    ask_of_people,
    check_units,
    could_multiply,
    is_named_people,
)
from annualhours.reading.demand.layout import DemandLayout
from annualhours.reading.demand.table import DemandOptions, DemandTable
from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import CHOOSE, name_key
from annualhours.reading.statuses import may_mark_void
from annualhours.reading.tables.asking import ask, line
from annualhours.reading.tables.closing import close_table, unexplained_columns
from annualhours.reading.tables.units import unit_in

LONGEST_SHIFT = 24  # hours


def close_demand(layout: DemandLayout, entry: Demand, hours: Floats) -> None:
    """Say what was read, and ask about what was not used. `hours` are those of each row."""
    table = layout.table
    if entry.hours_per_unit == 1:
        names = [task.name for task in layout.tasks]
        check_units(table, layout.amounts, names if layout.task_column is None else [])
    if (column := layout.unread_tasks) is not None and table.sound:
        table.warn(column, f"is not used, though {offer_task_column(table, column)}")
        table.selected.add(column)
    if columns := likely_multipliers(layout, hours):
        ask_of_people(table, columns)
    strict = layout.is_log or entry.repeated == "sum" or may_mark_void(table)
    close_table(table, strict=strict, at_stake=hours)


def likely_multipliers(layout: DemandLayout, hours: Floats) -> list[int]:
    """Return the unused columns of which the user is asked whether they multiply the amount.

    Those beside the columns that `tasks` lists are most often other tasks. So they are asked about
    only if they are named as people, or the rows have dates and one amount as short as a shift.
    """
    table = layout.table
    if layout.people is not None:
        return []
    wide = layout.task_column is None and not layout.is_log
    short = len(layout.amounts) == 1 and hours.max(initial=0) <= LONGEST_SHIFT
    shifts = short and table.could_be(layout.time, "date")
    return [
        c
        for c in unexplained_columns(table)
        if could_multiply(table, c) and (not wide or shifts or is_named_people(table, c))
    ]


def options_of(layout: DemandLayout, entry: Demand, tasks: list[NamedTask]) -> DemandOptions:
    """Return the other readings of the table that a message about its fit with the staff may offer."""
    table = layout.table
    spare = [*lesser_amounts(layout), *unexplained_columns(table)] if layout.people is None else []
    shorter_unit = any(unit_in(table.keys[c]) for c in layout.amounts)
    return DemandOptions(
        table.label,
        tuple(task.written for task in tasks),
        tuple(table.header[c] for c in spare if could_multiply(table, c)),
        "" if layout.unread_tasks is None else offer_task_column(table, layout.unread_tasks),
        entry.hours_per_unit == 1 and (entry.count_rows or shorter_unit),
    )


def lesser_amounts(layout: DemandLayout) -> list[int]:
    """Return the columns that were taken for tasks, but may be the people for the others.

    They are those that are named as people, or else the one of two that has the smaller numbers.
    """
    table = layout.table
    named = [c for c in layout.amounts if len(layout.amounts) > 1 and is_named_people(table, c)]
    if named or len(layout.amounts) != 2:
        return named
    return [min(layout.amounts, key=lambda c: sum(table.column_sample(c).numbers))]


def offer_tasks(written: dict[str, str]) -> str:
    """Return the line of a study that lists these tasks, each with the name that its file has for it."""
    renamed = any(name_key(task) != name_key(name) for task, name in written.items())
    return line("tasks", written if renamed else list(written))


def advice_on_task(demand: DemandTable, task: str, unmatched: Collection[str]) -> str:
    """Return the sentences, each behind a space, that offer other readings of a task that no one can do."""
    options = demand.options
    if options.task_column_offer:
        return f" {options.task_column_offer}"
    if not options.written:  # the demand is generated
        return ""
    written = dict(zip(demand.tasks, options.written, strict=True))
    advice = ""
    if others := {name: written[name] for name in written if name not in unmatched}:
        advice += f" If it is not a task of this staff, set {offer_tasks(others)} for this file."
    if written[task] in options.multipliers:
        key = line("people_column", written[task])
        advice += f" If it is the number of people that each row needs, set {key} for this file."
    if not others and len(written) > 1:
        advice += (
            f" Say which are tasks. {ask('tasks', [CHOOSE], dict.fromkeys(options.written, ()))}"
        )
    return advice


def real_tasks(layout: DemandLayout, entry: Demand) -> list[NamedTask]:
    """Return the tasks, and record an error for each one that looks like a total or an id instead."""
    false = [t for t in layout.tasks if not entry.tasks and NOT_A_TASK.fullmatch(name_key(t.name))]
    real = [task for task in layout.tasks if task not in false]
    advice = "Head it with its task's name, or name it under the key tasks."
    if layout.unread_tasks is not None:
        advice = offer_task_column(layout.table, layout.unread_tasks)
    elif real:
        advice = f"Set {offer_tasks({task.name: task.written for task in real})} for this file."
    for task in false:
        layout.table.findings.errors.append(
            f'{task.place}: "{task.name}" looks like a total or an id, not a task. {advice}'
        )
    return real


def unread_columns(layout: DemandLayout, entry: Demand) -> dict[str, str]:
    """Return the place of each column of a wide table that was not taken for a task, by its name's key."""
    table = layout.table
    if layout.task_column is not None or entry.tasks or layout.is_log:
        return {}
    return {name_key(table.header[c]): table.place(column=c) for c in table.unused}
