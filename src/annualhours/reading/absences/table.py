"""An absences table, as spells: who is away from when to when, and for how much of it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.reading.absences.kinds import PRESENT, TREATMENTS, read_kinds
from annualhours.reading.absences.spell_times import (
    HOUR,
    Spans,
    by_clock,
    half_days,
    read_spans,
    time_columns,
)
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.reading.statuses import holds_statuses, leave_out_void, void_rows
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.closing import Doubts, close_table
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import holds_years
from annualhours.reading.tables.totals import leave_out_totals

COLUMNS = (
    *("worker", "week", "year", "from", "to", "date", "kind", "status", "days", "hours"),
    *("half", "all_day", "from_time", "to_time"),
)
LONGEST_DAY = 24  # hours; more than this beside a single date is a length


class Lengths(NamedTuple):
    first: Ints
    stop: Ints  # the day after the last; `first` if only `days` or `hours` say how long
    edges: Floats  # the shares of the first and the last day
    days: Floats  # working days; NaN unless given
    hours: Floats
    by_week: Flags  # the row names a week, and no days


class Group(NamedTuple):
    """The rows of one kind and status."""

    kind: str
    status: str
    treatment: str
    days: float | None = None  # only of rows that are left out, by the calendar's working days


@dataclass(frozen=True)
class Spells:
    """One for each row and worker."""

    label: str
    days_heading: str
    rows: Ints  # in the file
    worker: Ints
    lengths: Lengths
    treatment: Ints
    shared: Flags  # the row is for everyone
    group: Ints
    groups: list[Group]


def read_absences(
    table: Table, entry: Absences, roster: Roster, year: Year, timeline: range
) -> Spells:
    worker = roster.column(table)
    leave_out_totals(table, worker)
    columns = time_columns(table)
    spans, sizes = read_spans(table, columns, year), size_columns(table)
    open_ended = "to" not in columns and "date" in columns

    outside = outside_calendar(
        table,
        spans,
        sizes if open_ended else {},
        year.days(timeline),
        roster.unknown(table, worker),
    )
    if len(table) and outside.all():
        table.warn(None, "every row is outside the calendar. Check its year, and date_order.")
    table.leave_out(outside, "outside the calendar")
    spans, void = spans.at(~outside), void_rows(table)
    left_out = groups_left_out(table, spans, void, "left out", year)
    leave_out_void(table, void)
    spans, treatment = spans.at(~void), read_kinds(table, entry)
    present = treatment == PRESENT
    left_out += groups_left_out(table, spans, present, "present", year)
    table.leave_out(present, "of presence")
    spans, treatment = spans.at(~present), treatment[~present]

    lengths = read_lengths(table, entry, spans, sizes, open_ended)
    warn_of_repeats(table, worker, lengths)
    rows, workers = roster.match(table, worker, everyone=True)
    shared = (np.bincount(rows, minlength=len(table)) == len(roster.workers)) & (
        len(roster.workers) > 1
    )
    readable = (spans.first < spans.stop)[rows]
    rows, workers = rows[readable], workers[readable]
    labels = kinds_and_statuses(table)
    treated = [
        Group(*own, list(TREATMENTS)[how]) for own, how in zip(labels, treatment, strict=True)
    ]
    groups = {group: n for n, group in enumerate(dict.fromkeys(treated))}
    close_table(table, COLUMNS, doubts=doubts_of(table, columns, sizes))
    spells = Spells(
        table.label,
        table.header[sizes["days"]] if "days" in sizes else "",
        table.numbers[rows],
        workers,
        Lengths._make(array[rows] for array in lengths),
        treatment[rows],
        shared[rows],
        np.array([groups[group] for group in treated], dtype=int)[rows],
        [*groups, *left_out],
    )
    table.findings.listed(table.label, lambda: listing(spells, roster, year))
    return spells


def doubts_of(table: Table, times: dict[str, int], sizes: dict[str, int]) -> Doubts:
    def dated(column: int) -> bool:
        return table.mostly(column, dates.looks_dated)

    def length(column: int) -> bool:
        whole = all(cell.isdigit() for cell in table.sample(column))
        return (
            not sizes
            and table.mostly(column, numerals.looks_numeric)
            and not (whole and "to" in times)
            and not holds_years(table, column)
        )

    return {
        "kind": lambda c: table.mostly(c, lambda cell: cell[0].isalpha()) and not dated(c),
        "status": partial(holds_statuses, table),
        "year": lambda c: "week" in times and holds_years(table, c),
        "to": lambda c: "date" in times and dated(c),
        "days": length,
        "hours": length,
    }


def listing(spells: Spells, roster: Roster, year: Year) -> dict[str, object]:
    first, stop, edges, days, hours, _ = spells.lengths

    groups = [spells.groups[n] for n in spells.group]
    return {
        "row": spells.rows,
        "worker": [roster.workers[i] for i in spells.worker],
        "from": list(map(year.named, first.tolist())),
        "to": [
            year.named(end - 1) if end > day else None
            for day, end in zip(first.tolist(), stop.tolist(), strict=True)
        ],
        "share of first day": edges[:, 0],
        "share of last day": edges[:, 1],
        "days": days,
        "hours": hours,
        "kind": [group.kind for group in groups],
        "status": [group.status for group in groups],
        "treated as": [group.treatment for group in groups],
    }


def size_columns(table: Table) -> dict[str, int]:
    def numeric(column: int) -> bool:
        return table.mostly(column, numerals.looks_numeric)

    found = {name: table.find(name, fits=numeric) for name in ("days", "hours")}
    return {name: column for name, column in found.items() if column is not None}


def outside_calendar(
    table: Table, spans: Spans, sizes: dict[str, int], days: Ints, unknown: Flags
) -> Flags:
    """A spell with a length may reach the calendar from before it, at a day a week or four hours a day."""
    reach = np.zeros(len(table))
    for name, column in sizes.items():
        codes, cells = table.labels(column)
        lengths = np.zeros(len(cells))
        for n, cell in enumerate(cells):
            with suppress(ValueError, IndexError):
                length = max(
                    numerals.parse_number(cell, "days" if name == "days" else "hours", {mark})
                    for mark in ".,"
                )
                lengths[n] = (
                    length * (length > 1) if name == "days" else length / 4 * (length > LONGEST_DAY)
                )
        reach = np.maximum(reach, 7 * lengths[codes])
    stop = spans.stop + np.where(unknown, 0, reach)
    return np.asarray((spans.first < spans.stop) & ((stop <= days[0]) | (spans.first > days[-1])))


def kinds_and_statuses(table: Table) -> list[tuple[str, str]]:
    def own(name: str) -> list[str]:
        if (column := table.find(name)) is None:
            return [""] * len(table)
        codes, labels = table.labels(column)
        return [labels[code] for code in codes]

    return list(zip(own("kind"), own("status"), strict=True))


def groups_left_out(table: Table, spans: Spans, rows: Flags, why: str, year: Year) -> list[Group]:
    if not rows.any():
        return []
    days, labels = dict[tuple[str, str], float](), kinds_and_statuses(table)
    for row in np.flatnonzero(rows):
        span = np.arange(max(spans.first[row], year.first), min(spans.stop[row], year.stop))
        days[labels[row]] = days.get(labels[row], 0) + int(
            np.array(year.working)[(span - 1) % 7].sum()
        )
    return [Group(*own, why, total) for own, total in days.items()]


def read_lengths(
    table: Table, entry: Absences, spans: Spans, sizes: dict[str, int], open_ended: bool
) -> Lengths:
    units: dict[int, numerals.Unit] = {
        c: "days" if name == "days" else "hours" for name, c in sizes.items()
    }
    values = amounts(table, units, summed=True)
    days, hours = (
        values[sizes[name]] if name in sizes else np.full(len(table), np.nan)
        for name in ("days", "hours")
    )
    days[(days == 0) & (hours > 0)] = np.nan
    first, (edges, stop, timed_hours) = spans.first, by_clock(table, spans)
    hours = np.where(np.isnan(days), np.where(np.isnan(hours), timed_hours, hours), np.nan)
    runs_on = open_ended & ~spans.by_week & ((days > 1) | (hours > LONGEST_DAY))
    longer = runs_on | (stop - first > 1)
    halves, unplaced = half_days(table, longer)
    edges[
        halves
        | np.column_stack([runs_on & (spans.clocks[:, 0] >= 12 * HOUR), np.zeros_like(longer)])
    ] = 0.5
    edges[~np.isnan(hours) | (~np.isnan(days) & ~longer)] = 1
    if (unplaced := unplaced & np.isnan(days) & np.isnan(hours)).any():
        table.warn(
            None,
            f"row {table.numbers[unplaced][0]} has a half day in a longer spell, "
            "which is read as whole days. Add a column days.",
        )
    if not open_ended and (over := (first < stop) & ~spans.by_week & (days > stop - first)).any():
        table.warn(
            sizes["days"],
            f"row {table.numbers[over][0]} has more days than its spell, which is taken whole. "
            "Say what it holds, or that the dates alone count. "
            + table.ask(["days", "hours"], [sizes["days"]]),
        )
    if entry.day_count == "calendar":
        dated = ~np.isnan(days) & ~spans.by_week & longer
        rest = np.where(dated, days - edges[:, 0], 0)  # after the first day
        whole = first + 1 + np.ceil(rest - 1e-9).astype(int)
        cut = dated & (runs_on | (whole <= stop))
        stop, edges[cut, 1] = np.where(cut, whole, stop), (rest - np.ceil(rest - 1e-9) + 1)[cut]
        days[dated], runs_on = np.nan, runs_on & ~dated
    elif (counts := days[runs_on & (days > 1)]).size and not entry.day_count:
        say = partial(table.warn, sizes["days"]) if (counts % 7 == 0).mean() >= 0.5 else table.note
        say(
            "lengths are read as working days. "
            "If weekends count too, set day_count: calendar; if not, day_count: working."
        )
    return Lengths(first, np.where(runs_on, first, stop), edges, days, hours, spans.by_week)


def warn_of_repeats(table: Table, worker: int, lengths: Lengths) -> None:
    """Whole days count once however often they are given, but the very same row twice is a slip."""
    codes, names = table.labels(worker)
    people = np.unique([name_key(name) for name in names], return_inverse=True)[1][codes]
    others = [table.labels(c)[0] for c in table.columns if c != worker]
    _, first, places = np.unique(
        np.column_stack([people, *others]), axis=0, return_index=True, return_inverse=True
    )
    for row in (again := np.flatnonzero(first[places] != np.arange(len(table))))[:1]:
        part = lengths.edges[row].min() < 1 or lengths.days[row] < 1 or lengths.hours[row] > 0
        table.warn(
            None,
            f"row {table.numbers[row]} repeats row {table.numbers[first[places[row]]]}"
            f"{f', and {len(again) - 1:,} more repeat others' * (len(again) > 1)}. "
            f"{'Parts of a day add up' if part else 'Its days count once'}. Delete the row, or correct it.",
        )
