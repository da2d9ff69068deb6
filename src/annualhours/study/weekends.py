"""What the weekends gone by leave of the limits on weekends."""

import numpy as np

from annualhours.errors import Findings
from annualhours.reading.tables.headings import quoted
from annualhours.study.contracted_staff import Workforce
from annualhours.workforce.days.data import NO_LIMIT, WeekendCount, WeekendLimits, by_weekend

SUNDAYS = 52  # in a year


def weekends_of(
    workforce: Workforce, rows: list[int], findings: Findings
) -> tuple[WeekendLimits | None, WeekendCount]:
    """A weekend whose days are unknown ends a run, and its Sunday is neither owed nor counted as free."""
    days, rules, past = workforce.days, workforce.day_rules, workforce.past
    assert rules and past
    first, done = int(days.days[0]), 7 * past.hours.shape[1]
    unknown, worked = np.zeros((2, len(rows), len(days.days)), dtype=bool)
    worked[:, :done] = past.worked[rows].reshape(len(rows), done)
    had_hours = np.repeat(workforce.worked[rows] > 0, 7, axis=1)
    unknown[:, :done] = (
        np.isnan(past.hours[rows]).reshape(len(rows), done)
        & had_hours
        & (days.free[rows, :done] > 0)
    )
    counts = days.under_contract[rows] & days.in_year & ~unknown
    is_past = np.arange(len(days.days)) < done
    known, did = by_weekend(first, counts), by_weekend(first, worked & counts)
    gone = by_weekend(first, counts & is_past)
    count = WeekendCount(*(own.any(axis=2).sum(axis=1) for own in (did, gone, known)))
    in_a_row, free = rules.weekends_in_a_row[rows], rules.free_sundays[rows]
    in_a_row = np.where(in_a_row >= SUNDAYS, NO_LIMIT, in_a_row)
    if (in_a_row == NO_LIMIT).all() and not free.any():
        return None, count

    over = by_weekend(first, is_past)[:, 1]
    run = np.cumprod(by_weekend(first, worked).max(axis=2)[:, over][:, ::-1], axis=1).sum(axis=1)
    whole_year = int(by_weekend(first, days.in_year)[:, 1].sum())
    sundays = known[:, :, 1].sum(axis=1)
    owed = np.ceil(
        free * sundays / (whole_year if whole_year == SUNDAYS + 1 else SUNDAYS) - 1e-9
    ).astype(int)
    left = sundays - owed - did[:, :, 1].sum(axis=1)
    names = np.array(workforce.files.roster.workers)[rows]
    label = workforce.files.worked.label if workforce.files.worked else ""
    if (left < 0).any():
        findings.warn(
            f"{label}: {quoted(names[left < 0][:8])} cannot reach free_sundays any more, and get every Sunday off."
        )
    last = by_weekend(first, unknown).max(axis=2)[:, over][:, -1:].any(axis=1)
    if (
        unsure := (last & (in_a_row < NO_LIMIT))
        | ((unknown & days.in_year).any(axis=1) & (free > 0))
    ).any():
        findings.warn(
            f"{label}: does not say on which days {quoted(names[unsure][:5])} worked, so those weeks do not count "
            "toward the limits on weekends. Give timesheets by date, or the workbook as previous_plan."
        )
    return WeekendLimits(in_a_row, run, np.where(free > 0, np.maximum(left, 0), NO_LIMIT)), count
