"""This writes the tables that take one staff from the end of a year into the next."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby, product
from typing import Any

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.errors import InputError
from annualhours.planner.handout.listings import as_rows, contract_columns
from annualhours.reading.absences.kinds import PRESENT, TREATMENTS, stated_treatments
from annualhours.reading.staff.table import StaffTable
from annualhours.study.carried_over import CarriedStaff
from annualhours.study.scenario import Scenario
from annualhours.study.statement import leave_part, week_of_leave
from annualhours.study.weekends import SUNDAYS
from annualhours.study.year_end import YearEnd
from annualhours.text.phrases import hours
from annualhours.text.slugs import slug

Rows = list[list[Any]]
DAY_WEEKS = 8
KINDS = list(TREATMENTS)[:PRESENT]


class StaffTables:
    """This holds one staff's entry in next year's study, its tables by file name, and notes on them.

    A table that has no rows yet is written too, so that renewing it needs no change to the study.
    """

    def __init__(self, scenario: Scenario, carry: float) -> None:
        self.scenario = scenario
        self.end = YearEnd(scenario, carry)
        if not self.end.staying.any():
            raise InputError(
                f'Everyone in "{scenario.staff}" has left, so there is no one to carry into next year.'
            )
        self.rows = self.end.rows[self.end.staying]  # in the roster
        self.workers = scenario.workforce.files.roster.workers
        self.tables: dict[str, Rows] = {}
        self.notes: list[str] = []
        old = scenario.workforce.files.entry
        self.entry = old.model_dump(exclude_unset=True, include={"name", "sizes", "scale_demand"})
        self.entry["file"] = self.add("staff", self.people())
        self.entry["carried"] = self.add("carried", self.carried())
        weeks = max((limit.weeks for limit in scenario.settings.rolling_limits), default=1) - 1
        weeks = max(weeks, self.day_weeks)
        self.add_absences(weeks)
        if weeks:
            self.entry["last_year"] = self.add("last-year", self.last_weeks(weeks))
        if self.day_weeks:
            daily = self.add("last-days", self.last_days())
            self.entry["last_year"] = [self.entry["last_year"], daily]
        if old.week_bounds:
            self.notes.append(
                f'The week_bounds of "{scenario.staff}" were for last year, and are left out.'
            )

    @property
    def day_weeks(self) -> int:
        """Return the number of last weeks whose days next year must know."""
        if not (limits := self.scenario.workforce.day_limits):
            return 0
        running = limits.rules.weekends_in_a_row
        return int(running.max(initial=DAY_WEEKS, where=running < SUNDAYS)) + 1

    @property
    def record(self) -> CarriedStaff:
        """Return what is carried, for comparing with how the year ends later on."""
        ahead = len(self.scenario.problem.weeks)
        return CarriedStaff(
            file=self.entry["carried"], weeks_ahead=ahead, people=self.end.endings()
        )

    def add(self, kind: str, rows: Rows) -> str:
        """Add a table, and return the name of its file."""
        several = len(self.scenario.settings.staff) > 1
        file = f"{kind}{f'-{slug(self.scenario.staff)}' * several}.csv"
        self.tables[file] = rows
        return file

    def day(self, day: int) -> date | int:
        """Return a day of the old calendar as a date or, without dates, as a week of the new year."""
        year = self.scenario.year
        return date.fromordinal(day) if year.dated else (day - year.stop) // 7 + 1

    def people(self) -> Rows:
        """Return the staff table, with each contract that reaches into next year."""
        workforce = self.scenario.workforce
        year = self.scenario.year
        workers, rows, table = workforce.files.roster.periods
        lasting = np.isin(workers, self.rows) & (table.employed[rows, 1] > year.stop)
        workers = workers[lasting]
        rows = rows[lasting]
        columns: dict[str, Any] = {"worker": np.array(self.workers)[workers]}
        if len(set(rows)) == len(rows):  # the groups of a counted row cannot share its names
            columns |= name_columns(table, rows)
        columns |= contract_columns(table, rows, year)
        if ((counts := self.scenario.problem.counts[self.end.staying]) != 1).any():
            columns["count"] = counts[np.searchsorted(self.rows, workers)]
        for name, days in (
            ("start", table.employed[rows, 0]),
            ("end", table.employed[rows, 1] - 1),
        ):
            if (later := (days >= year.stop) & (days < year.stop + 40_000)).any():
                pairs = zip(days.tolist(), later, strict=True)
                columns[name] = [self.day(day) if comes else None for day, comes in pairs]
        annual = table.numbers.keys() & {"year_min", "year_max", "leave_weeks"}
        given = sum(~np.isnan(table.numbers[name][rows]) for name in annual)
        whole = False if table.whole_year is None else table.whole_year[rows]
        joined = (table.employed[rows, 0] > year.first) & ~np.asarray(whole)
        for worker in columns["worker"][
            (given > 0) & ((workforce.terms.share[workers] < 1) | joined)
        ]:
            self.notes.append(
                f"{workforce.labels[worker]} joined or changed contract during last year. "
                "Check the annual figures in their row."
            )
        return as_rows(columns)

    def carried(self) -> Rows:
        """Return the table of balances, and of leave if the study has that key."""
        columns = {"worker": np.array(self.scenario.problem.workers), "balance": self.end.carried}
        if self.scenario.settings.leave:
            columns["leave_carried"] = self.end.leave_left
        return as_rows({name: column[self.end.staying] for name, column in columns.items()})

    def to_settle(self) -> Iterator[tuple[dict[str, Any], str]]:
        """Yield a row of to-settle.csv and a sentence for each leaver, and for each balance beyond what is carried."""
        end = self.end
        scenario = self.scenario
        workforce = scenario.workforce
        amounts = (end.balance - end.carried).round(6) + 0.0
        for_leave = (end.leave_left * week_of_leave(workforce)[end.rows]).round(6) + 0.0
        for i in np.flatnonzero(~end.staying | (np.abs(amounts) > 1e-6)):
            worker = scenario.problem.workers[i]
            row = {
                "staff": scenario.staff,
                "worker": worker,
                "name": workforce.files.roster.display_names[worker],
                "count": scenario.problem.counts[i],
                "hours": amounts[i],
            }
            why = "beyond the most to carry"
            part = ""
            gone = end.last_day[i] < scenario.year.origin + 7 * (scenario.problem.first_week - 1)
            if not end.staying[i]:
                row |= {"of_which_leave": for_leave[i], "leave_weeks": end.leave_left[i]}
                why = f"{'left' if gone else 'leaves'} on {scenario.year.named(end.last_day[i])}"
                part = leave_part(for_leave[i], end.leave_left[i])
            if not (gone or scenario.is_over):
                why += "; provisional"
            sentence = f"{workforce.labels[worker]}: {hours(amounts[i])}{part} ({why})."
            yield row | {"why": why + "; the hours include the leave" * bool(part)}, sentence

    def last_places(self, weeks: int) -> range:
        """Return the places in the year of so many last weeks, and of the week that straddles the two years."""
        year = self.scenario.year
        straddles = year.stop < year.origin + 7 * year.length
        return range(max(year.length - weeks - straddles, 0), year.length)

    def last_weeks(self, weeks: int) -> Rows:
        """Return the table of the hours in so many last weeks."""
        year = self.scenario.year
        by_week = np.maximum(self.end.weekly_hours[self.end.staying], 0)
        rows = (
            [self.workers[i], self.day(year.origin + 7 * t), worked[t]]
            for i, worked in zip(self.rows, by_week, strict=True)
            for t in self.last_places(weeks)
        )
        return [["worker", "week", "hours"], *rows]

    def last_days(self) -> Rows:
        """Return the last weeks' days as the timesheets or the last plan had them, scaled to each week's hours."""
        workforce = self.scenario.workforce
        year = self.scenario.year
        assert workforce.day_limits
        past = workforce.day_limits.past
        days = workforce.days.days.reshape(-1, 7)
        known = np.full((len(self.workers), *days.shape), np.nan)
        if past.handed_out is not None:
            known = past.handed_out * (workforce.days.free.reshape(known.shape) > 0)
        known[:, : past.hours.shape[1]] = past.hours
        by_week = dict(zip(self.end.rows, self.end.weekly_hours, strict=True))
        rows: Rows = [["worker", "date", "hours"]]
        weeks = range(max(len(days) - self.day_weeks, workforce.lead), len(days))
        for i, t in product(self.rows, weeks):
            daily = known[i, t] * (days[t] >= year.first)
            if daily.sum() > 0:
                daily = np.minimum(daily * by_week[i][t - workforce.lead] / daily.sum(), 24)
                pairs = zip(days[t].tolist(), daily.tolist(), strict=True)
                rows += (
                    [self.workers[i], date.fromordinal(day), length]
                    for day, length in pairs
                    if day < year.stop
                )
        return rows

    def add_absences(self, weeks: int) -> None:
        """Add the absences booked for next year and, in a table that no new export replaces, those begun in this one.

        The absences of so many last `weeks` lower the rolling limits, so they are among the second.
        """
        calendar, begun, later = self.end.away
        year = self.scenario.year
        since = year.origin + 7 * self.last_places(weeks).start if weeks else year.stop
        # A week more is kept, so that a spell over New Year still begins in the old year.
        recent = self.spells(begun * (calendar.days >= since - 7), KINDS, since)
        self.entry["carried_absences"] = {
            "file": self.add("carried-absences", recent),
            "kinds": {kind: kind for kind in KINDS},
        }
        if not (old := self.scenario.workforce.files.entry.absences):
            return
        meant = stated_treatments(old)
        kinds = [kind if meant.get(kind, kind) == kind else f"{kind} (booked)" for kind in KINDS]
        keys = old.model_dump(exclude_unset=True, include={"credited", "credit", "kinds"})
        lacking = {kind: how for kind, how in zip(kinds, KINDS, strict=True) if kind not in meant}
        if old.kinds is not None:
            keys["kinds"] |= lacking
        elif old.credited and "credited" in lacking:
            keys["credited"].append("credited")
        self.entry["absences"] = {"file": self.add("absences", self.spells(later, kinds))} | keys

    def spells(self, off: Floats, kinds: list[str], since: int = 0) -> Rows:
        """Return a table of the absences in `off` that last to the day `since`. `kinds` names each treatment."""
        calendar = self.end.away.calendar
        dated = self.scenario.year.dated
        rows: Rows = [["worker", *(["from", "to"] if dated else ["week"]), "days", "kind"]]
        for i, (treatment, kind) in product(self.rows, enumerate(kinds)):
            working = calendar.open[i]
            for first, last, share in runs(
                calendar.days[working], off[treatment, i, working], dated
            ):
                when = [self.day(first), self.day(last)] if dated else [self.day(first)]
                if last >= since:
                    rows.append([self.workers[i], *when, share, kind])
        return rows


def name_columns(table: StaffTable, rows: Ints) -> dict[str, list[str]]:
    """Return the columns, beside `worker`, by which people and other tables know these rows of a staff table."""
    columns = zip(("name", "id", "employee id", "staff id"), table.aliases, strict=False)
    return {heading: [names[n] for n in rows] for heading, names in columns if any(names)}


def runs(days: Ints, shares: Floats, dated: bool) -> Iterator[tuple[int, int, float | None]]:
    """Yield each run of whole days, and each part day with its share. Without dates, yield each week's days."""

    def run_of(pair: tuple[int, float]) -> int:
        day, share = pair
        return (-1 if share == 1 else day) if dated else (day - 1) // 7

    for _, group in groupby(zip(days.tolist(), shares.tolist(), strict=True), run_of):
        run_days, run_shares = zip(*group, strict=True)
        if total := sum(run_shares):
            yield run_days[0], run_days[-1], None if dated and run_shares[0] == 1 else total
