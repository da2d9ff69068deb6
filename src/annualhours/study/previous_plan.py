"""A replan takes over the leave that the previous plan proposed, and credits absences with that plan's hours."""

from dataclasses import replace

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.reading.absences.kinds import CREDITED
from annualhours.reading.hours.plan_file import EarlierPlan, Record
from annualhours.study.attendance import Attendance
from annualhours.study.employment import Terms
from annualhours.study.staff_files import StaffFiles


def take_leave(
    plan: EarlierPlan,
    days: Attendance,
    terms: Terms,
    worked: Floats,
    agreeing: Flags,
    reopening: Flags,
) -> tuple[Floats, Floats]:
    """Book what was agreed, and what lies in the past unless the hours `worked` say that it was not taken.

    Returns that leave and what is still only proposed, by week of the year.
    """
    weeks = days.year.length
    done = worked.shape[1]
    present, booked = (days.by_week(daily)[:, -weeks:] for daily in (days.present, days.leave))
    proposed = plan.proposed(present)
    if plan.leave is not None and plan.record is None and plan.first_week > 1:
        proposed = with_past_remainder(plan, proposed, present, terms)
    agreed = np.where(agreeing[:, None], proposed, 0 if plan.agreed is None else plan.agreed)
    earlier = 0 * proposed if plan.record is None else plan.record.leave_kept
    offered = np.clip(proposed + earlier - booked, 0, present)
    kept = np.minimum(agreed + earlier, offered) * ~reopening[:, None]
    room = (present - offered)[:, :done] * terms.weekly["week_max"][:, -weeks:][:, :done]
    kept[:, :done] = np.where(np.nan_to_num(worked) <= room + 1e-6, offered[:, :done], 0)
    before = days.present.shape[1] // 7 - weeks
    days.take_leave(np.pad(kept, ((0, 0), (before, 0))))
    return kept, (offered - kept).round(9) * (np.arange(weeks) >= done)


def with_past_remainder(
    plan: EarlierPlan, proposed: Floats, present: Floats, terms: Terms
) -> Floats:
    """Return the proposed leave with the part week that an early workbook lacks, as it lists only leave ahead."""
    lacking = (terms.entitlement - terms.booked - proposed.sum(axis=1)).round(6)
    past = slice(0, plan.first_week - 1)
    hours = plan.hours.array(len(present), range(1, plan.first_week))
    hours = np.where(
        (present[:, past] == 1) & (proposed[:, past] == 0) & ~np.isnan(hours), hours, np.inf
    )
    proposed = proposed.copy()
    for i in np.flatnonzero((lacking > 0.01) & (lacking < 1) & np.isfinite(hours).any(axis=1)):
        proposed[i, hours[i].argmin()] = lacking[i]
    return proposed


def handed_out(plan: EarlierPlan, terms: Terms, at_work: Floats) -> Record:
    """Return the plan's record, with every week's hours as planned. `at_work` is as things now stand.

    A plan without a record is taken to have known of no credited absence in a week for which it has
    hours, unless it is a workbook whose year_min shows that it knew of them all.
    """
    hours = plan.hours.array(len(at_work), range(1, at_work.shape[1] + 1))
    hours[:, : plan.first_week - 1] = np.nan
    if plan.record is not None:
        return plan.record._replace(
            planned=np.where(np.isnan(plan.record.planned), hours, plan.record.planned)
        )
    credited = terms.absence.credited
    known = 0 * at_work
    if plan.year_min is not None:
        weeks = (terms.written["year_min"] - terms.opening - plan.year_min) / np.maximum(
            terms.reference, 1e-9
        )
        # Of those weeks, the ones without hours were known for sure, and the lightest most likely.
        order = np.argsort(np.nan_to_num(hours), axis=1, kind="stable")
        so_far = np.take_along_axis(credited, order, 1).cumsum(axis=1)
        np.put_along_axis(known, order, so_far <= weeks[:, None] + 1e-3, 1)
        known = known * credited
    return Record(at_work + credited - known, hours, 0 * known, known, known * terms.due)


def with_planned_credit(
    files: StaffFiles, before: Record, days: Attendance, terms: Terms, at_work: Floats
) -> Terms:
    """Return the terms with each credited absence worth the hours that the previous plan had for it."""
    assert files.previous
    movable_from = files.span.stop + files.entry.frozen_weeks
    missed = missed_hours(files.previous, before, days, terms, at_work, movable_from)
    credit = planned_credit(before, terms, at_work, missed)
    return replace(terms, absence=terms.absence._replace(credit=credit))


def planned_credit(before: Record, terms: Terms, at_work: Floats, on_days: Floats) -> Floats:
    """Return each week's credit: the hours already credited, those planned for days now missed, or those due.

    `on_days` has the second of these where the plan named its days, and NaN elsewhere.
    """
    weeks = terms.absence.credited
    old = np.minimum(weeks, before.weeks_credited)
    missed = np.clip(before.at_work - at_work, 0, weeks - old) * (before.planned > 0)
    evenly = np.nan_to_num(before.planned) * missed / np.maximum(before.at_work, 1e-9)
    return np.asarray(
        before.credited * old / np.maximum(before.weeks_credited, 1e-9)
        + np.where(np.isnan(on_days), evenly, on_days * (missed > 0))
        + (weeks - old - missed) * terms.due
    )


def missed_hours(
    plan: EarlierPlan,
    before: Record,
    days: Attendance,
    terms: Terms,
    at_work: Floats,
    movable_from: int,
) -> Floats:
    """Return the hours that the plan had on days of credited absence, by week. It is NaN if it names no days."""
    year = slice(-7 * days.year.length, None)
    if plan.days is None:
        return np.full(at_work.shape, np.nan)
    hours = plan.days.by_day(len(at_work), days.days[year])
    missed = (hours * days.off[CREDITED][:, year].reshape(hours.shape)).sum(axis=2)
    # Absence on a day of rest lowers the week's maximum too, and what no longer fits is not worked back.
    crowded_out = (
        np.nan_to_num(before.planned) - at_work * terms.weekly["week_max"][:, -at_work.shape[1] :]
    )
    return np.asarray(
        np.maximum(missed, crowded_out * (np.arange(missed.shape[1]) + 1 >= movable_from))
    )


def kept_in_frozen_weeks(
    files: StaffFiles, before: Record, days: Attendance, at_work: Floats
) -> tuple[Floats, Floats]:
    """Return what a new absence leaves of a frozen week, by week and by day. All other weeks are NaN.

    The hours that it takes away are credited or no longer due, so they must not move to the other
    days.
    """
    assert files.previous
    weeks = np.arange(1, at_work.shape[1] + 1)
    year = slice(-7 * at_work.shape[1], None)
    frozen = (weeks >= files.span.stop) & (weeks < files.span.stop + files.entry.frozen_weeks)
    hit = frozen & (at_work < before.at_work - 1e-6) & (before.planned > 0)
    daily = np.full((*at_work.shape, 7), np.nan)
    if files.previous.days:
        daily = files.previous.days.by_day(len(at_work), days.days[year]) * days.free[
            :, year
        ].reshape(daily.shape)
    evenly = before.planned * at_work / np.maximum(before.at_work, 1e-9)
    weekly = np.where(np.isnan(daily).any(axis=2), evenly, daily.sum(axis=2))
    return np.where(hit, weekly, np.nan), np.where(hit[:, :, None], daily, np.nan)
