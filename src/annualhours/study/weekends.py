"""This works out what the weekends gone by leave of the limits on weekends."""

import numpy as np

from annualhours.core.arrays import Flags
from annualhours.findings import Findings
from annualhours.reading.tables.headings import quoted
from annualhours.study.contracted_staff import Workforce
from annualhours.workforce.days.data import NO_LIMIT, WeekendCount, WeekendLimits, by_weekend

SUNDAYS = 52  # in a year


def weekends_of(
    workforce: Workforce, rows: list[int], findings: Findings
) -> tuple[WeekendLimits | None, WeekendCount]:
    """Return the limits on the weekends ahead, and the count of the weekends so far.

    A weekend whose days are unknown ends a run, and its Sunday is neither owed nor counted as free.
    """
    assert workforce.day_limits
    rules, past, _ = workforce.day_limits
    days = workforce.days
    first = int(days.days[0])
    done = 7 * past.hours.shape[1]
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
    known = by_weekend(first, counts)
    did = by_weekend(first, worked & counts)
    gone = by_weekend(first, counts & is_past)
    count = WeekendCount(*(flags.any(axis=2).sum(axis=1) for flags in (did, gone, known)))
    in_a_row = rules.weekends_in_a_row[rows]
    free = rules.free_sundays[rows]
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
    last_unknown = by_weekend(first, unknown).max(axis=2)[:, over][:, -1:].any(axis=1)
    unsure = last_unknown & (in_a_row < NO_LIMIT)
    unsure |= (unknown & days.in_year).any(axis=1) & (free > 0)
    warn_of_past_weekends(workforce, rows, left < 0, unsure, findings)
    return WeekendLimits(in_a_row, run, np.where(free > 0, np.maximum(left, 0), NO_LIMIT)), count


def warn_of_past_weekends(
    workforce: Workforce, rows: list[int], too_many: Flags, unsure: Flags, findings: Findings
) -> None:
    """Warn of those who have worked too many Sundays already, and of those whose weekends are unknown."""
    names = np.array(list(workforce.files.roster.display_names.values()))[rows]
    label = workforce.files.worked.label if workforce.files.worked else ""
    if too_many.any():
        findings.warn(
            f"{label}: {quoted(names[too_many][:8])} cannot reach free_sundays any more, and get every Sunday off."
        )
    if unsure.any():
        findings.warn(
            f"{label}: does not say on which days {quoted(names[unsure][:5])} worked, so those weeks do not count "
            "toward the limits on weekends. Give timesheets by date, or the workbook as previous_plan."
        )
