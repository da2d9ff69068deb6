"""An .ics calendar's events, turned into a list of absences."""

import re
from datetime import date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from annualhours.errors import Findings, InputError
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster, words_in
from annualhours.reading.tables.grid import Grid, as_cell, as_text, of_values
from annualhours.reading.tables.headings import Header
from annualhours.reading.tables.text import as_utf8
from annualhours.text.phrases import spans

HEADINGS = ["worker", "from", "to", "kind", "status", "summary"]
NUMBER = "X-ANNUALHOURS-EVENT"


def tidied(text: bytes) -> bytes:
    """With folded lines joined, and without spaces at the ends of lines."""
    whole = re.sub(rb"\n[ \t]", b"", re.sub(rb"\r\n?", b"\n", text.strip()))
    return b"\r\n".join(line.rstrip() for line in whole.split(b"\n"))


def calendar_list(
    data: bytes, entry: Absences, roster: Roster, year: Year, days: np.ndarray, findings: Findings
) -> Header:
    """A row is an event, counted from 1. One that recurs has a row each time that it falls within `days`."""
    import icalendar  # few studies need them
    import recurring_ical_events

    if not year.dated:
        raise InputError(f"{entry.file}: dates need the key calendar.start in the study.")
    try:
        calendar: Any = icalendar.Calendar.from_ical(tidied(as_utf8(data, entry, findings)))
        for number, event in enumerate(calendar.walk("VEVENT"), 1):
            event[NUMBER] = str(number)
            event.setdefault("UID", f"event-{number}")
            if event.errors or "DTSTART" not in event:
                name, why = next(iter(event.errors), ("DTSTART", "it is missing"))
                raise InputError(f"{entry.file}, event {number}: its {name} cannot be read: {why}.")
        tell_apart(calendar.walk("VEVENT"), entry.file, findings)
        span = date.fromordinal(int(days[0]) - 1), date.fromordinal(int(days[-1]) + 2)
        events = recurring_ical_events.of(calendar).between(*span)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise InputError(f"{entry.file}: is not a readable calendar ({error}).") from None
    if calendar.walk("VEVENT") and not events:
        findings.warn(f"{entry.file}: every event is outside the calendar. Check its year.")
    elif lost := sorted(
        {int(own[NUMBER]) for own in calendar.walk("VEVENT")} - {int(own[NUMBER]) for own in events}
    ):
        findings.note(
            f"{entry.file}: event {spans(lost)} is outside the calendar or replaced, and is left out."
        )
    rows, numbers = [HEADINGS], [0]
    for event in sorted(events, key=lambda own: (int(own[NUMBER]), str(own.start))):
        title, ends = as_text(str(event.get("SUMMARY", ""))), moments(event.start, event.end, year)
        people, rest = people_in(event, title, str(calendar.get("X-WR-CALNAME", "")), roster)
        if people and not named_in(title, roster)[0]:
            findings.note(
                f"{entry.file}: where a title names no worker, the event's attendees, organiser or description do."
            )
        categories = getattr(event.get("CATEGORIES"), "cats", [])
        for person in people or [title or "(no title)"]:
            rows.append(
                [person, *ends, rest or ", ".join(categories), str(event.get("STATUS", "")), title]
            )
            numbers.append(int(event[NUMBER]))
    grid = Grid(
        np.array(numbers), [of_values(own) for own in zip(*rows, strict=True)], place_column=5
    )
    return Header(grid, 0, HEADINGS)


def tell_apart(events: list[Any], label: str, findings: Findings) -> None:
    """Events with one UID are versions of one if they have the same title and are numbered. Others all count."""
    by_id: dict[str, list[Any]] = {}
    for event in (own for own in events if "RECURRENCE-ID" not in own):
        by_id.setdefault(str(event["UID"]), []).append(event)
    for shared in (own for own in by_id.values() if len(own) > 1):
        numbers = spans([int(own[NUMBER]) for own in shared])
        titles, versions = (
            {str(own.get(key, 0)) for own in shared} for key in ("SUMMARY", "SEQUENCE")
        )
        if len(titles) == 1 and len(versions) == len(shared):
            findings.note(f"{label}: events {numbers} are versions of one, and the latest counts.")
            continue
        say = findings.warn if len(versions) > 1 else findings.note
        say(
            f"{label}: events {numbers} share a UID, and each counts. If one replaces another, delete the old one."
        )
        for event in sorted(shared, key=lambda own: "RRULE" not in own)[1:]:
            event["UID"] = f"event-{event[NUMBER]}"


def moments(start: Any, end: Any, year: Year) -> list[str]:
    """An all-day event ends at the next midnight, and so does any that ends at 00:00."""
    if not isinstance(start, datetime):
        return [str(start), str(max(end - timedelta(days=1), start))]
    if year.timezone and start.tzinfo:
        start, end = (own.astimezone(ZoneInfo(year.timezone)) for own in (start, end))
    end -= timedelta(seconds=end > start and (end.hour, end.minute) == (0, 0))
    return [as_cell(start), as_cell(end)]


def people_in(event: Any, title: str, calendar_name: str, roster: Roster) -> tuple[list[str], str]:
    """Those named in its title or, failing that, elsewhere in it; and the rest of its title."""
    attendees = event.get("ATTENDEE", [])
    addresses = [
        attendees if isinstance(attendees, list) else [attendees],
        [event.get("ORGANIZER", "")],
    ]
    fields = [
        "; ".join(
            f"{getattr(one, 'params', {}).get('CN', '')}; {one.removeprefix('mailto:')}"
            for one in own
        )
        for own in addresses
    ]
    found, rest = named_in(title, roster)
    for text in (*fields, str(event.get("DESCRIPTION", "")), calendar_name):
        found = found or named_in(text, roster)[0]
    # A title with part of someone else's name is about them, whoever sent it.
    hinted = {
        own for word in words_in(rest) if len(word) > 2 for own in roster.by_word.get(word, ())
    }
    if rest == title and hinted and not hinted & set(map(roster.lookup, found)):
        found = []
    return found, re.sub(r"^[\W_]+|[\W_]+$", "", rest)


def named_in(text: str, roster: Roster) -> tuple[list[str], str]:
    """The workers that stand in the text as whole words, the longest names first; and the text without them."""
    found: dict[range, str] = {}
    plain = name_key(text)
    spellings = [
        (key, " ".join(words[n:] + words[:n]), n)
        for key in roster.known
        if all(word in plain for word in key.split()) and (words := key.split())
        for n in range(len(words))
    ]
    for key, spelling, turned in sorted(spellings, key=lambda own: (-len(own[0]), own[2] > 0)):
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
