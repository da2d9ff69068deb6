"""This writes one person's year as a page to print and a calendar. Neither holds anyone else's hours."""

import hashlib
import re
import time
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import icalendar
import jinja2
import numpy as np
from babel.dates import format_date, format_interval

from annualhours.planner.handout.plan import Handout
from annualhours.planner.handout.wording import Wording
from annualhours.reading.absences.kinds import CREDITED, HOLIDAY, TIME_OFF, UNPAID
from annualhours.study.attendance import whole_days
from annualhours.workforce.account.account import reference

RESERVED = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")  # on Windows
SINCE = datetime(2026, 1, 1, tzinfo=UTC).timestamp()
ABSENCES = {
    "holiday": HOLIDAY,
    "credited_absence": CREDITED,
    "unpaid_leave": UNPAID,
    "time_off_in_lieu": TIME_OFF,
}


class PersonalWeek(NamedTuple):
    """This is one line of a person's page."""

    number: int  # as shown
    first: date
    last: date
    hours: float
    balance: float
    worked: bool
    notes: list[str]
    days: list[float]  # the hours of each, where the plan has them


class Person:
    """This writes one worker's part of a plan, in one language."""

    def __init__(self, plan: Handout, i: int, wording: Wording) -> None:
        self.plan = plan
        self.i = i
        self.row = plan.rows[i]
        self.worker = plan.problem.workers[i]
        self.name = plan.names[i]
        self.wording = wording
        self.words = wording.words
        days = plan.workforce.days
        # The share of each day of the year's weeks, by cause. Why someone was absent stays off the page.
        causes = {
            "public_holiday": days.employed[self.row] & ~days.open[self.row],
            **{what: days.off[kind, self.row] for what, kind in ABSENCES.items()},
            "proposed_leave": whole_days(plan.proposed[i]),
        }
        if plan.is_agreed(i):
            causes["holiday"] = causes["holiday"] + causes.pop("proposed_leave")
        self.off = {what: self.by_week(shares * days.in_year) for what, shares in causes.items()}
        self.dates = self.by_week(days.days)
        self.employed = self.by_week(days.employed[self.row] & days.in_year)

    def by_week(self, daily: np.ndarray) -> np.ndarray:
        """Return values by day of the timeline as values by week of the year and day."""
        return daily.reshape(-1, 7)[self.plan.problem.this_year]

    def weeks(self) -> Iterator[tuple[int, PersonalWeek]]:
        """Yield the weeks in which the person is employed, each with its place in the year."""
        year = self.plan.year
        account = self.plan.account
        daily = self.plan.daily
        first_week = self.plan.problem.first_week
        for t in np.flatnonzero(self.employed.any(axis=1) | (account.worked[self.i] > 0)).tolist():
            first = year.first_day(t + 1)
            last = min(date.fromordinal(self.dates[t, -1]), year.last)
            notes = [
                self.described(what, t) for what, shares in self.off.items() if shares[t].any()
            ]
            worked = t + 1 < first_week
            yield (
                t,
                PersonalWeek(
                    year.shown(t + 1),
                    first,
                    last,
                    account.worked[self.i, t],
                    account.balance[self.i, t],
                    worked,
                    notes,
                    []
                    if worked or daily is None
                    else daily[self.i, :, t + 1 - first_week].sum(axis=0).tolist(),
                ),
            )

    def described(self, cause: str, t: int) -> str:
        """Return a note on one cause of time off in a week, with its days unless it takes the whole week."""
        shares = self.off[cause][t]
        what = self.words[cause]
        if (
            shares.sum()
            == self.plan.workforce.days.week_days[self.row, self.plan.workforce.lead + t]
        ):
            return str(what)
        if not self.plan.year.dated:
            return f"{what}, {self.words['days'].format(days=self.wording.number(shares.sum()))}"
        places = np.flatnonzero(shares)
        names = [self.weekday(self.dates[t, d]) + self.part(shares[d]) for d in places]
        run = (
            len(names) > 2
            and np.ptp(places) == len(names) - 1
            and (shares[places[1:-1]] == 1).all()
        )
        return f"{what} {f'{names[0]}–{names[-1]}' if run else ', '.join(names)}"

    def weekday(self, day: int) -> str:
        return format_date(date.fromordinal(day), "EEE", self.wording.locale)

    def part(self, share: float) -> str:
        """Return the mark that follows a day's name if only a share of it is off."""
        return "" if share == 1 else " ½" if share == 0.5 else f" ({share:.0%})"

    def leave_weeks(self) -> tuple[float, float]:
        """Return the person's weeks of leave that are booked or agreed, and those that are only proposed."""
        placed = self.plan.problem.leave.proposed
        proposed = 0 if placed is None else placed[self.i].sum()
        booked = self.plan.workforce.terms.booked[self.row]
        return (booked + proposed, 0) if self.plan.is_agreed(self.i) else (booked, proposed)

    def facts(self) -> dict[str, str]:
        """Return the figures at the top of the person's page, by the keys of their labels."""
        account = self.plan.account
        i = self.i
        facts = {
            "contract": self.wording.length(account.due[i].sum()),
            "in_plan": self.wording.length(account.worked[i].sum()),
        }
        extras = {
            "credited": account.credited[i].sum(),
            "overtime": account.weekly_overtime[i].sum(),
            "opening": self.plan.problem.opening_balance[i],
        }
        facts |= {
            name: self.wording.length(hours) for name, hours in extras.items() if abs(hours) > 1e-6
        }
        if self.plan.provisional:
            facts["opening"] = (
                f"{self.wording.length(extras['opening'])} ({self.words['provisional']})"
            )
        facts["closing"] = self.wording.length(account.balance[i, -1], signed=True)
        booked, proposed = self.leave_weeks()
        leave = {"booked": booked} | ({"proposed": proposed} if proposed else {})
        facts["leave"] = ", ".join(
            self.words[name].format(weeks=self.wording.number(weeks))
            for name, weeks in leave.items()
        )
        return facts

    def page(self, template: jinja2.Template) -> str:
        """Return the person's page as HTML."""
        plan = self.plan
        year = plan.year
        return template.render(
            person=self,
            words=self.words,
            count=plan.problem.counts[self.i],
            span=year.start
            and format_interval(year.start, year.last, "yMMMMd", locale=self.wording.locale),
            facts=self.facts(),
            weeks=[week for _, week in self.weeks()],
            dates=lambda week: format_interval(
                week.first, week.last, "MMMd", locale=self.wording.locale
            ),
            length=self.wording.length,
            reference=reference(plan.problem)[self.i, -1],
            proposed=self.leave_weeks()[1],
            weekdays=[self.weekday(day) for day in self.dates[0]] * (plan.daily is not None),
        )

    def calendar(self) -> bytes:
        """Return the person's calendar. An event keeps its id from plan to plan, so a new import replaces it."""
        year = self.plan.year
        words = self.words
        calendar = icalendar.Calendar()
        calendar.add("prodid", "-//annualhours//EN")
        calendar.add("version", "2.0")
        for t, week in self.weeks():
            work = [
                words["worked" if week.worked else "work"].format(
                    hours=self.wording.length(week.hours)
                )
            ]
            summary = "; ".join(work * bool(week.hours or not week.notes) + week.notes)
            about = words["event"].format(
                name=self.name,
                week=week.number,
                balance=self.wording.length(week.balance, signed=True),
            )
            # The week in which the year starts has an event of the year before too.
            key = f"{year.origin + 7 * (t + 1)}{'-start' * (t == 0 and year.first > year.origin)}"
            calendar.add_component(self.event(key, week.first, week.last, summary, about))
            # A day off has an event too, which takes the place of the work that an earlier plan had on it.
            for d in np.flatnonzero(self.employed[t] * bool(week.days)).tolist():
                day = date.fromordinal(self.dates[t, d])
                hours = week.days[d]
                causes = [words[what] for what, shares in self.off.items() if shares[t, d]]
                summary = (
                    words["work"].format(hours=self.wording.length(hours))
                    if hours
                    else [*causes, words["day_off"]][0]
                )
                tasks = self.tasks(t, d)
                calendar.add_component(self.event(f"day-{day}", day, day, summary, tasks or about))
        return bytes(calendar.to_ical())

    def tasks(self, t: int, d: int) -> str:
        """Return the person's tasks on one day, each with its hours."""
        problem = self.plan.problem
        daily = self.plan.daily
        assert daily is not None
        hours = zip(problem.tasks, daily[self.i, :, t + 1 - problem.first_week, d], strict=True)
        return ", ".join(
            f"{task} {self.wording.length(length)}" for task, length in hours if length
        )

    def event(
        self, key: str, first: date, last: date, summary: str, description: str
    ) -> icalendar.Event:
        """Return an event of whole days, whose id follows from the worker and `key`."""
        event = icalendar.Event()
        problem = self.plan.problem
        event.add(
            "uid", f"{hashlib.sha256(self.worker.encode()).hexdigest()[:16]}-{key}-annualhours"
        )
        event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
        # A calendar takes only a higher number as news. The clock knows of exports that the study does not.
        replans = problem.first_week + (problem.previous.hours is not None)
        event.add("sequence", max(int(time.time() - SINCE), 0) + replans)
        event.add("dtstart", first)
        event.add("dtend", last + timedelta(days=1))
        event.add("summary", summary[0].upper() + summary[1:])
        event.add("description", description)
        event.add("transp", "TRANSPARENT")
        return event


def file_names(workers: Sequence[str]) -> list[str]:
    """Return a file name for each worker that any system takes. A changed name gets a checksum, so none collide."""
    safe = [
        re.sub(r"[^\w ()',.-]+", "_", unicodedata.normalize("NFC", name))[:60].strip(" .-")
        for name in workers
    ]
    times = Counter(name.casefold() for name in safe)
    return [
        cleaned
        if cleaned == name
        and times[cleaned.casefold()] == 1
        and not RESERVED.fullmatch(cleaned.split(".")[0])
        else f"{cleaned.replace('.', '_')}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        for name, cleaned in zip(workers, safe, strict=True)
    ]


def personal_files(
    plan: Handout, language: str, by_name: bool = False
) -> Iterator[tuple[str, bytes]]:
    """Yield the file name and the content of each person's page and, in a year with dates, their calendar.

    The files are named by `worker`, which programs can match, or else `by_name`.
    """
    text = Path(__file__).with_name("personal.html").read_text(encoding="utf-8")
    template = jinja2.Template(text, autoescape=True)
    wording = Wording(language)
    for i, name in enumerate(file_names(plan.names if by_name else plan.problem.workers)):
        person = Person(plan, i, wording)
        yield f"{name}.html", person.page(template).encode()
        if plan.year.dated:
            yield f"{name}.ics", person.calendar()
