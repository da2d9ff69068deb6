"""This module questions the rows of a timesheet that are too long, overlap, repeat, or may be time off."""

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.reading.hours.clock_times import Shifts
from annualhours.reading.hours.durations import LONGEST_DAY
from annualhours.reading.hours.rows import MatchedRows
from annualhours.reading.hours.table import day_slots
from annualhours.reading.tables.headings import quoted
from annualhours.reading.tables.row_warnings import warn_of_rows
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN
from annualhours.text.phrases import hours as h
from annualhours.text.phrases import spans


def check_days(
    table: Table,
    column: int,
    matched: MatchedRows,
    hours: Floats,
    inside: Flags,
    shifts: Shifts | None,
) -> None:
    """Question the rows of a timesheet by day, whose `hours` are in `column`. Only those `inside` get warnings."""
    check_long_rows(table, column, hours, inside, clocked=bool(shifts))
    check_day_totals(table, column, matched, hours, inside)
    if shifts:
        warn_of_overlaps(table, shifts, matched, inside)


def check_long_rows(table: Table, column: int, hours: Floats, inside: Flags, clocked: bool) -> None:
    """Refuse the rows of one day that last over 24 hours, the longest first, and warn of those over 14."""
    longest_first = np.argsort(-hours, kind="stable")[: np.count_nonzero(hours > 24)]
    what = "end" if clocked else "hours"
    table.fault(
        longest_first,
        column,
        lambda row: (
            f"lasts {h(hours[row])}, perhaps from a timer left running. Correct its {what}, or delete it."
        ),
    )
    advice = "correct the times, on a 24-hour clock" if clocked else "correct the hours"
    warn_of_rows(
        table,
        column,
        (hours > LONGEST_DAY) & (hours <= 24),
        f"work lasts over {LONGEST_DAY} h",
        hours,
        f"It counts in full. If that is wrong, {advice}.",
        inside=inside,
    )


def check_day_totals(
    table: Table, column: int, matched: MatchedRows, hours: Floats, inside: Flags
) -> None:
    """Refuse a worker's day whose rows come to over 24 hours, and warn of a long one that is the same row twice."""
    matched = matched.at(matched.hours <= 24)  # a longer row is refused by itself
    slots = day_slots(matched.workers, matched.days)
    _, first, day_of = np.unique(slots, return_index=True, return_inverse=True)
    totals = np.bincount(day_of, matched.hours)
    if len(over := np.argsort(-totals, kind="stable")[: np.count_nonzero(totals > 24)]):
        numbers = np.unique(table.numbers[matched.rows[day_of == over[0]]]).tolist()
        table.fault(
            matched.rows[first[over]],
            column,
            f"this worker's day comes to {h(totals[over[0]])}, in row {spans(numbers)}. "
            "Remove any row that is given twice, or correct their hours.",
        )
    all_equal = totals == np.bincount(day_of) * matched.hours[first]
    doubled = (all_equal & (totals > LONGEST_DAY) & (totals <= 24))[day_of]
    doubled[first] = False
    cause = "the worker, day and hours of an earlier row come again"
    advice = "Both count. If it is a copy, delete it."
    warn_of_rows(table, column, matched.rows[doubled], cause, hours, advice, inside=inside)


def warn_of_overlaps(table: Table, shifts: Shifts, matched: MatchedRows, inside: Flags) -> None:
    """Warn of rows that begin before an earlier one of the same worker has ended."""
    order = np.lexsort([shifts.begins[matched.rows], matched.workers])
    lengths = shifts.hours[matched.rows[order]]
    order = order[(lengths > 0) & (lengths <= 24)]
    rows = matched.rows[order]
    offset = matched.workers[order] * 1e11  # so that each worker's times come after the last one's
    begins, ends = shifts.begins[rows] + offset, shifts.ends[rows] + offset
    shared = np.minimum(np.maximum.accumulate(ends)[:-1], ends[1:]) - begins[1:]
    overlap = np.zeros(len(table))
    np.maximum.at(overlap, rows[1:], shared / 3600)

    def detail(row: int) -> str:
        n = np.flatnonzero(rows[1:] == row)[0]
        earlier = table.numbers[rows[ends[: n + 1].argmax()]]
        return f"which overlaps row {earlier} by {60 * overlap[row]:.0f} minutes"

    advice = "Correct the times, or delete one of each pair."
    cause = "time is counted twice"
    warn_of_rows(
        table, None, overlap > 1 / 60, cause, overlap, advice, inside=inside, detail=detail
    )


def pass_over_remarks(table: Table, hours: Floats, inside: Flags) -> None:
    """Pass over the clients, projects and rates that time trackers export, with a warning if they show time off."""
    remarks = [
        c
        for c in table.unused
        if c not in table.selected and KNOWN.has("headings.remarks", table.header[c])
    ]
    for column in remarks:
        codes, labels = table.labels(column)
        if not (away := list(filter(names_time_off, labels[:2000]))):
            continue
        # No line is offered for where, as it would also drop the projects that a later export adds.
        advice = (
            "If that is time off, move those rows to the absences. Or keep only the others with where. "
            "If it is work, put this column under ignore."
        )
        cause = f"{quoted(away[:3])} counts as hours worked"
        warn_of_rows(
            table, column, np.isin(labels, away)[codes], cause, hours, advice, inside=inside
        )
    table.selected |= set(remarks)
    if remarks:
        table.note(f"columns not used: {quoted(table.header[c] for c in remarks)}.")


def names_time_off(label: str) -> bool:
    return len(label) > 3 and (
        KNOWN.mentions("kinds.sick", label) or KNOWN.has("kinds.holiday", label)
    )
