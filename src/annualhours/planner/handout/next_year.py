"""Next year's study, from a year that is worked to its end."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby, product
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import yaml

from annualhours.core.arrays import Floats, Ints
from annualhours.errors import Findings, InputError
from annualhours.planner.handout.listings import as_csv, as_rows, contract_columns
from annualhours.reading.absences.files import read_absence_file
from annualhours.reading.absences.kinds import PRESENT, TREATMENTS
from annualhours.reading.keys.calendar import Calendar
from annualhours.reading.keys.values import clock_hours
from annualhours.reading.keys.year import Year
from annualhours.study.attendance import Attendance
from annualhours.study.employment import hours_a_day
from annualhours.study.keys.schema import SCHEMA_FILE, SCHEMA_LINE, study_schema
from annualhours.study.scenario import Scenario
from annualhours.study.statement import statement_of
from annualhours.study.study import Study
from annualhours.study.weekends import SUNDAYS
from annualhours.text.phrases import counted
from annualhours.text.slugs import slug

Rows = list[list[Any]]
DAY_WEEKS = 8


def day_weeks(scenario: Scenario) -> int:
    """The weeks whose days next year must know."""
    if not scenario.workforce.day_limits:
        return 0
    rules = scenario.workforce.day_limits.rules
    return (
        int(rules.weekends_in_a_row.max(initial=DAY_WEEKS, where=rules.weekends_in_a_row < SUNDAYS))
        + 1
    )


def most_to_carry(text: str | None, label: str) -> float:
    """Hours as typed into the option or field `label`. Left blank, everything is carried."""
    if text is None or not text.strip():
        return math.inf
    with suppress(ValueError):
        if (hours := float(clock_hours(text.strip()))) >= 0:
            return hours
    raise InputError(f"{label} should be hours, 0 or more, not {text}.")


class NextYear:
    """`files` has the study and its tables. `notes` say what is left for the planner to do."""

    def __init__(self, study: Study, carry: float, name: str) -> None:
        self.study, self.carry, self.notes = study, carry, list[str]()
        self.files, self.settle = dict[str, bytes](), list[list[Any]]()
        keys = study.settings.model_dump(
            mode="json", exclude_unset=True, exclude={"published", "design"}
        )
        keys |= {
            "output": f"results/{slug(name)}",
            "calendar": keys.get("calendar", {}) | self.calendar(),
        }
        if keys["output"] == study.output.as_posix():
            keys["output"] += "-next"
        self.year = Year.of(Calendar.model_validate(keys["calendar"]))
        self.moved = (
            study.year.length if study.year.length < 52 else 52 * round(study.year.length / 52)
        )
        keys["demand"] = [self.demand(entry) for entry in keys["demand"]]
        keys["staff"] = [
            self.staff(study.scenario(staff=entry["name"]), entry) for entry in keys["staff"]
        ]
        for name, code in study.extensions.code.items():
            home = PurePosixPath(code.file).parent
            for file, text in code.texts.items():
                self.files[f"extensions/{name}/{PurePosixPath(file).relative_to(home)}"] = (
                    text.encode()
                )
            moved = f"extensions/{name}/{PurePosixPath(code.file).name}"
            keys["extensions"][name]["file"] = moved
        self.notes.insert(
            0,
            f"Demand is last year's, moved by {counted(self.moved, 'week')}. Put in a new forecast.",
        )
        comments = "".join(f"# {' '.join(note.split())}\n" for note in self.notes)
        text = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, default_flow_style=None)
        self.files["study.yaml"] = (SCHEMA_LINE + comments + text).encode()
        self.files[SCHEMA_FILE] = study_schema().encode()
        self.files["to-settle.csv"] = as_csv(
            [["staff", "worker", "count", "hours", "leave_weeks", "why"], *self.settle]
        )

    def calendar(self) -> dict[str, Any]:
        """It starts on the day after this one's last."""
        old = self.study.year
        if not old.start:
            return {"weeks": old.length}
        start = old.last + timedelta(days=1)
        if not old.end:
            return {"start": start}
        if (start.month, start.day) == (old.start.month, old.start.day):
            return {
                "start": start,
                "end": start.replace(year=2 * start.year - old.start.year) - timedelta(days=1),
            }
        return {"start": start, "end": start + (old.end - old.start)}

    def table(self, kind: str, name: str, several: bool, rows: Rows) -> str:
        file = f"{kind}{f'-{slug(name)}' * several}.csv"
        self.files[file] = as_csv(rows)
        return file

    def demand(self, entry: dict[str, Any]) -> dict[str, Any]:
        if entry.get("generate"):
            return entry
        old, new, table = self.study.year, self.year, self.study.demands[entry["name"]]
        if table.weekdays is None and not old.end:
            rows: Rows = [
                ["week", *table.tasks],
                *([self.week(t), *own] for t, own in enumerate(table.hours.T.tolist(), 1)),
            ]
        else:
            daily, rows = table.by_day(old).reshape(len(table.tasks), -1), [["date", *table.tasks]]
            for day in range(new.first, new.stop):
                then = day - 7 * self.moved
                then -= (
                    7 * self.moved * (then >= old.stop)
                )  # a year has a day or two more than 52 weeks
                then += 7 * (then < old.first)
                rows.append([date.fromordinal(day), *daily[:, then - old.origin].tolist()])
        if table.since > old.first + 31:
            self.notes.append(
                f'Last year\'s "{entry["name"]}" began only on {old.named(table.since)}, so the weeks '
                "before that have no demand."
            )
        file = self.table("demand", entry["name"], len(self.study.demands) > 1, rows)
        kept = {key: entry[key] for key in ("name", "objective_tolerance") if key in entry}
        return kept | {"file": file}

    def week(self, number: int) -> date | int:
        """Of the new year."""
        return date.fromordinal(self.year.origin + 7 * (number - 1)) if self.year.dated else number

    def staff(self, scenario: Scenario, entry: dict[str, Any]) -> dict[str, Any]:
        if not scenario.is_over:
            raise InputError(
                f'"{scenario.staff}" has hours for {scenario.problem.first_week - 1} '
                f"of {self.study.year.length} weeks. "
                "Next year starts from this year's balances, so first name timesheets for every week under worked."
            )
        statement, several = statement_of(scenario), len(self.study.settings.staff) > 1
        staying = np.array([day is None for day in statement["left_on"]])
        carried = np.clip(statement["balance"], -self.carry, self.carry) * staying
        for i in np.flatnonzero(~staying | (np.abs(statement["balance"] - carried) > 1e-6)):
            why = "beyond --carry" if staying[i] else f"left on {statement['left_on'][i]}"
            amounts = (
                statement["balance"][i] - carried[i],
                None if staying[i] else statement["leave_left"][i],
            )
            self.settle.append(
                [scenario.staff, statement["worker"][i], statement["count"][i], *amounts, why]
            )
        if not staying.any():
            raise InputError(
                f'Everyone in "{scenario.staff}" has left, so there is no one to carry into next year.'
            )

        rows = np.array(scenario.workforce.rows_of(scenario.problem))[staying]
        brought = {"worker": np.array(statement["worker"])[staying], "balance": carried[staying]}
        if scenario.settings.leave:
            brought["leave_carried"] = statement["leave_left"][staying]
        keys: dict[str, Any] = {
            key: entry[key] for key in ("name", "sizes", "scale_demand") if key in entry
        }
        keys["file"] = self.table(
            "staff",
            scenario.staff,
            several,
            self.people(scenario, rows, statement["count"][staying]),
        )
        keys["carried"] = self.table("carried", scenario.staff, several, as_rows(brought))
        weeks = max((limit.weeks for limit in scenario.settings.rolling_limits), default=1) - 1
        weeks = max(weeks, day_weeks(scenario))
        if len(away := self.absences(scenario, rows, weeks)) > 1:
            own, kinds = entry.get("absences") or {}, {kind: kind for *_, kind in away[1:]}
            keys["absences"] = {"file": self.table("absences", scenario.staff, several, away)}
            keys["absences"] |= {key: own[key] for key in ("credited", "credit") if key in own}
            keys["absences"]["kinds"] = (own.get("kinds") or {}) | kinds
        if len(worked := self.last_weeks(scenario, rows, weeks)) > 1:
            keys["last_year"] = self.table("last-year", scenario.staff, several, worked)
        if len(daily := self.last_days(scenario, rows)) > 1:
            keys["last_year"] = [
                keys["last_year"],
                self.table("last-days", scenario.staff, several, daily),
            ]
        if entry.get("week_bounds"):
            self.notes.append(
                f'The week_bounds of "{scenario.staff}" were for last year, and are left out.'
            )
        return keys

    def people(self, scenario: Scenario, rows: Any, counts: Ints) -> Rows:
        """Each with the contracts that reach into next year."""
        roster, old = scenario.workforce.files.roster, self.study.year
        workers, own, table = roster.periods
        lasting = np.isin(workers, rows) & (table.employed[own, 1] > old.stop)
        workers, own = workers[lasting], own[lasting]
        columns: dict[str, Any] = {"worker": np.array(roster.workers)[workers]}
        if table.aliases and len(set(own)) == len(own):
            columns["name"] = np.array(table.aliases[0])[own]
        columns |= contract_columns(table, own, old)
        if (counts != 1).any():
            columns["count"] = counts[np.searchsorted(rows, workers)]
        for name, days in (("start", table.employed[own, 0]), ("end", table.employed[own, 1] - 1)):
            if (later := (days >= old.stop) & (days < old.stop + 40_000)).any():
                columns[name] = [
                    self.day(day) if comes else None
                    for day, comes in zip(days.tolist(), later, strict=True)
                ]
        given = sum(
            ~np.isnan(table.own[name][own])
            for name in ("year_min", "year_max", "leave_weeks")
            if name in table.own
        )
        whole = False if table.whole_year is None else table.whole_year[own]
        partly = (scenario.workforce.terms.share[workers] < 1) | (
            (table.employed[own, 0] > old.first) & ~np.asarray(whole)
        )
        for name in columns["worker"][(given > 0) & partly]:
            self.notes.append(
                f'"{name}" joined or changed contract during last year. Check the annual figures in their row.'
            )
        return as_rows(columns)

    def last_days(self, scenario: Scenario, rows: Any) -> Rows:
        """As the timesheets or the last plan had them, and in sum as the timesheets' weeks."""
        workforce, found = scenario.workforce, list[list[Any]]([["worker", "date", "hours"]])
        if not workforce.day_limits:
            return found
        days, names = workforce.days.days.reshape(-1, 7), workforce.files.roster.workers
        for i, t in product(
            rows, range(max(len(days) - day_weeks(scenario), workforce.lead), len(days))
        ):
            hours = workforce.day_limits.past.hours[i, t] * (days[t] >= self.study.year.first)
            if hours.sum() > 0:
                hours = np.minimum(hours * workforce.worked[i, t] / hours.sum(), 24)
                pairs = zip(days[t].tolist(), hours.tolist(), strict=True)
                found += (
                    [names[i], date.fromordinal(day), own]
                    for day, own in pairs
                    if day < self.year.first
                )
        return found

    def day(self, day: int) -> date | int:
        """A day of the old calendar's count, as a date or else as a week of the new year."""
        return date.fromordinal(day) if self.year.dated else (day - self.study.year.stop) // 7 + 1

    def last_weeks(self, scenario: Scenario, rows: Any, weeks: int) -> Rows:
        """With the part of the week that straddles the two years."""
        workforce, old = scenario.workforce, self.study.year
        straddles, names = self.year.first > self.year.origin, workforce.files.roster.workers
        numbers = range(max(old.length - weeks - straddles, 0) + 1, old.length + 1) if weeks else ()
        return [
            ["worker", "week", "hours"],
            *(
                [
                    names[i],
                    self.day(old.origin + 7 * (number - 1)),
                    workforce.worked[i, workforce.lead + number - 1],
                ]
                for i in rows
                for number in numbers
            ),
        ]

    def absences(self, scenario: Scenario, rows: Any, weeks: int) -> Rows:
        """Those of the last weeks, which lower the rolling limits, and those booked for next year."""
        workforce, old = scenario.workforce, self.study.year
        files, past = workforce.files, workforce.days
        longer = replace(old, weeks=old.length + self.year.length + 1, end=None)
        future = Attendance(
            files.roster,
            longer,
            timeline := range(files.timeline.start, longer.length + 1),
            past.contracts.per_week,
        )
        if (entry := files.entry.absences) and old.dated:
            reading = Findings()
            with reading.collecting():
                spells = read_absence_file(
                    self.study.reader, entry, files.roster, longer, timeline, reading
                )
                future.book(spells, hours_a_day(workforce.terms, past)[:, -1:], reading)
            reading.raise_errors()
        away = np.concatenate(
            [past.off[:, :, past.days < old.stop], future.off[:, :, future.days >= old.stop]],
            axis=2,
        )
        away = away * (future.days >= old.stop - 7 * (weeks + 1) * bool(weeks))
        found: Rows = [["worker", *(["from", "to"] if old.dated else ["week"]), "days", "kind"]]
        for i in rows:
            for kind, name in enumerate(list(TREATMENTS)[:PRESENT]):
                for first, last, share in runs(
                    future.days[future.open[i]], away[kind, i, future.open[i]], old.dated
                ):
                    when = [self.day(first), self.day(last)] if old.dated else [self.day(first)]
                    found.append([files.roster.workers[i], *when, share, name])
        return found


def runs(days: Any, shares: Floats, dated: bool) -> Iterator[tuple[int, int, float | None]]:
    """Runs of whole days, and each part day alone with its share. Without dates: the days in each week."""
    pairs = zip(days.tolist(), shares.tolist(), strict=True)
    for _, group in groupby(
        pairs, lambda own: (own[1] == 1 or own[0]) if dated else (own[0] - 1) // 7
    ):
        own = list(group)
        if total := sum(share for _, share in own):
            yield own[0][0], own[-1][0], None if dated and own[0][1] == 1 else total
