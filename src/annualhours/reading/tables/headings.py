"""This finds where a table's header is, and what its headings are."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

from annualhours.errors import InputError
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.terms import Contract
from annualhours.reading.keys.values import CHOOSE, as_list, name_key
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.asking import ask, ask_for_columns
from annualhours.reading.tables.grid import Grid, as_text
from annualhours.reading.tables.roles import ColumnSample, has_clock
from annualhours.reading.words.vocabulary import SETTLED, Vocabulary

HEADER_WITHIN = 50  # rows that are not empty
UNIT = r"\W*(h|hrs?|d)?\W*|[(\[].*[)\]]"  # under a heading, it names no column
# Such a unit stays in the heading, which is then not taken for hours.
OTHER_UNIT = r"\W*(min(ute)?s?|s|sec(ond)?s?)\W*"
OUR_COLUMNS = (
    *("worker", "count", "task", "fte", "start", "end", "working_days", "balance", "leave_weeks"),
    *("from", "to", "date", "week", "year", "kind", "status", "days", "hours"),
    *Contract.model_fields,
)
Top = tuple[Grid, list[list[str]]]  # a grid and its first rows
Search = Callable[[list[list[str]]], tuple[int, int] | None]


class Header(NamedTuple):
    """This is a grid with the place and the headings of its header."""

    grid: Grid
    place: int  # of its last row in the grid
    headings: list[str]
    rows: int = 1
    inert: tuple[int, ...] = ()  # columns that mean nothing to us, whatever their headings


def column_key(name: str) -> str:
    """Return a heading in the form of our names: `Week Min` and `week-min` give `week_min`."""
    return re.sub(r"[ -]", "_", name_key(as_text(name)))


def quoted(names: Iterable[object]) -> str:
    return ", ".join(f'"{as_text(str(name))}"' for name in names)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    spelling = {name_key(option): option for option in known}
    close = difflib.get_close_matches(name_key(name), spelling, 1, 0.7)
    return f' Did you mean "{spelling[close[0]]}"?' if close else ""


def chosen_sheets(grids: list[Grid], source: Source) -> list[Grid]:
    """Return the sheet that the study names, or else those that are not hidden."""
    if not source.sheet:
        return [grid for grid in grids if not grid.hidden] or grids
    named = [g for g in grids if name_key(g.sheet or "") == name_key(source.sheet)]
    if not (named := named or [g for n, g in enumerate(grids, 1) if str(n) == source.sheet]):
        raise InputError(
            f'{source.file}: has no sheet "{source.sheet}", only {quoted(g.sheet for g in grids)}.'
        )
    return named


def find_header(
    grids: list[Grid], source: Source, names: Collection[str], words: Vocabulary
) -> Header:
    """Return the header of the one table that has a column of `names`, or a usual heading for one."""
    tops = [(grid, grid.top(HEADER_WITHIN)) for grid in chosen_sheets(grids, source)]
    given = [
        as_list(heading)[0]
        for name, heading in source.columns.items()
        if heading and column_key(name) in names
    ]
    wanted = set(map(column_key, given or names))
    searches: list[Search] = [partial(keyed_row, fits=wanted.__contains__)]
    if "worker" in names and not given:
        searches += [
            partial(worded_row, vocabulary, ["worker"])
            for vocabulary in dict.fromkeys([SETTLED, words])
        ]
        searches.append(partial(worded_row, words, ["last_name"]))
    if {"date", "week"} <= set(names) and not given:
        searches += [
            partial(dated_row, language=source.language),
            partial(worded_row, words, ["week", "month"]),
        ]
    for search in searches:
        found = [(grid, top, place) for grid, top in tops if (place := search(top))]
        if len(found) > 1:
            raise InputError(
                f"{source.file}: the sheets {quoted(f[0].sheet for f in found)} could each be meant. "
                + ask("sheet", CHOOSE, {str(grid.sheet): top[at[0]] for grid, top, at in found})
            )
        if found:
            return header_at(*found[0])
    raise InputError(f"{source.file}: {why_no_header(tops, source, given, names)}")


def why_no_header(tops: list[Top], source: Source, given: list[str], names: Collection[str]) -> str:
    """Return what the file has in place of a header with one of the headings `given`, or of `names`."""
    wanted = given or (["date", "week"] if "week" in names else list(names))
    lacking = f"no header with a column {' or '.join(quoted([name]) for name in wanted[:2])}."
    filled = [(grid, top) for grid, top in tops if top]
    if not filled:
        return f"{lacking} The file is empty."
    grid, top = filled[0]
    place = max(range(min(len(top), 10)), key=lambda n: sum(map(bool, top[n])))
    row = f"Row {grid.numbers[place]} has {quoted([cell for cell in top[place] if cell][:8])}"
    if given:
        return f"{lacking} {row}."
    if is_like_rows_below(top[place:]):
        return f"seems to have no header. {row}, like the rows below it. {header_needed(top[place:], names)}"
    columns = [
        ColumnSample(as_text(heading), cells, source.language)
        for heading, *cells in zip(*top[place:], strict=True)
    ]
    roles = ["week" if "week" in names else next(iter(names))]
    if roles == ["week"] and any(column.cells and column.has_years for column in columns):
        roles.append("year")
    none = "null for none" if len(roles) > 1 else ""
    question = ask_for_columns(source.columns, dict.fromkeys(roles, columns), none)
    return f"{lacking} {question or row + '.'}"


def shape_of(cell: str) -> str:
    """Return whether the cell is a moment, a date, a time of day, a number or a word."""
    if dates.looks_dated(cell):
        return "moment" if has_clock(cell) else "date"
    if dates.time_of_day(cell) is not None:
        return "time"
    return "number" if numerals.looks_numeric(cell) else "word"


def is_like_rows_below(rows: list[list[str]]) -> bool:
    """Return whether the first row has dates or numbers, and each cell the shape of those under it."""
    pairs = [(cell, below) for row in rows[1:4] for cell, below in zip(rows[0], row, strict=True)]
    alike = [shape_of(cell) == shape_of(below) for cell, below in pairs if cell and below]
    headings = [cell for cell in rows[0] if cell]
    weeks_across = len(headings) > 3 and all(map(dates.WEEK_NUMBER.fullmatch, headings[1:]))
    return is_data(rows[0]) and bool(alike) and all(alike) and not weeks_across


def header_needed(rows: list[list[str]], names: Collection[str]) -> str:
    """Return what must be done to a file that has no header."""
    shapes = [shape_of(cell) for cell in rows[0] if cell]
    if "worker" in names and shapes.count("moment") + shapes.count("time") == 1:
        return (
            "It may be a clock's log of punches, with one time in each row. A timesheet needs a "
            "header, and a row for each shift, with the columns worker, from and to."
        )
    needed = '"week" or "date"' if "week" in names else quoted(list(names)[:1])
    return f"Add a first row that names the columns, one of them {needed}."


def keyed_row(top: list[list[str]], fits: Callable[[str], bool]) -> tuple[int, int] | None:
    """Return the widest early row with a heading that `fits`, and that heading's column."""
    found = [
        (n, c)
        for n, row in enumerate(top)
        for c, cell in enumerate(row)
        if cell and fits(column_key(cell))
    ]
    worded = [(n, c) for n, c in found if n == found[0][0] or not is_data(top[n])]
    several = [(n, c) for n, c in found if sum(map(bool, top[n])) > 2][:1]
    return max(worded + several, key=lambda at: (sum(map(bool, top[at[0]])), -at[0]), default=None)


def worded_row(words: Vocabulary, names: list[str], top: list[list[str]]) -> tuple[int, int] | None:
    """Return the row and column of a usual heading for one of our `names`."""
    return keyed_row(top, lambda key: any(words.rank(name, key) is not None for name in names))


def dated_row(top: list[list[str]], language: str | None) -> tuple[int, int] | None:
    """Return the row and column of dates that head amounts, or else of the heading above the first date."""

    def timed(row: list[str]) -> list[int]:
        weeks = [bool(dates.WEEK_NUMBER.fullmatch(cell)) and cell[0].isalpha() for cell in row]
        return [c for c, cell in enumerate(row) if weeks[c] or dates.looks_dated(cell, language)]

    for n in range(len(top) - 1):
        above, below = timed(top[n]), timed(top[n + 1])
        if len(above) > 1 and not below and is_data(top[n + 1]):
            return n, above[0]
        if below and not above and sum(map(bool, top[n])) >= min(sum(map(bool, top[n + 1])), 2):
            return n, below[0]
    return None


def is_ours(heading: str) -> bool:
    key = column_key(heading)
    return key in OUR_COLUMNS or SETTLED.names_a_column(key)


def is_data(row: list[str]) -> bool:
    return any(numerals.looks_numeric(cell) or dates.looks_dated(cell) for cell in row if cell)


def header_at(grid: Grid, top: list[list[str]], at: tuple[int, int]) -> Header:
    """Return the header at this row and key column, with any second row of words that it has."""
    place, key = at
    upper, lower = (
        list(map(as_text, top[n])) if 0 <= n < len(top) else [] for n in (place, place + 1)
    )
    if not (lower and lower[key] in ("", upper[key]) and upper[key] and not is_data(lower)):
        above = top[place - 1] if place and sum(map(bool, top[place - 1])) > 1 else []
        names = [cell for cell in upper if cell]
        gaps = any(high and not low for high, low in zip(above, upper, strict=False))
        if not above or is_data(above) or (len(set(names)) == len(names) and not gaps):
            return Header(grid, place, upper)
        return Header(grid, place, joined_headings(list(map(as_text, above)), upper), rows=2)
    return Header(grid, place + 1, joined_headings(upper, lower), rows=2)


def joined_headings(upper: list[str], lower: list[str]) -> list[str]:
    """Return one heading for each column of a header of two rows."""
    headings = []
    group = ""
    for c, (high, low) in enumerate(zip(upper, lower, strict=True)):
        group = high or group
        spans = not high or (c + 1 < len(upper) and not upper[c + 1] and lower[c + 1])
        repeated = low and lower.count(low) > 1  # such as Min and Max under Week and Year, or units
        if (repeated and spans) or (high and re.fullmatch(OTHER_UNIT, low.lower())):
            low = f"{group} {low}"
        elif high and (
            repeated or re.fullmatch(UNIT, low.lower()) or (is_ours(high) and not spans)
        ):
            low = high
        headings.append(low or high)
    return headings
