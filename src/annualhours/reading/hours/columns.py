"""Which columns of a table of hours hold its times, and which are only remarks."""

from annualhours.errors import InputError
from annualhours.reading.hours.clock_times import Clocks, has_clock, is_dated
from annualhours.reading.tables.headings import quoted
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import week_columns
from annualhours.reading.words.vocabulary import KNOWN


def with_time(table: Table, worked: bool, clocks: Clocks | None) -> tuple[Table, int, bool]:
    """In long form, with the column of its times, and whether those are days."""
    by_date = table.candidates("date") if "week" not in table.named else []
    if clocks:  # hours belong to the day on which they began
        table.selected |= {*by_date, *table.candidates("week")}
        if clocks.first_day is not None or by_date:
            day = (
                clocks.begins
                if clocks.first_day == clocks.begins
                else [*by_date, clocks.first_day][0]
            )
            assert day is not None
            return table, day if day in table.used else table.use(day, "date"), True
        raise InputError(
            f'{table.place()}: needs a column "date". {ask_columns(table, worked, has_hours=True)}'
        )
    by_date *= worked or not (table.candidates("week") or week_columns(table))
    if by_date and (table.keys[by_date[0]] == "date" or not table.candidates("week")):
        if len(by_date) > 1:
            raise InputError(
                f"{table.place()}: the columns {quoted(table.header[c] for c in by_date)} "
                f"could each be the time. {table.ask(['date'], by_date)}"
            )
        week = table.candidates("week")
        # A date beside each week's number may be only its first day.
        if (
            not week
            or len(table.cells[by_date[0]].unique()) > len(table.cells[week[0]].unique())
            or "date" in table.named
        ):
            return table, table.use(by_date[0], "date"), True
    if (week_column := table.find("week")) is not None:
        return table, week_column, False
    if not (across := week_columns(table)):
        times = '"week" or "date",' if worked else '"week"'
        raise InputError(
            f'{table.place()}: needs the columns {times} and "hours", or a column for each week. '
            + ask_columns(
                table,
                worked,
                has_hours=bool(
                    table.candidates("hours") or (worked and table.candidates("duration"))
                ),
            )
        )
    table = table.melted(across, "week", "hours")
    return table, table.use(table.columns[-2], "week"), False


def ask_columns(table: Table, worked: bool, has_time: bool = False, has_hours: bool = False) -> str:
    """Only a table's one column of dates is certain."""
    days, timed = table.holding(is_dated), table.holding(has_clock)
    by_clock = worked and not has_hours and len(timed) > 1
    roles = (
        [] if has_time or (by_clock and set(days) & set(timed)) else ["date"] if days else ["week"]
    )
    roles += ["from", "to"] * by_clock + ["hours"] * (not has_hours)
    return (
        table.ask(roles, date=days[0]) if "date" in roles and len(days) == 1 else table.ask(roles)
    )


def pass_over_remarks(table: Table) -> None:
    """Time trackers export clients, projects and rates too. Those matter only if they show that time off was booked."""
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
