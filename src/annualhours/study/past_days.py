"""This finds the days that are already worked or handed out, as far as the limits on days need them."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.findings import Findings
from annualhours.study.attendance import Attendance
from annualhours.study.staff_files import StaffFiles


class PastDays(NamedTuple):
    """This holds earlier days by worker, week of the timeline and day. A week with unknown days is NaN."""

    hours: Floats  # of the weeks gone by
    handed_out: Floats | None  # by the previous plan, for all weeks
    spilt: Flags  # by worker and day: last year's days within week 1

    @property
    def worked(self) -> Flags:
        """Return the days gone by on which each worker worked."""
        return self.hours > 0

    @property
    def run(self) -> Ints:
        """Return how many days running each worker had worked when the past ended."""
        days = self.worked.reshape(len(self.hours), -1)
        return np.cumprod(days[:, ::-1], axis=1).sum(axis=1)


def past_days(
    files: StaffFiles, days: Attendance, day_hours: Floats, findings: Findings
) -> PastDays:
    """Return the days gone by, from the timesheets where they have dates and else from the previous plan."""
    everyone = len(days.open)
    lead = 1 - files.span.start
    done = len(files.span)
    earlier = (
        files.previous.days.by_day(everyone, days.days)
        if files.previous and files.previous.days
        else None
    )
    past = np.full((everyone, len(days.days) // 7, 7), np.nan) if earlier is None else earlier
    spilt = np.zeros((everyone, 7), dtype=bool)
    if sheets := files.worked:
        actual = sheets.by_day(everyone, days.days)
        past = np.where(np.isnan(actual), past * (days.free.reshape(past.shape) > 0), actual)
        if sheets.spill_days is not None:
            spilt = sheets.spill_days
        elif sheets.spill is not None and (sheets.spill > 0).any():
            spilt = latest_days(
                days, np.nan_to_num(sheets.spill) / np.maximum(day_hours[:, lead], 1e-9), lead
            )
            if done == lead:
                findings.warn(
                    f"{sheets.label}: does not say which days were worked just before "
                    f"{days.year.start}. They are taken "
                    "to be the last ones, to be safe with the limits on days. Give the last two weeks by date."
                )
    past = past[:, :done].copy()
    if done > lead:
        past[:, lead][spilt] = 1
    return PastDays(past, earlier, spilt & (done == lead))


def latest_days(days: Attendance, number: Floats, week: int) -> Flags:
    """Return this `number` of last year's days within week 1, rounded up, and as late as they can be."""
    possible = (days.open & days.straddling & (days.off.sum(axis=0) < 1))[
        :, 7 * week : 7 * week + 7
    ]
    from_the_end = possible[:, ::-1].cumsum(axis=1)[:, ::-1]
    return possible & (
        from_the_end <= np.minimum(np.ceil(number - 0.05), days.per_week[:, week])[:, None]
    )
