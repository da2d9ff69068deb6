"""This module joins several timesheets, and makes them the weeks of history."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.errors import Findings, InputError
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.text.phrases import counted, spans
from annualhours.text.phrases import hours as h


def added_up(tables: Sequence[HoursTable], year: Year, findings: Findings | None) -> HoursTable:
    """Return the timesheets as one. Where two have the same person and day, the later stands.

    If either goes by weeks, the later stands for the whole week.
    """
    whole = tables[0]
    for later in tables[1:]:
        replaced = np.isin(whole.slots, later.slots)
        if whole.dates is not None and later.dates is not None:
            same_day = np.isin(
                whole.workers * 10**7 + whole.dates, later.workers * 10**7 + later.dates
            )
            replaced &= same_day | (whole.dates == 0)
        if findings and replaced.any():
            weeks = spans(list(map(year.shown, np.unique(whole.weeks[replaced]).tolist())))
            findings.note(
                f"{later.label}: has the same people and days as an earlier timesheet, in week {weeks}. "
                f"Its hours stand, in place of {h(whole.hours[replaced].sum())}."
            )
        whole = later.with_entries(whole, ~replaced)
    labels = ", ".join(dict.fromkeys(table.label for table in tables))
    return replace(whole, label=labels, daily=any(table.daily for table in tables))


def warn_of_part_week(tables: Sequence[HoursTable], year: Year, findings: Findings) -> None:
    """Warn if the last timesheet ends before the last working day of its week."""
    table = max(
        tables,
        key=lambda sheet: (
            sheet.weeks.max(initial=0),
            np.inf if sheet.dates is None else sheet.dates.max(initial=0),
        ),
    )
    if table.dates is None or not len(table.dates):
        return
    last = int(table.dates.max())
    rest = np.arange(last + 1, min(last + 7 - (last - year.origin) % 7, year.stop))
    if np.array(year.working)[(rest - 1) % 7].any():
        findings.warn(
            f"{table.label}: ends on {date.fromordinal(last):%A %Y-%m-%d}, but all of week "
            f"{year.shown((last - year.origin) // 7 + 1)} counts as worked. End it on a whole week."
        )


def missing_weeks(worked: HoursTable, span: range, availability: Floats) -> list[int]:
    """Return the weeks of the year in which someone should have worked, and nobody has a row."""
    staffed = availability[:, : len(span)].any(axis=0)
    weeks = np.array(span)[staffed]
    return np.setdiff1d(weeks[weeks >= 1], worked.weeks).tolist()


def history_span(worked: HoursTable, weeks: int) -> range:
    """Return the weeks of history, from the earliest that is given, or week 1, to the last."""
    last = int(worked.weeks.max(initial=0))
    if last > weeks:
        raise InputError(f"{worked.label}: reaches week {last}, but the calendar has {weeks}.")
    return range(int(worked.weeks.min(initial=1)), last + 1)


def history(
    worked: HoursTable,
    roster: Roster,
    year: Year,
    span: range,
    availability: Floats,
    findings: Findings,
) -> Floats:
    """Return the hours worked by worker and week of `span`.

    Only a week wholly off may be left out, or a worker's earliest weeks last year. A timesheet by date has no row
    for a day not worked, so there a missing week is only a warning.
    """
    hours = worked.array(len(roster.workers), span)
    expected = (np.cumsum(~np.isnan(hours), axis=1) > 0) | (np.array(span) >= 1)
    hours[np.isnan(hours) & expected & (availability[:, : len(span)] == 0)] = 0
    gaps = np.isnan(hours) & expected & (np.array(roster.table.counts)[roster.rows] > 0)[:, None]
    if missing := missing_weeks(worked, span, availability):
        text = (
            f"{worked.label}: a timesheet is missing, as nobody has a row in week "
            f"{spans(list(map(year.shown, missing)))}. "
            "Add it to the others. If nobody worked then, add the closure to the absences."
        )
        if not worked.daily:
            raise InputError(text)
        findings.warn(f"{text} Until then those weeks count as 0 h, and every balance is wrong.")
        nobody = gaps & np.isin(span, missing)
        hours[nobody], gaps[nobody] = 0, False
    if len(lacking := np.flatnonzero(gaps.any(axis=1))):
        weeks = [year.shown(span[t]) for t in np.flatnonzero(gaps[lacking[0]])]
        others = f", nor for {len(lacking) - 1:,} more in some: {', '.join(map(roster.quoted, lacking[1:9]))}"
        text = (
            f"no row for worker {roster.quoted(lacking[0])} in "
            f"{counted(len(weeks), 'week')} ({spans(weeks)}){others * (len(lacking) > 1)}."
        )
        if not worked.daily:
            raise InputError(
                f'{worked.label}, column "week": {text} '
                f"History runs to week {year.shown(span[-1])}; write 0 for a week not worked."
            )
        findings.warn(
            f"{worked.label}: {text} That is read as 0 h. If it was leave, add it to the absences."
        )
        hours[gaps] = 0
    return hours
