"""This works out each person's terms for the year from their row and their days at work."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats, Ints, sums_by
from annualhours.findings import Findings
from annualhours.reading.absences.kinds import CREDITED, HOLIDAY, TIME_OFF, UNPAID
from annualhours.reading.keys.terms import BOUNDS, Contract, Leave
from annualhours.reading.keys.values import percent
from annualhours.reading.staff.roster import Roster
from annualhours.reading.staff.table import StaffTable
from annualhours.reading.tables.headings import quoted
from annualhours.study.attendance import Attendance
from annualhours.study.staff_files import StaffFiles
from annualhours.text.phrases import counted
from annualhours.workforce.account.account import Absence, less_leave, reference_week


class Brought(NamedTuple):
    """This is what each worker brings from last year."""

    balance: Floats
    leave: Floats  # weeks


@dataclass(frozen=True)
class Terms:
    """This holds each worker's contract for this year, and the figures from which it follows."""

    fte: Floats
    share: Floats  # of the year's working days, on which they are employed
    written: dict[str, Floats]  # the four bounds, and those of the balance, before credit
    entitlement: Floats
    booked: Floats
    absence: Absence
    reference: Floats  # hours due for a full week, under the last contract
    brought: Brought
    credited: Floats  # weeks
    weekly: dict[str, Floats]  # week_min, week_max and weekly_overtime, by week of the timeline
    due: Floats  # in a full week, by week of the year; one column if no contract changes
    # The part of `due`, and the share of each week, that falls under earlier contracts.
    earlier: tuple[Floats, Floats] | None

    @property
    def opening(self) -> Floats:
        """Return the balance with which each worker starts the year."""
        return self.brought.balance

    def annual(self, name: str) -> Floats:
        """Return an annual bound as hours to work: less the opening balance, credit and unpaid weeks."""
        bound = self.absence.annual(self.written[name], self.due, self.opening)
        # Stored checksums hold the bounds to the last bit, so the plain case keeps its order of sums.
        plain = self.written[name] - self.credited * self.reference - self.opening
        return np.where(np.abs(bound - plain) < 1e-6, plain, bound)


def full_time_shares(staff: StaffTable, contract: Contract, findings: Findings) -> Floats:
    """Return each row's fte or, where that is blank, its week_hours over a full-timer's."""
    fte, hours = (
        staff.numbers.get(name, np.full(len(staff.workers), np.nan))
        for name in ("fte", "week_hours")
    )
    if contract.week_hours:
        for i in np.flatnonzero(np.abs(hours / contract.week_hours - fte) > 0.02)[:1]:
            findings.warn(
                f"{staff.place(i)}: fte {fte[i]:g} is used, though week_hours {hours[i]:g} of {contract.week_hours:g} "
                f"is {hours[i] / contract.week_hours:.2g}. Correct one, or put its column under ignore."
            )
        fte = np.where(np.isnan(fte), hours / contract.week_hours, fte)
    elif (np.isnan(fte) & ~np.isnan(hours)).any():
        findings.warn(
            f"{staff.label}: its hours a week are not used, so those people count as full-timers. Under contract, give "
            "a full-timer's as week_hours, or put that column under ignore."
        )
    return np.nan_to_num(fte, nan=1)


def bounds_of(
    roster: Roster,
    figures: dict[str, Floats],
    fte: Floats,
    share: Floats,
    contract: Contract,
    findings: Findings,
) -> dict[str, Floats]:
    """Return the bounds of each contract, from the `figures` in its row or else from the study's contract."""
    workers, rows, staff = roster.periods
    blank = np.full(len(fte), np.nan)
    written: dict[str, Floats] = {}
    for name in (*BOUNDS, "balance_min", "balance_max", "weekly_overtime"):
        given = figures.get(name, blank)
        default = getattr(contract, name)
        if name == "year_max":
            alone = ~np.isnan(given) & np.isnan(figures.get("year_min", blank))
            whole = False if staff.whole_year is None else staff.whole_year[rows]
            warn_of_whole_year(
                roster, workers[found := alone & ~np.asarray(whole)], share[found], findings
            )
            shares = np.nan_to_num(
                figures.get("year_max_share", blank),
                nan=percent(default) if isinstance(default, str) else np.nan,
            )
            given = np.where(np.isnan(given), shares * written["year_min"], given)
            default = 0 if isinstance(default, str) else default
        if default is None and name in BOUNDS and np.isnan(given).any():
            place = f'{staff.label}, row {staff.rows[rows[np.isnan(given).argmax()]]}, column "{name}": is blank'
            if staff.readable or name not in figures:
                findings.errors.append(
                    f"{place if name in figures else f'{staff.label}: no column {name}'}, "
                    f"and the study's contract has no {name}."
                )
        scale = fte * (share if name.startswith("year") else 1)
        written[name] = np.where(
            np.isnan(given), np.nan if default is None else default * scale, given
        )
    refuse_crossed_bounds(roster, written, fte * share, findings)
    return written


def refuse_crossed_bounds(
    roster: Roster, written: dict[str, Floats], scale: Floats, findings: Findings
) -> None:
    """Record an error where a contract's lower bound is above its upper bound."""
    _, rows, staff = roster.periods
    for low, high in (BOUNDS[:2], BOUNDS[2:]):
        crossed = np.flatnonzero(written[low] > written[high] + 1e-9)
        for i in crossed[:1]:
            scaled = " A bound from the contract is scaled by fte and the part of the year." * int(
                scale[i] != 1
            )
            findings.errors.append(
                f"{staff.place(rows[i])}: {low} {written[low][i]:g} "
                f"is above {high} {written[high][i]:g}.{scaled}"
                + f" Likewise {counted(len(crossed) - 1, 'more worker')}."
                * (len(crossed) > 1)
            )


def terms_of(
    files: StaffFiles, days: Attendance, contract: Contract, leave: Leave | None, findings: Findings
) -> Terms:
    """Return each worker's terms for the year, from their contracts and the absences booked in `days`."""
    contracts = days.contracts
    done = files.span.stop - 1
    workers, rows, staff = files.roster.periods
    fte = full_time_shares(staff, contract, findings)[rows]
    share = contracts.weeks(days.year, contracts.employed[:, 1])[0]
    figures = figures_by_contract(files.roster, share)
    each = bounds_of(files.roster, figures, fte, share, contract, findings)
    weekly = {
        name: days.by_contract(each[name]) for name in ("week_min", "week_max", "weekly_overtime")
    }
    written = bounds_by_worker(each, days, done)

    weeks = figures.get("leave_weeks", np.nan * fte) if leave else 0 * fte
    weeks = np.where(np.isnan(weeks), (leave.weeks if leave else 0) * share, weeks)
    carried = files.brought("leave_carried", findings) * bool(leave)
    entitlement = np.maximum(sums_by(workers, weeks) + carried, 0)
    booked = days.weeks(days.leave)
    this_year = slice(-days.year.length, None)
    away = [
        days.by_week(days.away[kind])[:, this_year]
        for kind in (HOLIDAY, CREDITED, UNPAID, TIME_OFF)
    ]
    reference = reference_week(
        written["year_min"], days.weeks(days.open) - np.maximum(booked, entitlement)
    )
    due = reference[:, None]
    earlier = None
    if len(workers) > len(reference):
        unbooked = np.maximum(entitlement - booked, 0)
        rates = references_in_turn(days, each["year_min"], share, away[HOLIDAY], unbooked, done)
        is_earlier = ~np.isin(np.arange(len(workers)), contracts.last)
        rates = np.where(contracts.is_first & ~is_earlier, reference[workers], rates)
        due = days.by_contract(rates)[:, this_year]
        reference = rates[contracts.last]
        earlier = (
            days.by_contract(rates * is_earlier)[:, this_year],
            days.by_contract(1.0 * is_earlier)[:, this_year],
        )
    return Terms(
        fte=fte[contracts.last],
        share=sums_by(workers, share),
        written=written,
        entitlement=entitlement,
        booked=booked,
        absence=Absence._make([*away, away[CREDITED] * due]),
        reference=reference,
        brought=Brought(files.brought("balance", findings), carried),
        credited=days.weeks(days.credited),
        weekly=weekly,
        due=due,
        earlier=earlier,
    )


def figures_by_contract(roster: Roster, share: Floats) -> dict[str, Floats]:
    """Return the numbers in each contract's row. Those meant for a whole year are cut to its `share`."""
    workers, rows, staff = roster.periods
    figures = {name: values[rows] for name, values in staff.numbers.items()}
    if staff.whole_year is not None:
        of_employment = share / np.maximum(sums_by(workers, share), 1e-9)[workers]
        part = np.where(staff.whole_year[rows], of_employment, 1)
        annual = figures.keys() & {"year_min", "year_max", "leave_weeks"}
        figures |= {name: figures[name] * part for name in annual}
    return figures


def bounds_by_worker(each: dict[str, Floats], days: Attendance, done: int) -> dict[str, Floats]:
    """Return each worker's bounds, from those of their contracts.

    Annual hours add up, the tightest bounds on the balance ahead hold, and the last contract gives the rest.
    """
    contracts = days.contracts
    written = {name: values[contracts.last] for name, values in each.items()}
    written |= {name: sums_by(contracts.worker, each[name]) for name in ("year_min", "year_max")}
    ahead = days.contract[:, first_ahead(days, done) :]
    for name, tighter in (("balance_min", np.fmax), ("balance_max", np.fmin)):
        written[name] = tighter.reduce(each[name][ahead], axis=1)
    return written


def first_ahead(days: Attendance, done: int) -> int:
    """Return the place in the timeline of the first day to plan, or of the last day if the year is over."""
    return min(len(days.days) - 7 * (days.year.length - done), len(days.days) - 1)


def references_in_turn(
    days: Attendance, hours: Floats, share: Floats, holiday: Floats, unbooked: Floats, done: int
) -> Floats:
    """Return the hours due in a full week under each contract, whose `hours` are for its `share` of the year.

    Each gets those that it would have if it were the last, so a later change leaves its weeks as
    they were.
    """
    contracts = days.contracts
    this_year = slice(-days.year.length, None)
    to_the_end, weeks = contracts.weeks(
        days.year, contracts.employed[contracts.last, 1][contracts.worker]
    )
    at_work = less_leave(
        days.by_week(days.open * days.in_year)[:, this_year] - holiday, unbooked, done
    )
    leave_left = holiday.sum(axis=1) + unbooked
    rates = np.zeros(len(hours))
    owed = np.zeros(len(unbooked))
    turn = np.arange(len(hours)) - np.flatnonzero(contracts.is_first)[contracts.worker]
    for number in range(turn.max() + 1):
        current = np.flatnonzero(turn == number)
        who = contracts.worker[current]
        under = days.by_contract(1.0 * (turn == number))[:, this_year]
        whole = hours[current] * to_the_end[current] / np.maximum(share[current], 1e-9)
        worked = (at_work * under).sum(axis=1)[who]
        ahead = np.where(np.isin(current, contracts.last), worked, weeks[current] - leave_left[who])
        rates[current] = reference_week(owed[who] + whole, ahead)
        owed[who] += hours[current] - rates[current] * worked
        leave_left[who] -= (days.by_week(days.open * days.in_year)[:, this_year] * under).sum(
            axis=1
        )[who] - worked
    return rates


def warn_of_whole_year(roster: Roster, workers: Ints, share: Floats, findings: Findings) -> None:
    """Warn of those among `workers` who are employed for part of the year, but have a whole year's year_max."""
    partly = (share < 1) & (share > 0)
    for i in (found := workers[partly])[:1]:
        findings.warn(
            f"{roster.place(roster.workers[i])}: is employed for {share[partly][0]:.0%} of the year, "
            "which lowers the hours "
            "due but not their own year_max. Write it as a share of those, such as 110%, or give year_min too."
            + f" Likewise {quoted(roster.workers[n] for n in found[1:9])}."
            * (len(found) > 1)
        )


def hours_a_day(terms: Terms, days: Attendance) -> Floats:
    """Return the length of a day by worker and week, from the hours due or, with none due, the longest week."""
    due = np.pad(terms.due, ((0, 0), (days.per_week.shape[1] - terms.due.shape[1], 0)), mode="edge")
    return np.asarray(np.where(due > 0, due, terms.weekly["week_max"]) / days.per_week)
