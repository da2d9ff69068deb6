"""This module finds which columns of a table of hours hold its times, and asks about those that it lacks."""

from annualhours.errors import InputError
from annualhours.reading.hours.clock_times import ClockColumns
from annualhours.reading.hours.day_columns import with_a_row_per_day
from annualhours.reading.keys.year import Year
from annualhours.reading.tables.headings import quoted
from annualhours.reading.tables.roles import has_clock, is_dated
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import week_columns
from annualhours.reading.words.vocabulary import KNOWN


def with_time(
    table: Table, worked: bool, clocks: ClockColumns | None, year: Year
) -> tuple[Table, int, bool]:
    """Return the table with a row for each amount, its column of times, and whether those are dates."""
    if clocks:
        return table, day_of_shifts(table, clocks), True
    if (long := with_a_row_per_day(table, year)) is not None:
        return long, long.columns[-2], True
    if worked:
        refuse_punches(table)
    if (day := date_column(table, worked)) is not None:
        return table, day, True
    if (week := table.find("week")) is not None:
        return table, week, False
    if not (across := week_columns(table)):
        times = '"week" or "date",' if worked else '"week"'
        has_hours = bool(table.candidates("hours") or (worked and table.candidates("duration")))
        raise InputError(
            f'{table.place()}: needs the columns {times} and "hours", or a column for each week. '
            + ask_columns(table, worked, has_hours=has_hours)
        )
    table = table.melted(across, "week", "hours")
    return table, table.use(table.columns[-2], "week"), False


def refuse_punches(table: Table) -> None:
    """Refuse what seems to be a clock's log, which has no hours and only one time in each row."""
    if table.candidates("hours") or table.candidates("duration") or week_columns(table):
        return
    if len(timed := table.holding(has_clock)) != 1:
        return
    directions = [c for c in table.unused if is_direction(table.sample(c))]
    # A clock's own number is the same in each row, and is no amount.
    others = [
        c for c in table.unused if c not in (*timed, *directions) and len(set(table.sample(c))) > 1
    ]
    amounts = [c for c in others if table.could_be(c, "hours")]
    if directions or (
        table.mostly(timed[0], is_dated)
        and not any(table.could_be(c, "hours") for c in table.unused)
    ):
        otherwise = (
            f" Or it may have a column of hours. {table.ask(['hours'], amounts)}" if amounts else ""
        )
        raise InputError(
            f"{table.place(None, timed[0])}: seems to be a clock's log of punches, with one time in each row. "
            f"A timesheet needs a row for each shift, with the columns worker, from and to.{otherwise}"
        )


def is_direction(cells: list[str]) -> bool:
    """Return whether the cells say in or out, in words or as 0 and 1."""
    values = {cell.casefold() for cell in cells}
    worded = (KNOWN.mentions(f"headings.clock_{way}", " / ".join(values)) for way in ("in", "out"))
    return values in ({"0", "1"}, {"i", "o"}) or (len(values) <= 4 and all(worded))


def date_candidates(table: Table) -> list[int]:
    return [] if "week" in table.named else table.candidates("date")


def day_of_shifts(table: Table, clocks: ClockColumns) -> int:
    """Return the column with the day on which each shift began, to which its hours belong."""
    by_date = date_candidates(table)
    table.selected |= {*by_date, *table.candidates("week")}
    day = by_date[0] if by_date and clocks.first_day != clocks.begins else clocks.first_day
    if day is None:
        question = ask_columns(table, worked=True, has_hours=True)
        raise InputError(f'{table.place()}: needs a column "date". {question}')
    return day if day in table.used else table.use(day, "date")


def date_column(table: Table, worked: bool) -> int | None:
    """Return the column of dates, unless the table goes by weeks. A plan does if it has any."""
    by_date = date_candidates(table)
    by_week = table.candidates("week")
    if not by_date or (not worked and (by_week or week_columns(table))):
        return None
    if by_week and table.keys[by_date[0]] != "date":
        return None
    if len(by_date) > 1:
        raise InputError(
            f"{table.place()}: the columns {quoted(table.header[c] for c in by_date)} "
            f"could each be the time. {table.ask(['date'], by_date)}"
        )
    if by_week and "date" not in table.named:
        dates, weeks = (len(table.cells[c].unique()) for c in (by_date[0], by_week[0]))
        if dates <= weeks:  # the date beside each week's number may be only its first day
            return None
    return table.use(by_date[0], "date")


def lacks_hours(table: Table, worked: bool) -> InputError:
    """Return the error for a table that has times and no hours."""
    question = ask_columns(table, worked, has_time=True)
    return InputError(f'{table.place()}: no column "hours". {question}')


def ask_columns(table: Table, worked: bool, has_time: bool = False, has_hours: bool = False) -> str:
    """Return the question of which columns hold the times and the hours. Only a sole column of dates is filled in."""
    days = table.holding(is_dated)
    timed = table.holding(has_clock)
    by_clock = worked and not has_hours and len(timed) > 1
    roles = []
    if not has_time and not (by_clock and set(days) & set(timed)):
        roles.append("date" if days else "week")
    if by_clock:
        roles += ["from", "to"]
    if not has_hours:
        roles.append("hours")
    if "date" in roles and len(days) == 1:
        return table.ask(roles, date=days[0])
    return table.ask(roles)
