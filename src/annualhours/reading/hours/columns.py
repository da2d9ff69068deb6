"""This module finds which column of a table of hours holds its times, and which are only remarks."""

from annualhours.errors import InputError
from annualhours.reading.hours.clock_times import ClockColumns
from annualhours.reading.tables.headings import quoted
from annualhours.reading.tables.roles import has_clock, is_dated
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import week_columns
from annualhours.reading.words.vocabulary import KNOWN


def with_time(table: Table, worked: bool, clocks: ClockColumns | None) -> tuple[Table, int, bool]:
    """Return the table with a row for each amount, its column of times, and whether those are dates."""
    if clocks:
        return table, day_of_shifts(table, clocks), True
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


def pass_over_remarks(table: Table) -> None:
    """Pass over the clients, projects and rates that time trackers export, with a warning if they show time off."""
    remarks = [
        c
        for c in table.unused
        if c not in table.selected and KNOWN.has("headings.remarks", table.header[c])
    ]
    for column in remarks:
        labels = (label for label in table.labels(column)[1][:2000] if len(label) > 3)
        if away := [
            label
            for label in labels
            if KNOWN.mentions("kinds.sick", label) or KNOWN.has("kinds.holiday", label)
        ]:
            table.warn(
                column,
                f"has {quoted(away[:3])}, and those rows count as hours worked. If they are time off, keep "
                "only the others with where. If not, put this column under ignore.",
            )
    table.selected |= set(remarks)
    if remarks:
        table.note(f"columns not used: {quoted(table.header[c] for c in remarks)}.")
