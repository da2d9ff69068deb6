"""Columns of weeks, months or dates are laid onto the study's calendar."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Ints
from annualhours.errors import InputError
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.checked_cells import DoubtfulRows
from annualhours.reading.tables.dates import UNTIMED, Kind, Spelling, When
from annualhours.reading.tables.grid import as_text
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times_of_day import without_clocks
from annualhours.reading.tables.zones import in_zone
from annualhours.reading.words import months
from annualhours.reading.words.vocabulary import KNOWN


class Times(NamedTuple):
    """This says when each row is. `day` is the ordinal of the first day that the row covers."""

    kind: Ints
    day: Ints
    clock: Ints

    @property
    def known(self) -> Flags:
        return self.kind != Kind.NONE

    @property
    def end(self) -> Ints:
        """Return the day after each row's last."""
        lengths = np.where(self.kind == Kind.DAY, 1, 7)
        monthly = self.kind == Kind.MONTH
        firsts, places = np.unique(self.day[monthly], return_inverse=True)
        lengths[monthly] = np.array(list(map(dates.days_in_month, firsts.tolist())), dtype=int)[
            places
        ]
        return self.day + lengths

    def week(self, year: Year) -> Ints:
        """Return each row's week of the calendar. An ISO week falls where most of its days do."""
        return (self.day + 3 * (self.kind == Kind.ISO_WEEK) - year.origin) // 7 + 1

    def at(self, rows: Flags | Ints) -> "Times":
        return Times(*(array[rows] for array in self))


def different(days: Ints) -> Ints:
    """Return each of the days or weeks once, in order. Counting a short range is faster than hashing it."""
    if not len(days) or np.ptp(days) > len(days):
        return np.unique(days)
    return np.flatnonzero(np.bincount(days - days.min())) + int(days.min())


def read_times(
    table: Table,
    columns: Sequence[int],
    year: Year,
    blank: str | None = "is blank.",
    year_first: bool = False,
) -> list[Times]:
    """Return the times in columns that share a language, and an order of day and month.

    With `year_first`, dates that fall in the calendar only if the year comes first are refused.
    """
    split = {column: without_clocks(table.cells[column]) for column in columns}
    texts = [
        text for days, _ in split.values() for text in days.unique()[: 20 * SAMPLE].to_pylist()
    ]
    spelling = spelling_of(table, columns[0], texts)
    found = []
    for column, (days, clocks) in split.items():
        reading = spelling._replace(period=period_of(table, column), serials=year.dated)
        codes, whens = table.parse(
            column, partial(parse_leniently, table, column, reading, year), blank, days
        )
        times = laid_out(whens, year).at(codes)
        times = times._replace(clock=np.where(clocks == UNTIMED, times.clock, clocks))
        in_zone(table, column, times.day, times.clock, year)
        times = with_years(table, column, times, year)
        found.append(as_iso(table, column, times, year))
        dated = found[-1].kind > Kind.WEEK
        if not year.dated and dated.any():
            table.fault(
                np.flatnonzero(dated)[:1], column, "dates need the key calendar.start in the study."
            )
            found[-1].kind[:] = Kind.NONE
    if year_first and year.dated and not table.source.date_order:
        check_year_first(table, columns[0], texts, spelling, year)
    return found


def parse_leniently(table: Table, column: int, spelling: Spelling, year: Year, cell: str) -> When:
    """Return the cell's time, and let an impossible date pass if its year is outside the calendar."""
    try:
        return dates.parse_when(cell, spelling)
    except numerals.Ambiguous:
        raise
    except ValueError:
        years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", cell)
        if len(years) != 1 or dates.name_words(cell) or not is_outside(int(years[0]), year):
            raise
    if not any(
        "no such date" in text and text.startswith(table.label) for text in table.findings.warnings
    ):
        table.warn(
            column,
            f'there is no such date as "{as_text(cell)}". It is taken as outside the calendar.',
        )
    return dates.on(int(years[0]), *((12, 31) if table.used.get(column) == "to" else (1, 1)))


def is_outside(number: int, year: Year) -> bool:
    """Return whether no day of the year of this number is in the calendar."""
    return bool(
        year.start and 1900 < number < 2200 and not year.start.year <= number <= year.last.year
    )


def as_iso(table: Table, column: int, times: Times, year: Year) -> Times:
    """Return the times with bare week numbers read as ISO's, if the study says that they are."""
    numbers = times.week(year)
    bare = times.kind == Kind.WEEK
    for number in np.unique(numbers[bare & (numbers > 0)]).tolist() if year.iso else ():
        rows = bare & (numbers == number)
        weeks = year.weeks_numbered(number)
        if not weeks:
            table.fault(rows, column, f"there is no ISO week {number} in or near the calendar.")
            times.kind[rows] = Kind.NONE
            continue
        chosen = np.full(len(rows), weeks[0])
        if len(weeks) > 1:
            # In a table that runs through the year, the second comes straight after the week before it.
            earlier = np.maximum.accumulate(np.where(rows, 0, np.arange(len(rows))))
            late = rows & (numbers[earlier] == year.shown(max(weeks) - 1))
            if len(weeks) == 2 and late.any() and (rows & ~late).any():
                chosen = np.where(late, max(weeks), min(weeks))
            else:
                cause = (
                    f"the calendar has week {number} twice, and it is read as that from "
                    f"{year.first_day(weeks[0])}"
                )
                advice = "Write it as {}-W{:02} to be sure.".format(*year.iso_week(weeks[0]))
                table.doubtful.append(DoubtfulRows(column, rows, cause, advice))
        times.day[rows] = year.origin + 7 * (chosen[rows] - 1)
    return times


def laid_out(whens: Sequence[When | None], year: Year) -> Times:
    """Return single times as arrays, with each numbered week at its first day."""
    kind, value, clock = (
        np.array([when or When(Kind.NONE, 0) for when in whens], dtype=np.int64).reshape(-1, 3).T
    )
    return Times(kind, np.where(kind == Kind.WEEK, year.origin + 7 * (value - 1), value), clock)


def spelling_of(table: Table, column: int, texts: list[str]) -> Spelling:
    """Return the order of day and month, and the language, that the study gives or the texts prove."""
    source = table.source
    orders = frozenset([source.date_order]) if source.date_order else dates.orders_in_use(texts)
    phrases = {words for text in texts if (words := dates.name_words(text))}
    if source.language or not phrases:
        return Spelling(orders, source.language or "en")
    codes = months.languages_for(phrases)
    if not codes:  # some are no dates in any language, which is their own fault
        codes = months.languages_for(
            {phrase for phrase in list(phrases)[:100] if months.languages_for({phrase})}
        )
    if len(codes) > 1:
        table.error(
            column,
            f"the months' names read differently in {' and '.join(codes)}. Set language for this file.",
        )
    elif codes and codes != ["en"]:
        table.note(f"the names of months are read as in language {codes[0]}.")
    return Spelling(orders, codes[0] if codes else "en")


def period_of(table: Table, column: int) -> Kind:
    """Return what 2027-01 or 202701 stands for: as the heading says, or a week if any is past 12."""
    key = table.keys[column]
    if re.search("week|kw|wk", key) or KNOWN.mentions("headings.week", key):
        return Kind.ISO_WEEK
    if "month" in key or KNOWN.mentions("headings.month", key):
        return Kind.MONTH
    periods = [period for text in table.sample(column) if (period := dates.PERIOD.fullmatch(text))]
    numbers = {int(period["a"] or period["b"] or period["c"]) for period in periods}
    if max(numbers, default=0) > 12:
        return Kind.ISO_WEEK
    return (
        Kind.MONTH
        if len(numbers) == 12 or not any(period["b"] for period in periods)
        else Kind.NONE
    )


def holds_years(table: Table, column: int) -> bool:
    cells = set(table.sample(column))
    return (
        bool(cells)
        and all(map(dates.YEAR.fullmatch, cells))
        and int(max(cells)) - int(min(cells)) < 20
    )


def refuse_unnamed_years(table: Table, times: Times) -> None:
    """Raise an InputError if an unnamed column of years tells rows of the same week apart."""
    for column in (
        c for c in table.columns if table.used.get(c, "tasks") == "tasks" and holds_years(table, c)
    ):
        years = table.labels(column)[0]
        if len(np.unique(times.day * 100 + years)) > len(np.unique(times.day)):
            cause = "looks like years, and the same weeks come in several of them."
            if column not in table.ignored and "year" not in table.named:
                raise InputError(
                    f"{table.place(None, column)}: {cause} {table.ask([], year=column)}"
                )
            table.warn(column, f"{cause} They are read as one year. Name it as year under columns.")


def with_years(table: Table, column: int, times: Times, year: Year) -> Times:
    """Return the times with a week's number read as an ISO week, where a year stands beside it."""
    numbered = times.kind == Kind.WEEK
    if not numbered.any():
        return times
    if (year_column := table.find("year")) is None:
        refuse_unnamed_years(table, times)
        return times
    years = np.nan_to_num(amounts(table, {year_column: "count"})[year_column]).astype(int)
    weeks = times.week(year)
    if len(np.unique(years[numbered])) == 1:
        whole = np.array_equal(np.unique(weeks[numbered]), np.arange(1, year.length + 1))
        if not year.dated or not 1900 < years[numbered][0] < 2200:
            return times
        if whole and not year.counts_iso_weeks and not year.iso:
            table.warn(
                year_column,
                f"is not used: the weeks are counted from {year.start}. If they are ISO's, set week_numbers: iso.",
            )
            return times
    if not year.dated:
        table.error(
            year_column, "has several years. Set calendar.start, or keep one year with where."
        )
        return times._replace(kind=times.kind * ~numbered)
    return in_iso_years(table, column, times, years, year)


def in_iso_years(table: Table, column: int, times: Times, years: Ints, year: Year) -> Times:
    """Return the times with each week's number read as the ISO week of its row's year."""
    numbered = times.kind == Kind.WEEK
    weeks = times.week(year)
    pairs, places = np.unique(
        np.stack([years, weeks], axis=1)[numbered], axis=0, return_inverse=True
    )
    mondays = np.zeros(len(pairs), dtype=int)
    for n, (iso_year, week) in enumerate(pairs.tolist()):
        with suppress(ValueError, OverflowError):
            mondays[n] = date.fromisocalendar(
                iso_year + 2000 * (0 < iso_year < 100), week, 1
            ).toordinal()
        if not mondays[n] and is_outside(iso_year, year):
            mondays[n] = date(iso_year, 7, 1).toordinal()
            table.warn(
                column,
                f"the year {iso_year} has no ISO week {week}. That row is outside the calendar, "
                "but the file may count its weeks in another way. Dates leave no doubt.",
            )
    times.day[numbered] = mondays[places]
    times.kind[numbered] = np.where(mondays[places], Kind.ISO_WEEK, Kind.NONE)
    table.fault(
        numbered & ~times.known,
        column,
        lambda row: f"the year {years[row]} has no ISO week {weeks[row]}.",
    )
    return times


def check_year_first(
    table: Table, column: int, texts: list[str], spelling: Spelling, year: Year
) -> None:
    """Record an error if more dates would fall in the calendar with the year first."""

    def inside(text: str, orders: frozenset[str]) -> bool:
        try:
            return year.first <= dates.parse_when(text, Spelling(orders)).value < year.stop
        except ValueError:
            return False

    short = [text for text in texts if re.match(r"\d\d([/.-])\d\d\1\d\d(?!\d)", text)]
    as_read, turned = (
        [text for text in short if inside(text, o)]
        for o in (spelling.orders, frozenset(["year-first"]))
    )
    if len(turned) > len(as_read):
        table.error(
            column,
            f'"{turned[0]}" is in the calendar only if the year comes first. '
            "Set date_order: year-first or date_order: day-first for this file.",
        )


def check_numbering(table: Table, column: int, times: Times, year: Year) -> None:
    """Warn where plain week numbers, which count from the calendar's start, may be meant as ISO's."""
    if (
        (times.kind == Kind.WEEK).any()
        and year.dated
        and not (year.counts_iso_weeks or year.week_numbers)
    ):
        table.warn(
            column,
            f"week 1 is the week from {year.start}, not ISO week 1. Under calendar, set week_numbers: iso "
            "or, if that is right, week_numbers: calendar.",
        )


def week_columns(table: Table) -> list[int]:
    """Return the unused columns whose heading is a week, a month or a date."""

    def timed(heading: str) -> bool:
        return bool(dates.WEEK_NUMBER.fullmatch(heading)) or dates.looks_dated(
            heading, table.source.language
        )

    return [column for column in table.unused if timed(table.header[column])]
