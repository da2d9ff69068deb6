"""This module makes the hours in the timesheets the weeks of history, and finds the weeks that they lack."""

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.text.phrases import counted, spans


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
