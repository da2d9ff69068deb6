"""This module reads a list of absences as spells: who is away from when to when, and for how much of it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.reading.absences.kinds import PRESENT, TREATMENTS, read_kinds, warn_of_blank_kinds
from annualhours.reading.absences.lengths import HOURS_IN_A_DAY, Lengths, read_lengths, size_columns
from annualhours.reading.absences.spell_times import (
    SpellTimes,
    in_days,
    read_spans,
    time_columns,
    warn_of_days,
)
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.reading.statuses import (
    holds_statuses,
    leave_out_void,
    rejected_rows,
    warn_of_statuses,
)
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.closing import Doubts, close_table
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import holds_years
from annualhours.reading.tables.totals import leave_out_totals

COLUMNS = (
    *("worker", "week", "year", "from", "to", "date", "kind", "status", "days", "hours"),
    *("half", "all_day", "from_time", "to_time"),
)


class Group(NamedTuple):
    """A group is the rows of one kind and status, which `check` reports together."""

    kind: str
    status: str
    treatment: str
    days: float | None = None  # only of rows that are left out, by the calendar's working days


@dataclass(frozen=True)
class Spells:
    """Spells are the absences of a table, with an entry for each row and each worker that it names."""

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
    """Return the spells of a list of absences, without those that are cancelled or outside the timeline."""
    worker = roster.column(table)
    leave_out_totals(table, worker)
    columns = time_columns(table)
    spans = read_spans(table, columns, year)
    sizes = size_columns(table)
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
    spans, treatment, left_out = keep_absences(table, entry, spans.at(~outside), year)
    lengths = read_lengths(table, entry, spans, sizes, open_ended)
    days = lengths.working_days(year)
    warn_of_statuses(table, days, shown=in_days)
    warn_of_blank_kinds(table, entry, days)
    warn_of_repeats(table, worker, lengths, days)

    rows, workers = roster.match(table, worker, everyone=True)
    everyone = len(roster.workers)
    shared = (np.bincount(rows, minlength=len(table)) == everyone) & (everyone > 1)
    readable = (spans.first < spans.stop)[rows]
    rows, workers = rows[readable], workers[readable]
    group, groups = groups_of(table, treatment)
    close_table(
        table, COLUMNS, doubts=doubts_of(table, columns, sizes), at_stake=days, shown=in_days
    )
    spells = Spells(
        label=table.label,
        days_heading=table.header[sizes["days"]] if "days" in sizes else "",
        rows=table.numbers[rows],
        worker=workers,
        lengths=Lengths._make(array[rows] for array in lengths),
        treatment=treatment[rows],
        shared=shared[rows],
        group=group[rows],
        groups=[*groups, *left_out],
    )
    table.findings.listed(table.label, lambda: listing(spells, roster, year))
    return spells


def keep_absences(
    table: Table, entry: Absences, spans: SpellTimes, year: Year
) -> tuple[SpellTimes, Ints, list[Group]]:
    """Leave out the rows that are cancelled or mean presence.

    Return the times and treatments of the others, and the groups that were left out.
    """
    void = rejected_rows(table)
    left_out = groups_left_out(table, spans, void, "left out", year)
    leave_out_void(table, void)
    spans = spans.at(~void)
    treatment = read_kinds(table, entry)
    present = treatment == PRESENT
    left_out += groups_left_out(table, spans, present, "present", year)
    table.leave_out(present, "of presence")
    return spans.at(~present), treatment[~present], left_out


def groups_of(table: Table, treatment: Ints) -> tuple[Ints, list[Group]]:
    """Return each row's place among the groups of one kind and status, and those groups."""
    by_row = [
        Group(kind, status, list(TREATMENTS)[how])
        for (kind, status), how in zip(kinds_and_statuses(table), treatment, strict=True)
    ]
    places = {group: n for n, group in enumerate(dict.fromkeys(by_row))}
    return np.array([places[group] for group in by_row], dtype=int), list(places)


def doubts_of(table: Table, times: dict[str, int], sizes: dict[str, int]) -> Doubts:
    """Return a test for each column that the table may lack, of whether an unused column could be it."""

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
    """Return the columns that show the user how the table was understood."""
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


def outside_calendar(
    table: Table, spans: SpellTimes, sizes: dict[str, int], days: Ints, unknown: Flags
) -> Flags:
    """Return whether each row lies wholly outside `days`.

    A spell with a length may reach them from before, at a day a week or four hours a day.
    """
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
                    length * (length > 1)
                    if name == "days"
                    else length / 4 * (length > HOURS_IN_A_DAY)
                )
        reach = np.maximum(reach, 7 * lengths[codes])
    stop = spans.stop + np.where(unknown, 0, reach)
    return np.asarray((spans.first < spans.stop) & ((stop <= days[0]) | (spans.first > days[-1])))


def kinds_and_statuses(table: Table) -> list[tuple[str, str]]:
    def by_row(name: str) -> list[str]:
        if (column := table.find(name)) is None:
            return [""] * len(table)
        codes, labels = table.labels(column)
        return [labels[code] for code in codes]

    return list(zip(by_row("kind"), by_row("status"), strict=True))


def groups_left_out(
    table: Table, spans: SpellTimes, rows: Flags, why: str, year: Year
) -> list[Group]:
    """Return the groups of these rows, each with the calendar's working days that it spans."""
    if not rows.any():
        return []
    labels = kinds_and_statuses(table)
    days: dict[tuple[str, str], float] = {}
    for row in np.flatnonzero(rows):
        span = np.arange(max(spans.first[row], year.first), min(spans.stop[row], year.stop))
        days[labels[row]] = days.get(labels[row], 0) + int(
            np.array(year.working)[(span - 1) % 7].sum()
        )
    return [Group(*label, why, total) for label, total in days.items()]


def warn_of_repeats(table: Table, worker: int, lengths: Lengths, days: Floats) -> None:
    """Warn of the very same row twice. Whole days count once however often they are given, but it is a slip."""
    codes, names = table.labels(worker)
    people = np.unique([name_key(name) for name in names], return_inverse=True)[1][codes]
    others = [table.labels(c)[0] for c in table.columns if c != worker]
    _, first, places = np.unique(
        np.column_stack([people, *others]), axis=0, return_index=True, return_inverse=True
    )
    again = first[places] != np.arange(len(table))
    part = (lengths.edges.min(axis=1) < 1) | (lengths.days < 1) | (lengths.hours > 0)
    effect = "Parts of a day add up" if (again & part).any() else "Its days count once"
    warn_of_days(
        table,
        None,
        again,
        "an absence is given again",
        days,
        f"{effect}. Delete the copy, or correct it.",
        detail=lambda row: f"which repeats row {table.numbers[first[places[row]]]}",
    )
