"""Who is at work when, day by day, and the contract that follows for each person."""

from dataclasses import dataclass

import numpy as np

from annualhours.errors import Findings
from annualhours.inputs.absences import Spells
from annualhours.inputs.roster import Roster, expanded
from annualhours.keys.settings import BOUNDS, Contract, Leave
from annualhours.keys.year import Year
from annualhours.phrases import counted
from annualhours.problem import Flags, Floats

WHOLE_DAY = 0.9  # of a day's hours: systems differ a little on how long a day is
REACH = 400  # days beyond the timeline at which a spell is cut


class Days:
    """Arrays by worker and day of the timeline."""

    def __init__(self, roster: Roster, year: Year, timeline: range) -> None:
        staff, self.year = roster.table, year
        self.days, self.pattern = year.days(timeline), staff.working[roster.rows]
        days, (start, stop) = self.days, staff.employed[roster.rows].T[:, :, None]
        self.in_year = (days >= year.first) & (days < year.stop)
        self.working: Flags = self.pattern[:, (days - 1) % 7]
        self.employed = (
            self.working & (days >= start) & (days < stop) & (self.in_year | (days < year.origin))
        )
        self.holidays = year.holidays(np.array([days[0] - REACH, days[-1] + REACH]))
        self.open = self.employed & ~np.isin(days, list(self.holidays))
        self.leave, self.credited = np.zeros((2, *self.open.shape))

    def by_week(self, daily: Floats | Flags) -> Floats:
        return np.asarray(
            daily.reshape(len(daily), -1, 7).sum(axis=2) / self.pattern.sum(axis=1)[:, None]
        )

    def weeks(self, daily: Floats | Flags) -> Floats:
        """Within the year."""
        return np.asarray((daily * self.in_year).sum(axis=1) / self.pattern.sum(axis=1))

    @property
    def present(self) -> Floats:
        return np.asarray(self.open - self.leave - self.credited).round(12)

    def book(self, spells: Spells, day_hours: Floats, findings: Findings) -> None:
        """Parts of a day add up. Sickness in a holiday is sickness, and the holiday is still to take."""
        first = np.maximum(spells.first, self.days[0] - REACH)
        endless = spells.stop == spells.first
        stop = np.where(
            endless,
            first + 7 * np.nan_to_num(spells.days).clip(0, REACH).astype(int) + 21,
            spells.stop,
        )
        lengths = np.maximum(np.minimum(stop, self.days[-1] + REACH) - first, 1)
        spell, day = expanded(first, lengths, spells.label)
        worker, starts = spells.worker[spell], lengths.cumsum() - lengths
        share = 1.0 * (self.pattern[worker, (day - 1) % 7] & ~np.isin(day, list(self.holidays)))
        share[starts] *= spells.edges[:, 0]
        share[starts + lengths - 1] *= spells.edges[:, 1]
        holds = np.bincount(spell, share, len(first))
        before = share.cumsum() - share
        share *= np.nan_to_num(
            np.clip(spells.days[spell] - (before - before[starts][spell]), 0, 1), nan=1
        )
        part = spells.hours / np.maximum(holds * day_hours[spells.worker], 1e-9)
        share *= np.where(part < WHOLE_DAY, part, 1)[spell]
        if (part < WHOLE_DAY).any():
            low, high = np.percentile(day_hours[spells.worker[part < WHOLE_DAY]], [0, 100])
            length = f"{low:.1f}" + f" to {high:.1f}" * int(high - low > 0.05)
            findings.note(
                f"{spells.label}: hours of absence are taken as parts of the person's average day, {length} h."
            )
        if len(short := np.flatnonzero((holds - spells.days >= 1) & ~endless & ~spells.by_week)):
            n, more = short[0], len(set(spells.rows[short])) - 1
            findings.warn(
                f'{spells.label}, row {spells.rows[n]}, column "{spells.days_heading}": '
                f"only the first {spells.days[n]:g} of the "
                f"spell's {holds[n]:g} working days are "
                f"taken{f', and likewise in {more} more' * bool(more)}. "
                "If the others are free anyway, set working_days or public_holidays. "
                "To take whole spells, set columns: {days: null}."
            )
        inside = (day >= self.days[0]) & (day <= self.days[-1])
        taken = np.zeros((2, *self.open.shape))
        np.add.at(
            taken,
            (
                spells.credited[spell][inside].astype(int),
                worker[inside],
                day[inside] - self.days[0],
            ),
            share[inside],
        )
        self.credited = np.minimum(taken[1], self.open)
        self.leave = np.minimum(taken[0], self.open - self.credited)


@dataclass(frozen=True)
class Terms:
    """Each worker's contract for this year, and how it comes about."""

    fte: Floats
    share: Floats  # of the year's working days, on which they are employed
    written: dict[str, Floats]  # the four bounds, and those of the balance, before credit
    entitlement: Floats
    booked: Floats
    credited: Floats  # weeks
    reference: Floats  # hours due for a full week
    opening: Floats

    def annual(self, name: str) -> Floats:
        """The hours to work: the opening balance and credited weeks count toward the bound."""
        return self.written[name] - self.credited * self.reference - self.opening


def terms_of(
    roster: Roster, days: Days, contract: Contract, leave: Leave | None, findings: Findings
) -> Terms:
    staff, blank = roster.table, np.full(len(roster.workers), np.nan)
    own = {name: values[roster.rows] for name, values in staff.own.items()}
    fte = np.nan_to_num(own.get("fte", blank), nan=1)
    share = days.weeks(days.employed) / np.maximum(days.weeks(days.working), 1e-9)
    written = {}
    for name in (*BOUNDS, "balance_min", "balance_max"):
        given, default = own.get(name, blank), getattr(contract, name)
        if default is None and name in BOUNDS and np.isnan(given).any():
            place = f'{staff.label}, row {staff.rows[roster.rows[np.isnan(given).argmax()]]}, column "{name}": is blank'
            if staff.readable or name not in own:
                findings.errors.append(
                    f"{place if name in own else f'{staff.label}: no column {name}'}, "
                    f"and the study's contract has no {name}."
                )
        scale = fte * (share if name.startswith("year") else 1)
        written[name] = np.where(
            np.isnan(given), np.nan if default is None else default * scale, given
        )
    for low, high in (BOUNDS[:2], BOUNDS[2:]):
        crossed = np.flatnonzero(written[low] > written[high] + 1e-9)
        for i in crossed[:1]:
            scaled = " A bound from the contract is scaled by fte and the part of the year." * int(
                fte[i] * share[i] != 1
            )
            findings.errors.append(
                f"{staff.place(roster.rows[i])}: {low} {written[low][i]:g} "
                f"is above {high} {written[high][i]:g}.{scaled}"
                + f" Likewise {counted(len(crossed) - 1, 'more worker')}."
                * (len(crossed) > 1)
            )
    entitlement = own.get("leave_weeks", blank) if leave else 0 * fte
    entitlement = np.where(
        np.isnan(entitlement), (leave.weeks if leave else 0) * share, entitlement
    )
    booked, weeks = days.weeks(days.leave), days.weeks(days.open)
    at_work = weeks - np.maximum(booked, entitlement)
    reference = np.divide(
        written["year_min"], at_work, where=at_work > 1e-9, out=np.zeros_like(fte)
    )
    opening = np.nan_to_num(own.get("balance", blank))
    return Terms(
        fte, share, written, entitlement, booked, days.weeks(days.credited), reference, opening
    )


def hours_a_day(terms: Terms, days: Days) -> Floats:
    """Of the reference week or, on a contract with no hours due, the longest."""
    return np.asarray(
        np.where(terms.reference > 0, terms.reference, terms.written["week_max"])
        / days.pattern.sum(axis=1)
    )
