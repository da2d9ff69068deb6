"""Leave as a grid of people by days with a code in each cell, turned into a list of days."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from annualhours.errors import Findings, InputError
from annualhours.reading.absences.kinds import ask_kinds, guess, stated
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.grid import FAULT, Grid, as_text, of_values
from annualhours.reading.tables.headings import Header, column_key, quoted
from annualhours.reading.words import months
from annualhours.reading.words.vocabulary import KNOWN
from annualhours.text.phrases import counted

FEWEST_DAYS = 4
HALF = re.compile(r"^(?:½|0[.,]5|1/2)\s*|\s*(?:½|0[.,]5|1/2|/2)$")


class Line(NamedTuple):
    """One person's row under one row of days."""

    number: int
    sheet: str | None
    name: str
    codes: dict[int, str]  # by day
    others: dict[str, str]  # by heading


def leave_grid(
    grids: list[Grid], entry: Absences, roster: Roster, year: Year, findings: Findings
) -> Header | None:
    """None if no sheet has a row of days."""
    found = {grid.sheet: list(lines_of(grid, entry, roster, year)) for grid in grids}
    if not (lines := [line for own in found.values() for line in own]):
        return None
    if skipped := [grid.sheet for grid in grids if len(grid.numbers) and not found[grid.sheet]]:
        findings.note(f"{entry.file}: sheet {quoted(skipped)} has no row of days, and is not read.")
    present = presence_codes(lines, entry, year, findings)
    extras = list(dict.fromkeys(heading for line in lines for heading in line.others))
    rows = [["worker", "date", "kind", "days", "cell", *extras]]
    numbers = [lines[0].number - 1]
    for line in lines:
        for day, cell in line.codes.items():
            kind, share = split_code(cell)
            if kind and name_key(kind) not in present:
                place = ", ".join(
                    filter(
                        None, [line.sheet and f'sheet "{line.sheet}"', str(date.fromordinal(day))]
                    )
                )
                own = [
                    line.name,
                    str(date.fromordinal(day)),
                    kind,
                    cell if cell[0] == FAULT else share,
                    place,
                ]
                rows.append([*own, *(line.others.get(heading, "") for heading in extras)])
                numbers.append(line.number)
    grid = Grid(
        np.array(numbers), [of_values(own) for own in zip(*rows, strict=True)], place_column=4
    )
    return Header(grid, 0, rows[0], inert=tuple(range(4, len(rows[0]))))


def split_code(cell: str) -> tuple[str, str]:
    """Its kind, or none for an empty mark, and its share of the day. A bare half has the kind 1."""
    text = as_text(cell)
    if text in ("", "0", "-", "–", "."):
        return "", ""
    return (HALF.sub("", text) or "1", "0.5") if HALF.search(text) else (text, "1")


def presence_codes(lines: list[Line], entry: Absences, year: Year, findings: Findings) -> set[str]:
    """The keys of those that say someone is at work. A code that could mean either is asked about."""
    cells = [
        (day, split_code(cell)[0])
        for line in lines
        for day, cell in line.codes.items()
        if cell[:1] != FAULT
    ]
    named, spelt = stated(entry), {name_key(kind): kind for _, kind in cells if kind}
    working = Counter(name_key(kind) for day, kind in cells if year.working[(day - 1) % 7])
    long = len({day for day, _ in cells}) > 14
    if entry.kinds is not None:
        away = [key for key in working if named.get(key, "present") != "present"]
        share = sum(map(working.__getitem__, away)) / max(working.total(), 1)
        if (share > 0.5 and long) or (share == 1 and len(away) > 1):
            findings.warn(
                f"{entry.file}: by its kinds, people are away on {share:.0%} of its working days. "
                f"If one of {quoted(spelt[key] for key in away[:8])} is a day at work, make that kind present."
            )
        return set()  # the table's own checks see to the rest
    guesses = {key: guess(kind) for key, kind in spelt.items() if key not in named}
    common = {key for key in guesses if 2 * working[key] > working.total()}
    doubtful = [
        spelt[key]
        for key, how in guesses.items()
        if (how is None and (len(spelt) > 1 or key in common))
        or (how != "present" and key in common and long)
    ]
    if doubtful:
        times = Counter(name_key(kind) for _, kind in cells)
        codes = ", ".join(
            f'"{kind}" ({counted(times[name_key(kind)], "day")})' for kind in doubtful[:8]
        )
        plain = not any(guess(kind) for kind in doubtful)
        raise InputError(
            f"{entry.file}: the code {codes} could mean absence or presence. "
            + ask_kinds(entry, list(spelt.values()), plain)
        )
    if present := [key for key, how in guesses.items() if how == "present"]:
        findings.note(
            f"{entry.file}: the code {quoted(spelt[key] for key in present)} is read as no absence."
        )
    return set(present)


def lines_of(grid: Grid, entry: Absences, roster: Roster, year: Year) -> list[Line]:
    """A sheet may hold several blocks, each under its own row of days."""
    rows = grid.top(len(grid.numbers)) if len(grid.columns) > FEWEST_DAYS else []
    heads = {n: days for n in range(len(rows)) if (days := days_in(grid, rows, n, entry, year))}
    lines = []
    for head, stop in pairwise([*heads, len(rows)]):
        days, body = heads[head], range(head + 1, stop)
        beside = [c for c in range(len(grid.columns)) if c not in days]
        if not beside:
            continue
        key = max(beside, key=lambda c: sum(bool(roster.lookup(as_text(rows[n][c]))) for n in body))
        labels = [n for n in body if is_label(rows[n], days, key, roster, entry.language)]
        above = [*range(head, max(head - 3, -1), -1), *labels[:1]]
        headings = {
            c: next((as_text(rows[n][c]) for n in above if rows[n][c]), str(c + 1)) for c in beside
        }
        for n in (n for n in body if n not in labels):
            others = {
                headings[c]: rows[n][c]
                for c in beside
                if c != key and rows[n][c] and not roster.lookup(as_text(rows[n][c]))
            }
            codes = {day: rows[n][c] for c, day in days.items()}
            lines.append(Line(int(grid.numbers[n]), grid.sheet, rows[n][key], codes, others))
    return lines


def is_label(
    row: list[str], days: dict[int, int], key: int, roster: Roster, language: str | None
) -> bool:
    """A row of weekdays, of months or of totals, and no one's leave."""
    name, cells = as_text(row[key]), [as_text(row[c]) for c in days if row[c]]
    if roster.lookup(name) or name_key(name) == "all":
        return False
    weekdays = (
        len(cells) == len(days)
        and len(set(cells[:7])) > 3
        and all(cell[0].isalpha() for cell in cells)
    )
    return (
        weekdays
        or KNOWN.mentions("values.total", name)
        or KNOWN.rank("worker", column_key(name)) is not None
        or (
            not name
            and all(numerals.looks_numeric(own) or month_of(own, language) for own in cells)
        )
    )


def days_in(
    grid: Grid, rows: list[list[str]], n: int, entry: Absences, year: Year
) -> dict[int, int]:
    """The day of each column, if row `n` is a run of dates, or of numbers under the names of months."""
    row = [as_text(cell) for cell in rows[n]]
    if sum(any(map(str.isdigit, cell)) for cell in row) < FEWEST_DAYS:
        return {}
    if is_run(found := dates_in(row, entry, year)):
        return found
    numbers = {
        c: int(m[1])
        for c, cell in enumerate(row)
        if (m := re.fullmatch(r"(?:\w{1,3}\.? )?(\d\d?)\.?(?: \w{1,3}\.?)?", cell))
    }
    steps = [(b - a, b <= 4 and a >= 26) for a, b in pairwise(numbers.values())]
    if len(numbers) < FEWEST_DAYS or not all(0 < step <= 4 or turns for step, turns in steps):
        return {}
    titles = [
        (c, as_text(cell))
        for own in rows[max(n - 3, 0) : n + 1]
        for c, cell in enumerate(own)
        if cell
    ]
    named = [
        (c, own)
        for c, text in [(0, grid.sheet or ""), *titles]
        if (own := month_of(text, entry.language))
    ]
    if not named:
        raise InputError(
            f"{entry.file}, row {grid.numbers[n]}: has days of the month, but no month above them or in the sheet's "
            "name. Write it above the first day, as in January 2027."
        )
    stated_year = next(
        (int(m[0]) for _, text in titles if (m := re.search(r"\b20\d\d\b", text))), None
    )
    found, first, previous = {}, None, 0
    for c, number in numbers.items():
        if first is None:
            month, own_year = [own for at, own in named if at <= c or own is named[0][1]][-1]
            first = first_of(month, own_year or stated_year, year)
        elif number < previous:
            first = date(first.year + first.month // 12, first.month % 12 + 1, 1)
        with suppress(ValueError):  # every month's sheet may have 31 columns
            found[c] = first.replace(day=number).toordinal()
        previous = number
    return found


def dates_in(row: list[str], entry: Absences, year: Year) -> dict[int, int]:
    """Under the order of day and month that makes them a run. Dates may lack their year."""
    found: dict[int, int] = {}
    phrases = {words for cell in row if (words := dates.name_words(cell))}
    language = entry.language or next(iter(months.languages_for(phrases)), None)
    for order in [entry.date_order] if entry.date_order else ["day-first", "month-first"]:
        found = {}
        for c, cell in enumerate(row):
            own = language or next(iter(months.languages_for({dates.name_words(cell)})), "en")
            spelling = dates.Spelling(frozenset([order]), own, serials=True)
            short = re.fullmatch(
                r"\d\d?([/.])\d\d?\.?|\d\d?[ .-]*[^\W\d]{3,}\.?|[^\W\d]{3,}\.?[ -]\d\d?", cell
            )
            years = range(date.fromordinal(year.first).year, year.last.year + 1)
            texts = (
                [f"{cell.rstrip('.')}{short[1] or ' '}{number}" for number in years]
                if short
                else [cell]
            )
            for text in texts:
                with suppress(ValueError):
                    when = dates.parse_when(text, spelling)
                    if when.kind == dates.Kind.DAY and (c not in found or found[c] < year.first):
                        found[c] = when.value
        if is_run(found):
            break
    return found


def is_run(days: dict[int, int]) -> bool:
    """Weekends and holidays may be skipped."""
    steps = np.diff(list(days.values()))
    return len(days) >= FEWEST_DAYS and bool((steps > 0).all() and np.median(steps) == 1)


def month_of(text: str, language: str | None) -> tuple[int, int | None] | None:
    """The month that a title or a sheet's name gives, and its year if it has one."""
    if stamp := re.fullmatch(r"(\d{4})-(\d\d)(?:-01)?|(\d\d?)[-./](\d{4})", text):
        month, number = int(stamp[2] or stamp[3]), int(stamp[1] or stamp[4])
        return (month, number) if 1 <= month <= 12 else None
    words = [word for word in months.words(text) if len(word) > 2]
    for code in [language] if language else months.USUAL[:7]:
        if len(found := {months.language(code).months.get(word) for word in words} - {None}) == 1:
            digits = re.search(r"\b(20)?(\d\d)\b", text)
            return found.pop() or 0, 2000 + int(digits[2]) if digits else None
    return None


def first_of(month: int, number: int | None, year: Year) -> date:
    """Without the year's `number`, the month is the first of its name that reaches into the calendar."""
    start = date.fromordinal(year.first)
    return date(number or start.year + (month < start.month), month, 1)
