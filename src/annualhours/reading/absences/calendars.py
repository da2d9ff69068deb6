"""This module turns the events of an .ics calendar into a list of absences."""

import re
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from annualhours.core.arrays import Ints
from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster, words_in
from annualhours.reading.tables.grid import Grid, as_cell, as_text, of_values
from annualhours.reading.tables.headings import Header
from annualhours.reading.tables.text import as_utf8
from annualhours.text.phrases import spans

if TYPE_CHECKING:
    from icalendar import Calendar, Event

HEADINGS = ["worker", "from", "to", "kind", "status", "summary"]
NUMBER = "X-ANNUALHOURS-EVENT"


def tidied(text: bytes) -> bytes:
    """Return a calendar's text with folded lines joined, and without spaces at the ends of lines."""
    whole = re.sub(rb"\n[ \t]", b"", re.sub(rb"\r\n?", b"\n", text.strip()))
    return b"\r\n".join(line.rstrip() for line in whole.split(b"\n"))


def calendar_list(
    data: bytes, entry: Absences, roster: Roster, year: Year, days: Ints, findings: Findings
) -> Header:
    """Return a list with a row for each person and each time that an event falls within `days`.

    A row's number is that of its event, counted from 1.
    """
    if not year.dated:
        raise InputError(f"{entry.file}: dates need the key calendar.start in the study.")
    calendar, events = read_events(as_utf8(data, entry, findings), entry.file, days, findings)
    lost = set(map(number_of, calendar.events)) - set(map(number_of, events))
    if lost and not events:
        findings.warn(f"{entry.file}: every event is outside the calendar. Check its year.")
    elif lost:
        findings.note(
            f"{entry.file}: event {spans(sorted(lost))} is outside the calendar or replaced, and is left out."
        )
    rows = [HEADINGS]
    numbers = [0]
    for event in sorted(events, key=lambda event: (number_of(event), str(event.start))):
        title = as_text(str(event.get("SUMMARY", "")))
        people, rest = people_in(event, title, str(calendar.get("X-WR-CALNAME", "")), roster)
        if people and not named_in(title, roster)[0]:
            findings.note(
                f"{entry.file}: where a title names no worker, the event's attendees, organiser or description do."
            )
        ends = first_and_last(event.start, event.end, year)
        kind = rest or ", ".join(getattr(event.get("CATEGORIES"), "cats", []))
        for person in people or [title or "(no title)"]:
            rows.append([person, *ends, kind, str(event.get("STATUS", "")), title])
            numbers.append(number_of(event))
    columns = [of_values(column) for column in zip(*rows, strict=True)]
    return Header(Grid(np.array(numbers), columns, place_column=5), 0, HEADINGS)


def read_events(
    text: bytes, label: str, days: Ints, findings: Findings
) -> "tuple[Calendar, list[Event]]":
    """Return the calendar with its events numbered, and each occurrence of one within `days`."""
    import icalendar  # few studies need them
    import recurring_ical_events

    try:
        calendar = icalendar.Calendar.from_ical(tidied(text))
        for number, event in enumerate(calendar.events, 1):
            event[NUMBER] = str(number)
            event.setdefault("UID", f"event-{number}")
            if event.errors or "DTSTART" not in event:
                name, why = next(iter(event.errors), ("DTSTART", "it is missing"))
                raise InputError(f"{label}, event {number}: its {name} cannot be read: {why}.")
        tell_apart(calendar.events, label, findings)
        span = date.fromordinal(int(days[0]) - 1), date.fromordinal(int(days[-1]) + 2)
        return calendar, recurring_ical_events.of(calendar).between(*span)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise InputError(f"{label}: is not a readable calendar ({error}).") from None


def number_of(event: "Event") -> int:
    return int(str(event[NUMBER]))


def tell_apart(events: list["Event"], label: str, findings: Findings) -> None:
    """Give events that share a UID each their own, unless they are numbered versions with the same title."""
    by_id: dict[str, list[Event]] = {}
    for event in (event for event in events if "RECURRENCE-ID" not in event):
        by_id.setdefault(str(event["UID"]), []).append(event)
    for shared in (group for group in by_id.values() if len(group) > 1):
        numbers = spans(list(map(number_of, shared)))
        titles, versions = (
            {str(event.get(key, 0)) for event in shared} for key in ("SUMMARY", "SEQUENCE")
        )
        if len(titles) == 1 and len(versions) == len(shared):
            findings.note(f"{label}: events {numbers} are versions of one, and the latest counts.")
            continue
        say = findings.warn if len(versions) > 1 else findings.note
        say(
            f"{label}: events {numbers} share a UID, and each counts. If one replaces another, delete the old one."
        )
        for event in sorted(shared, key=lambda event: "RRULE" not in event)[1:]:
            event["UID"] = f"event-{event[NUMBER]}"


def first_and_last(start: date, end: date, year: Year) -> list[str]:
    """Return an event's ends as cells. One that ends at midnight, as all-day events do, does not take the next day."""
    if not (isinstance(start, datetime) and isinstance(end, datetime)):
        return [str(start), str(max(end - timedelta(days=1), start))]
    if year.timezone and start.tzinfo:
        start, end = (moment.astimezone(ZoneInfo(year.timezone)) for moment in (start, end))
    end -= timedelta(seconds=end > start and (end.hour, end.minute) == (0, 0))
    return [as_cell(start), as_cell(end)]


def people_in(
    event: "Event", title: str, calendar_name: str, roster: Roster
) -> tuple[list[str], str]:
    """Return the workers that an event names in its title or else elsewhere, and the rest of its title."""
    attendees = event.get("ATTENDEE", [])
    addresses = [
        attendees if isinstance(attendees, list) else [attendees],
        [event.get("ORGANIZER", "")],
    ]
    fields = [
        "; ".join(
            f"{getattr(one, 'params', {}).get('CN', '')}; {one.removeprefix('mailto:')}"
            for one in field
        )
        for field in addresses
    ]
    found, rest = named_in(title, roster)
    for text in (*fields, str(event.get("DESCRIPTION", "")), calendar_name):
        found = found or named_in(text, roster)[0]
    # A title with part of someone else's name is about them, whoever sent it.
    hinted = {
        span for word in words_in(rest) if len(word) > 2 for span in roster.by_word.get(word, ())
    }
    if rest == title and hinted and not hinted & set(map(roster.lookup, found)):
        found = []
    return found, re.sub(r"^[\W_]+|[\W_]+$", "", rest)


def named_in(text: str, roster: Roster) -> tuple[list[str], str]:
    """Return the workers that stand in a text as whole words, longest names first, and the text without them."""
    found: dict[range, str] = {}
    plain = name_key(text)
    spellings = [
        (key, " ".join(words[n:] + words[:n]), n)
        for key in roster.known
        if all(word in plain for word in key.split()) and (words := key.split())
        for n in range(len(words))
    ]
    for key, spelling, turned in sorted(
        spellings, key=lambda found_as: (-len(found_as[0]), found_as[2] > 0)
    ):
        between = r",?\s+" if turned else r"\s+"
        pattern = (
            r"(?i)(?<!\w)" + between.join(map(re.escape, spelling.split())) + r"(?:['’]s)?(?!\w)"
        )
        if (rest := re.sub(pattern, " ", text)) != text:
            text = rest
            found.setdefault(roster.known[key], key)
    if not found and (everyone := re.match(r"(?i)all(?=\s*[-:–,]|$)", text)):
        return ["all"], text[everyone.end() :]
    return list(found.values()), " ".join(text.split())
