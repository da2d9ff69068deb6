"""Each worker's limits on days are the study's, unless their row in the staff table has others."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.findings import Findings
from annualhours.reading.keys.terms import DayKeys
from annualhours.reading.staff.roster import Roster
from annualhours.reading.tables.headings import quoted
from annualhours.study.attendance import Attendance
from annualhours.text.phrases import counted
from annualhours.text.phrases import hours as h
from annualhours.workforce.days.data import NO_LIMIT

LONG_DAY = 12  # hours


class DayRules(NamedTuple):
    """This holds each worker's limits on days."""

    day_min: Floats
    day_max: Floats
    in_a_row: Ints
    weekends_in_a_row: Ints
    free_sundays: Ints


def of_contracts(roster: Roster, column: str, default: float) -> Floats:
    """Return a column of the staff table by contract, with `default` where it is blank."""
    _, rows, table = roster.periods
    return np.nan_to_num(
        table.numbers.get(column, np.full(len(table.workers), np.nan)), nan=default
    )[rows]


def days_a_week(roster: Roster, keys: DayKeys) -> Ints:
    """Return the most days that may be worked in a week under each contract."""
    return of_contracts(roster, "days_per_week", keys.per_week).clip(1, 7).astype(np.int64)


def day_rules(roster: Roster, keys: DayKeys, ahead: Ints, findings: Findings) -> DayRules:
    """Return each worker's limits on days. Of several contracts in the days `ahead`, the tightest holds."""

    def in_force(column: str, default: float) -> Floats:
        return of_contracts(roster, column, default)[ahead]

    rules = DayRules(
        in_force("day_min", keys.day_min).max(axis=1),
        in_force("day_max", keys.day_max).min(axis=1),
        in_force("in_a_row", keys.in_a_row or NO_LIMIT).min(axis=1).clip(1).astype(np.int64),
        in_force(
            "weekends_in_a_row",
            NO_LIMIT if keys.weekends_in_a_row is None else keys.weekends_in_a_row,
        )
        .min(axis=1)
        .astype(np.int64),
        in_force("free_sundays", keys.free_sundays or 0).max(axis=1).astype(np.int64),
    )
    for i in np.flatnonzero(rules.day_min > rules.day_max)[:10]:
        findings.errors.append(
            f"{roster.place(roster.workers[i])}: day_min {rules.day_min[i]:g} is above day_max {rules.day_max[i]:g}."
        )
    return rules


def warn_of_long_days(
    roster: Roster, days: Attendance, week_max: Floats, findings: Findings
) -> None:
    """Warn, in a study by weeks, of a longest week that would need days of over 12 hours."""
    too_long = week_max > LONG_DAY * days.per_week + 1e-9
    for i in (found := np.flatnonzero(too_long.any(axis=1)))[:1]:
        t = too_long[i].argmax()
        findings.warn(
            f"{roster.place(roster.workers[i])}: may get {h(week_max[i, t])} in a week of "
            f"{counted(days.per_week[i, t], 'day')}, which needs days of over {LONG_DAY} h. "
            "Lower their week_max, or set days with a day_max."
            + f" Likewise {quoted(roster.workers[n] for n in found[1:9])}."
            * (len(found) > 1)
        )
