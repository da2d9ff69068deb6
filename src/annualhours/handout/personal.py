"""One person's year, as a page to print and a calendar. Neither holds anyone else's."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import icalendar
import jinja2
import numpy as np

from annualhours.audit import balances
from annualhours.phrases import counted
from annualhours.phrases import hours as h
from annualhours.problem import Floats, Problem
from annualhours.scenarios.workforce import Workforce

RESERVED = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")  # on Windows


class Week(NamedTuple):
    number: int
    first: date | None
    last: date | None
    hours: float
    balance: float
    worked: bool
    notes: list[str]


class Off(NamedTuple):
    what: str
    days: list[int]  # ordinals, in one week
    amount: float  # in days


class Person:
    def __init__(
        self, problem: Problem, i: int, year: Floats, balance: Floats, workforce: Workforce
    ) -> None:
        self.problem, self.i, self.name = problem, i, problem.workers[i]
        self.hours, self.balance, self.days = year, balance, workforce.days
        self.row, self.terms = workforce.files.roster.workers.index(self.name), workforce.terms

    def off(self, t: int) -> Iterator[Off]:
        """In week `t` of the year, from 0. Why someone was absent stays off the page."""
        days, row, problem = self.days, self.row, self.problem
        week = slice(7 * (problem.history.lead + t), 7 * (problem.history.lead + t + 1))
        shares = {
            "public holiday": days.employed[row, week] & ~days.open[row, week],
            "leave": days.leave[row, week],
            "credited absence": days.credited[row, week],
        }
        for what, share in shares.items():
            if share.any():
                yield Off(what, days.days[week][share > 0].tolist(), float(share.sum()))
        if (
            problem.leave.proposed is not None
            and t + 1 >= problem.first_week
            and (part := problem.leave.proposed[self.i, t + 1 - problem.first_week])
        ):
            yield Off(
                "proposed leave",
                days.days[week][days.open[row, week]].tolist() * int(part == 1),
                part * days.pattern[row].sum(),
            )

    def weeks(self) -> Iterator[Week]:
        """Those in which they are employed."""
        year, employed = (
            self.days.year,
            self.days.employed[self.row].reshape(-1, 7)[self.problem.this_year].any(axis=1),
        )
        for t in np.flatnonzero(employed | (self.hours > 0)).tolist():
            first = year.first_day(t + 1) if year.dated else None
            last = min(date.fromordinal(year.origin + 7 * t + 6), year.last) if year.dated else None
            notes = [self.described(off) for off in self.off(t)]
            yield Week(
                t + 1,
                first,
                last,
                self.hours[t],
                round(self.balance[t], 2) + 0.0,
                t + 1 < self.problem.first_week,
                notes,
            )

    def described(self, off: Off) -> str:
        if off.amount == self.days.pattern[self.row].sum():
            return off.what
        names = [f"{date.fromordinal(day):%a}" for day in off.days]
        when = (
            f"{names[0]}–{names[-1]}"
            if len(names) > 2 and off.days[-1] - off.days[0] == len(names) - 1
            else ", ".join(names)
        )
        if off.amount == len(names) and self.days.year.dated:
            return f"{off.what} {when}"
        return f"{off.what}, {counted(round(off.amount, 1), 'day')}"

    def page(self, template: jinja2.Template) -> str:
        problem, i, terms, year = self.problem, self.i, self.terms, self.days.year
        proposed = 0 if problem.leave.proposed is None else problem.leave.proposed[i].sum()
        facts = {
            "Contract": h(terms.written["year_min"][self.row]),
            "In this plan": h(self.hours.sum()),
        }
        if credit := terms.credited[self.row] * terms.reference[self.row]:
            facts["Credited"] = h(credit)
        if opening := problem.opening_balance[i]:
            facts["Opening balance"] = h(opening)
        facts["Balance at the end"] = h(round(self.balance[-1], 2) + 0.0)
        facts["Leave"] = (
            f"{counted(round(terms.booked[self.row], 1), 'week')} booked"
            + f", {proposed:.2g} proposed" * bool(proposed)
        )
        span = f"{year.start:%d %B %Y} to {year.last:%d %B %Y}" if year.dated else ""
        return template.render(
            name=self.name,
            count=problem.counts[i],
            span=span,
            facts=facts,
            weeks=list(self.weeks()),
            reference=h(problem.reference[i]),
        )

    def calendar(self) -> bytes:
        """An event keeps its id from one plan to the next, so importing again replaces it."""
        year, calendar = self.days.year, icalendar.Calendar()
        calendar.add("prodid", "-//annualhours//EN")
        calendar.add("version", "2.0")
        person = hashlib.sha256(self.name.encode()).hexdigest()[:16]
        for week in self.weeks():
            assert week.first and week.last
            event = icalendar.Event()
            event.add("uid", f"{person}-{year.origin + 7 * week.number}-annualhours")
            event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
            event.add("dtstart", week.first)
            event.add("dtend", week.last + timedelta(days=1))
            work = [f"{'Worked' if week.worked else 'Work'} {h(week.hours)}"] * bool(
                week.hours or not week.notes
            )
            summary = "; ".join(work + week.notes)
            event.add("summary", summary[0].upper() + summary[1:])
            event.add(
                "description",
                f"{self.name}, week {week.number}. Balance after it: {h(week.balance)}.",
            )
            event.add("transp", "TRANSPARENT")
            calendar.add_component(event)
        return bytes(calendar.to_ical())


def file_names(workers: Sequence[str]) -> list[str]:
    """The name itself where any system takes it. A changed one gets a checksum, so none collide."""
    safe = [
        re.sub(r"[^\w ()',.-]+", "_", unicodedata.normalize("NFC", name))[:60].strip(" .-")
        for name in workers
    ]
    times = Counter(name.casefold() for name in safe)
    return [
        own
        if own == name and times[own.casefold()] == 1 and not RESERVED.fullmatch(own.split(".")[0])
        else f"{own.replace('.', '_')}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        for name, own in zip(workers, safe, strict=True)
    ]


def personal_files(
    problem: Problem, by_task: Floats, workforce: Workforce
) -> Iterator[tuple[str, bytes]]:
    template = jinja2.Template(
        Path(__file__).with_name("personal.html").read_text(encoding="utf-8"), autoescape=True
    )
    line = np.hstack([problem.history.worked, by_task.sum(axis=1)])
    balance = balances(problem, line)
    for i, name in enumerate(file_names(problem.workers)):
        person = Person(problem, i, line[i, problem.this_year], balance[i], workforce)
        yield f"{name}.html", person.page(template).encode()
        if workforce.days.year.dated:
            yield f"{name}.ics", person.calendar()
