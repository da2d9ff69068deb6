"""This module warns where timesheets stop in the middle of a week, all of which then counts as worked."""

from collections.abc import Iterable, Sequence

import numpy as np

from annualhours.core.arrays import Flags, Ints
from annualhours.findings import Findings
from annualhours.reading.absences.kinds import WISH
from annualhours.reading.absences.table import Spells
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.text.phrases import counted

MOST_NAMED = 5  # people in one message


def days_expected(
    roster: Roster, year: Year, weeks: int, absences: Iterable[Spells], plan: HoursTable | None
) -> Flags:
    """Return whether each worker may have worked on each day of the first `weeks`, by worker, week and day.

    They did not on a day off by their contract or by the `plan`, on a public holiday, or while absent.
    """
    days = year.days(range(1, weeks + 1))
    start, stop = roster.table.employed[roster.rows].T[:, :, None]
    expected = (
        roster.table.working[roster.rows][:, (days - 1) % 7] & (days >= start) & (days < stop)
    )
    expected &= (days >= year.first) & (days < year.stop) & ~year.is_holiday(days)
    for spells in absences:
        first = spells.lengths.first
        # A spell that has only a length in working days runs on over weekends.
        runs_on = first + np.ceil(np.nan_to_num(spells.lengths.days) * 7 / 5).astype(int)
        ends = np.where(spells.lengths.stop > first, spells.lengths.stop, runs_on)
        changes = np.zeros((len(expected), len(days) + 1), dtype=np.int32)
        for edge, step in ((first, 1), (ends, -1)):
            places = spells.worker, np.clip(edge - days[0], 0, len(days))
            np.add.at(changes, places, step * (spells.treatment != WISH))
        expected &= changes.cumsum(axis=1)[:, :-1] == 0
    by_week = expected.reshape(len(expected), weeks, 7)
    return by_week & (plan.by_day(len(expected), days) != 0) if plan else by_week


def warn_of_part_weeks(
    sheets: Sequence[HoursTable], expected: Flags, roster: Roster, year: Year, findings: Findings
) -> None:
    """Warn of each timesheet that ends midweek, and of people whose own rows stop early in the last week."""
    given = np.zeros_like(expected)
    for sheet in sheets:
        first, last = (days[sheet.weeks >= 1] - year.origin for days in sheet.days_covered(year))
        for day in range(7):
            covered = (first % 7 <= day) & (day <= last % 7)
            given[sheet.workers[sheet.weeks >= 1][covered], first[covered] // 7, day] = True
    unwarned = stop_early(given, expected)
    for n in reversed(range(len(sheets))):
        sheet = sheets[n]
        if sheet.dates is None or sheet.weeks.max(initial=0) < 1:
            continue
        week = int(sheet.weeks.max())
        counts = f"but all of week {year.shown(week)} counts as worked"
        if (lost := days_lost_at_end(sheets, n, given, expected, year)).any():
            findings.warn(
                f"{sheet.label}: ends on {year.named(sheet.dates.max()):%A %Y-%m-%d}, {counts}. No other "
                f"timesheet has the rest of it for {at_stake(lost, roster)} End it on a whole week, or add the "
                "rest. If they did not work then, add a row of 0 hours on the week's last day."
            )
        if week == given.shape[1]:
            in_last_week = np.isin(range(len(given)), sheet.workers[sheet.weeks == week])
            if (early := unwarned * (in_last_week & (lost == 0))).any():
                findings.warn(
                    f"{sheet.label}: some people's rows stop earlier than usual, {counts}. "
                    f"It lacks the end of that week for {at_stake(early, roster)} Add the rest. If they did "
                    "not work then, give them a row of 0 hours on the week's last day."
                )
            unwarned[in_last_week] = 0


def days_lost_at_end(
    sheets: Sequence[HoursTable], n: int, given: Flags, expected: Flags, year: Year
) -> Ints:
    """Return how many days each worker lacks between the end of timesheet `n` and the end of that week."""
    sheet = sheets[n]
    end = sheet.days_covered(year)[1].max()
    week, day = divmod(end - year.origin, 7)
    everyone = np.arange(len(given))
    rest = expected[:, week] & (np.arange(7) > day) & np.isin(everyone, sheet.workers)[:, None]
    # Someone whose rows go on in later weeks has shown on which weekdays they never work.
    goes_on = np.asarray(given[:, week + 1 :].any(axis=(1, 2)))
    rest &= given.any(axis=1) | ~goes_on[:, None]
    next_day = year.origin + 7 * week + rest.argmax(axis=1)
    for m, other in enumerate(sheets):
        if m == n or not len(other.hours):
            continue
        if other.dates is None:  # its whole week stands only if it is the later
            rest[other.workers[(other.weeks == week + 1) & (m > n)]] = False
        elif (other.dates.max(), m) > (end, n):  # if that ends midweek too, it is warned of itself
            rest[np.isin(everyone, other.workers) & (other.dates.min() <= next_day)] = False
    return np.asarray(rest.sum(axis=1))


def stop_early(given: Flags, expected: Flags) -> Ints:
    """Return each worker's days after their last row, on which they worked in every earlier week that they could.

    Someone who has as many days in the last week as usual has only moved their day off.
    """
    earlier, last = given[:, :-1], given[:, -1]
    has_rows = earlier.any(axis=2, keepdims=True)
    always = earlier.any(axis=1) & (earlier | ~expected[:, :-1] | ~has_rows).all(axis=1)
    after_last_row = last[:, ::-1].cumsum(axis=1)[:, ::-1] == 0
    usual = earlier.sum(axis=(1, 2)) / np.maximum(has_rows.sum(axis=(1, 2)), 1)
    shorter = last.any(axis=1) & (last.sum(axis=1) < usual)
    return np.asarray((always & after_last_row & expected[:, -1]).sum(axis=1) * shorter)


def at_stake(days: Ints, roster: Roster) -> str:
    """Return the end of a sentence that names the workers who lack days, those with the most first."""
    people = np.argsort(-days, kind="stable")[: np.count_nonzero(days)].tolist()
    more = f" and {len(people) - MOST_NAMED:,} more" if len(people) > MOST_NAMED else ""
    names = ", ".join(map(roster.quoted, people[:MOST_NAMED]))
    return f"{names}{more}, which leaves {counted(days.sum(), 'working day')} at 0 h."
