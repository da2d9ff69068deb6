"""This module turns a grid of people by days, with a code of leave in each cell, into a list of days."""

import re
from collections import Counter
from datetime import date
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.absences.grid_days import FEWEST_DAYS, days_in, month_of, numbers_weeks
from annualhours.reading.absences.kinds import ask_kinds, guess_treatment, stated_treatments
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.grid import FAULT, Grid, as_text, of_values
from annualhours.reading.tables.headings import Header, column_key, quoted
from annualhours.reading.words.vocabulary import KNOWN
from annualhours.text.phrases import counted

HALF = re.compile(r"^(?:½|0[.,]5|1/2)\s*|\s*(?:½|0[.,]5|1/2|/2)$")


class GridRow(NamedTuple):
    """A grid row is one person's codes under one row of days."""

    number: int
    sheet: str | None
    name: str
    codes: dict[int, str]  # by day
    others: dict[str, str]  # by heading


class GridCodes(NamedTuple):
    """Grid codes say how often each code stands in a grid, by its key. A blank cell has the key ""."""

    spelt: dict[str, str]  # as the file has it
    days: Counter[str]
    working_days: Counter[str]
    long: bool  # the grid has more than two weeks


def leave_grid(
    grids: list[Grid], entry: Absences, roster: Roster, year: Year, findings: Findings
) -> Header | None:
    """Return a list with a row for each day of absence in the sheets, or None if none has a row of days."""
    by_sheet = {grid.sheet: lines_of(grid, entry, roster, year) for grid in grids}
    if not (lines := list(chain(*by_sheet.values()))):
        return None
    if skipped := [grid.sheet for grid in grids if len(grid.numbers) and not by_sheet[grid.sheet]]:
        findings.note(f"{entry.file}: sheet {quoted(skipped)} has no row of days, and is not read.")
    present = presence_codes(lines, entry, year, findings)
    extras = list(dict.fromkeys(heading for line in lines for heading in line.others))
    rows = [["worker", "date", "kind", "days", "cell", *extras]]
    numbers = [lines[0].number - 1]
    for line in lines:
        sheet = f'sheet "{line.sheet}", ' if line.sheet else ""
        others = [line.others.get(heading, "") for heading in extras]
        for day, cell in line.codes.items():
            kind, share = split_code(cell)
            if kind and name_key(kind) not in present:
                dated = str(date.fromordinal(day))
                days = cell if cell[0] == FAULT else share
                rows.append([line.name, dated, kind, days, sheet + dated, *others])
                numbers.append(line.number)
    columns = [of_values(column) for column in zip(*rows, strict=True)]
    grid = Grid(np.array(numbers), columns, place_column=4)
    return Header(grid, 0, rows[0], inert=tuple(range(4, len(rows[0]))))


def split_code(cell: str) -> tuple[str, str]:
    """Return the kind in a cell and its share of the day. An empty mark has no kind, and a bare half has "1"."""
    text = as_text(cell)
    if text in ("", "0", "-", "–", "."):
        return "", ""
    return (HALF.sub("", text) or "1", "0.5") if HALF.search(text) else (text, "1")


def presence_codes(
    lines: list[GridRow], entry: Absences, year: Year, findings: Findings
) -> set[str]:
    """Return the keys of the codes that say someone is at work. A code that could mean either is asked about."""
    cells = [
        (day, split_code(cell)[0])
        for line in lines
        for day, cell in line.codes.items()
        if cell[:1] != FAULT
    ]
    codes = GridCodes(
        spelt={name_key(kind): kind for _, kind in cells if kind},
        days=Counter(name_key(kind) for _, kind in cells),
        working_days=Counter(name_key(kind) for day, kind in cells if year.working[(day - 1) % 7]),
        long=len({day for day, _ in cells}) > 14,
    )
    if entry.kinds is not None:
        warn_if_mostly_away(codes, entry, findings)
        return set()  # the table's own checks see to the rest
    named = stated_treatments(entry)
    guesses = {key: guess_treatment(kind) for key, kind in codes.spelt.items() if key not in named}
    refuse_doubtful_codes(codes, guesses, entry)
    if present := [key for key, how in guesses.items() if how == "present"]:
        findings.note(
            f"{entry.file}: the code {quoted(codes.spelt[key] for key in present)} is read as no absence."
        )
    return set(present)


def warn_if_mostly_away(codes: GridCodes, entry: Absences, findings: Findings) -> None:
    """Warn if the key `kinds` makes most working days absences, as it would if it took a code for work for one."""
    named = stated_treatments(entry)
    working = codes.working_days
    away = [key for key in working if named.get(key, "present") != "present"]
    share = sum(working[key] for key in away) / max(working.total(), 1)
    if (share > 0.5 and codes.long) or (share == 1 and len(away) > 1):
        findings.warn(
            f"{entry.file}: by its kinds, people are away on {share:.0%} of its working days. "
            f"If one of {quoted(codes.spelt[key] for key in away[:8])} is a day at work, make that kind present."
        )


def refuse_doubtful_codes(
    codes: GridCodes, guesses: dict[str, str | None], entry: Absences
) -> None:
    """Ask about a code that is unknown beside others, or that fills most working days and is no word for presence."""
    common = {key for key in guesses if 2 * codes.working_days[key] > codes.working_days.total()}
    doubtful = [
        key
        for key, how in guesses.items()
        if (how is None and (len(codes.spelt) > 1 or key in common))
        or (how != "present" and key in common and codes.long)
    ]
    if doubtful:
        listed = ", ".join(
            f'"{codes.spelt[key]}" ({counted(codes.days[key], "day")})' for key in doubtful[:8]
        )
        plain = not any(guesses[key] for key in doubtful)
        raise InputError(
            f"{entry.file}: the code {listed} could mean absence or presence. "
            + ask_kinds(entry, list(codes.spelt.values()), plain)
        )


def lines_of(grid: Grid, entry: Absences, roster: Roster, year: Year) -> list[GridRow]:
    """Return the people's rows of a sheet, which may hold several blocks, each under its own row of days."""
    rows = grid.top(len(grid.numbers)) if len(grid.columns) > FEWEST_DAYS else []
    heads = {n: days for n in range(len(rows)) if (days := days_in(grid, rows, n, entry, year))}
    lines = []
    for head, stop in pairwise([*heads, len(rows)]):
        days = heads[head]
        body = range(head + 1, stop)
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
            lines.append(GridRow(int(grid.numbers[n]), grid.sheet, rows[n][key], codes, others))
    return lines


def is_label(
    row: list[str], days: dict[int, int], key: int, roster: Roster, language: str | None
) -> bool:
    """Return whether a row holds weekdays, weeks, months or totals, and so no one's leave."""
    name = as_text(row[key])
    cells = [as_text(row[c]) for c in days if row[c]]
    if roster.lookup(name) or name_key(name) == "all":
        return False
    weekdays = (
        len(cells) == len(days)
        and len(set(cells[:7])) > 3
        and all(cell[0].isalpha() for cell in cells)
    )
    return (
        weekdays
        or KNOWN.has("headings.month", name)
        or (numbers_weeks([name, *cells]) and all(map(dates.WEEK_NUMBER.fullmatch, cells)))
        or KNOWN.mentions("values.total", name)
        or KNOWN.rank("worker", column_key(name)) is not None
        or (
            not name
            and all(numerals.looks_numeric(cell) or month_of(cell, language) for cell in cells)
        )
    )
