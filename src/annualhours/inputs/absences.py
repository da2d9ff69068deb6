"""An absences table, as spells: who is away from when to when, and for how much of it."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from annualhours.errors import InputError
from annualhours.inputs.roster import Roster
from annualhours.inputs.statuses import doubt_status, leave_out_void
from annualhours.keys.sources import Absences
from annualhours.keys.values import name_key
from annualhours.keys.year import Year
from annualhours.problem import Flags, Floats, Ints
from annualhours.tables import dates, numerals
from annualhours.tables.amounts import amounts, leave_out_totals
from annualhours.tables.dates import UNTIMED, Kind
from annualhours.tables.grid import filled
from annualhours.tables.headings import did_you_mean, is_usual, quoted
from annualhours.tables.table import Table
from annualhours.tables.times import Times, check_numbering, read_clock, read_times

COLUMNS = ("worker", "week", "year", "from", "to", "date", "kind", "status", "days", "hours")
HALF = re.compile(
    r"[ap]\.?m\.?|morning|afternoon|(first |second |1st |2nd )?half.*|vormittags?|nachmittags?|matin|après-midi"
)
WHOLE = re.compile(r"(full|all|whole)([ -]?day)?|ganztags")
SICK = re.compile(r"sick|\bill(ness)?\b|medical|krank|malad|ziek|enferm|malatt|sjuk|syg|sairau")
AT_WORK = re.compile(r"home|remote|wfh|telework|business trip|overtime|on.?call|present")
HOUR = 3600
CLOCKS = "(start|from|begin)_?time|time_?(from|start)", "(end|to|until)_?time|time_?(to|end)"


@dataclass(frozen=True)
class Spells:
    """One for each row and worker."""

    label: str
    days_heading: str
    rows: Ints  # in the file
    worker: Ints
    first: Ints
    stop: Ints  # the day after the last; `first` if only `days` says how long
    edges: Floats  # the shares of the first and the last day
    days: Floats  # NaN unless given
    hours: Floats
    credited: Flags
    by_week: Flags  # the row names a week, and no days


def read_absences(
    table: Table, entry: Absences, roster: Roster, year: Year, timeline: range
) -> Spells:
    worker = roster.column(table)
    leave_out_totals(table, worker)
    columns = time_columns(table)
    times = dict(
        zip(
            columns,
            read_times(table, list(columns.values()), year, None, year_first=True),
            strict=True,
        )
    )
    first, stop, clocks = spans_of(table, columns, times, year)
    by_week = times["week"].known if "week" in times else np.zeros(len(table), dtype=bool)
    known = first < stop

    days = year.days(timeline)
    outside = known & ((stop <= days[0]) | (first > days[-1]))
    if len(table) and outside.all():
        table.warn(None, "every row is outside the calendar. Check its year, and date_order.")
    numbers = table.numbers
    table.leave_out(outside, "outside the calendar")
    leave_out_void(table)
    kept = np.isin(numbers, table.numbers)
    first, stop, clocks, by_week, known = (
        first[kept],
        stop[kept],
        clocks[kept],
        by_week[kept],
        known[kept],
    )

    def numeric(column: int) -> bool:
        return table.mostly(column, numerals.looks_numeric)

    sizes = {
        name: column
        for name in ("days", "hours")
        if (column := table.find(name, fits=numeric)) is not None
    }
    values = amounts(
        table,
        {column: "days" if name == "days" else "hours" for name, column in sizes.items()},
        summed=True,
    )
    length, hours = (
        values[sizes[name]] if name in sizes else np.full(len(table), np.nan)
        for name in ("days", "hours")
    )
    length[(length == 0) & (hours > 0)] = np.nan
    edges, stop, timed_hours = by_clock(table, first, stop, clocks)
    hours = np.where(np.isnan(length), np.where(np.isnan(hours), timed_hours, hours), np.nan)
    unsized = np.isnan(length) & np.isnan(hours)
    half = half_days(table) & unsized
    edges[half & (stop - first == 1)], edges[~unsized] = [0.5, 1], 1
    if (longer := half & (stop - first > 1)).any():
        table.warn(
            None,
            f"row {table.numbers[longer][0]} has a half day in a longer spell, "
            "which is read as whole days. Add a column days.",
        )
    if "to" in columns and (over := known & ~by_week & (length > stop - first)).any():
        table.warn(
            sizes["days"],
            f"row {table.numbers[over][0]} has more days than its spell, which is taken whole. "
            f'If they are hours, set columns: {{hours: "{table.header[sizes["days"]]}"}}. '
            "If the dates alone count, write days: null there.",
        )
    if "to" not in columns and "date" in columns:
        stop = np.where((length > 1) & ~by_week, first, stop)

    kinds, credited = read_kinds(table, entry)
    whole = known & unsized & ~half & (edges == 1).all(axis=1)
    refuse_repeats(table, worker, np.column_stack([first, stop, kinds]), whole)
    rows, workers = roster.match(table, worker, everyone=True)
    rows, workers = rows[known[rows]], workers[known[rows]]
    table.close(lambda column: doubt(table, column), COLUMNS)
    arrays: list[Any] = [
        array[rows] for array in (first, stop, edges, length, hours, credited, by_week)
    ]
    heading = table.header[sizes["days"]] if "days" in sizes else ""
    return Spells(table.label, heading, table.numbers[rows], workers, *arrays)


def time_columns(table: Table) -> dict[str, int]:
    def timed(column: int) -> bool:
        return not table.sample(column) or table.mostly(
            column,
            lambda cell: cell[:5].isdigit() or dates.looks_dated(cell, table.source.language),
        )

    ends = [table.candidates(name, fits=timed) for name in ("from", "to")]
    for found in (own for own in ends if len(own) > 1):
        raise InputError(
            f"{table.place()}: the columns {quoted(table.header[c] for c in found)} "
            "could each be the time. Name from and to under columns."
        )
    names = ["from", "to"] if all(ends) else ["date"] if not ends[1] else []
    columns = {
        name: column for name in names if (column := table.find(name, fits=timed)) is not None
    }
    if not columns and ends[0] and not ends[1] and table.candidates("days"):
        columns["date"] = table.use(ends[0][0], "from")
    if (week := table.find("week", usual=not columns)) is not None:
        columns["week"] = week
    if not columns or (any(ends) and not columns.keys() - {"week"}):
        raise InputError(
            f'{table.place()}: needs a column "week" or "date", or "from" and "to". '
            "Name them under columns if they have other headings."
        )
    return columns


def spans_of(
    table: Table, columns: dict[str, int], times: dict[str, Times], year: Year
) -> tuple[Ints, Ints, Ints]:
    """Each row's first day, the day after its last, and its two times of day. A row's dates win over its week."""
    first, stop = np.zeros((2, len(table)), dtype=int)
    clocks, given = (
        np.full((len(table), 2), UNTIMED),
        {name: filled(table.cells[c]) for name, c in columns.items()},
    )
    opening, closing = ("from", "to") if "to" in columns else ("date", "date")
    dated = given.get(opening, np.zeros(len(table), dtype=bool)) & given.get(closing, True)
    weekly = (
        given.get("week", np.zeros(len(table), dtype=bool))
        & ~given.get(opening, dated)
        & ~given.get(closing, dated)
    )
    wanted = " or ".join(
        ['"week"'] * ("week" in columns) + ['both "from" and "to"' if "to" in columns else '"date"']
    )
    table.fault(
        ~dated & ~weekly,
        columns.get(closing, columns.get("week")),
        f"give {'either ' * ('week' in columns)}{wanted}.",
    )
    if weekly.any():
        own = times["week"]
        monday = np.where(own.kind == Kind.DAY, own.day - (own.day - year.origin) % 7, own.day)
        first, stop = np.where(weekly & own.known, [monday, np.maximum(own.end, monday + 7)], 0)
    if "week" in times:
        times["week"].kind[~weekly] = Kind.NONE
    if dated.any():
        begins, ends = times[opening], times[closing]
        dated &= begins.known & ends.known
        first[dated], stop[dated] = begins.day[dated], ends.end[dated]
        clocks[dated] = (
            np.column_stack([begins.clock, ends.clock])[dated] if "to" in columns else UNTIMED
        )
        table.fault(dated & (first >= stop), columns[closing], 'is before "from".')
    for name, column in columns.items():
        check_numbering(table, column, times[name], year)
    apart = clock_columns(table)
    return first, stop, np.where(dated[:, None] & (apart != UNTIMED), apart, clocks)


def clock_columns(table: Table) -> Ints:
    """Each row's two times of day, where they have columns of their own."""

    def timed(cell: str) -> bool:
        return dates.time_of_day(cell) is not None

    found = [
        [c for c in table.unused if is_usual(table.keys[c], usual) and table.mostly(c, timed)]
        for usual in CLOCKS
    ]
    if not all(found):
        return np.full((len(table), 2), UNTIMED)
    return np.column_stack(
        [read_clock(table, table.use(own[0], "times of day"), None) for own in found]
    )


def by_clock(table: Table, first: Ints, stop: Ints, clocks: Ints) -> tuple[Floats, Ints, Floats]:
    """What the times of day say: the shares of the first and last day, the stop, and hours within a day."""
    begins, ends = clocks.T
    edges, hours = np.ones((len(first), 2)), np.full(len(first), np.nan)
    if not ((clocks > 0) & (clocks < 23.9 * HOUR)).any():
        return edges, stop, hours  # midnight is only how the file writes a date
    longer = stop - first > 1
    within = ~longer & (begins >= 0) & (ends > begins)
    hours[within] = (ends - begins)[within] / HOUR
    edges[longer & (begins >= 12 * HOUR), 0] = 0.5
    edges[longer & (ends > 0) & (ends <= 13 * HOUR), 1] = 0.5
    if (midnight := longer & (ends == 0)).any():
        table.warn(
            None,
            f"row {table.numbers[midnight][0]} ends at 00:00, "
            "so that day is not counted. If it is a day off, write 23:59.",
        )
    table.note("times of day are used: a spell from 12:00 or until 13:00 has a half day there.")
    return edges, stop - midnight, hours


def half_days(table: Table) -> Flags:
    half = np.zeros(len(table), dtype=bool)
    for column in table.unused:
        codes, labels = table.labels(column)
        keys = list(map(name_key, labels))
        flagged = re.fullmatch(r"(is_)?half_?days?\??", table.keys[column])
        marks = [
            bool(HALF.fullmatch(key) or (flagged and key in ("yes", "y", "true", "1", "x")))
            for key in keys
        ]
        if flagged or (
            any(marks)
            and all(
                mark or not key or WHOLE.fullmatch(key)
                for mark, key in zip(marks, keys, strict=True)
            )
        ):
            table.use(column, "half days")
            half |= np.array(marks, dtype=bool)[codes]
    return half


def read_kinds(table: Table, entry: Absences) -> tuple[Ints, Flags]:
    if (column := table.find("kind")) is None:
        if entry.credited and len(table):
            table.error(
                None,
                'credited needs a column "kind". Name it under columns if it has another heading.',
            )
        return np.zeros(len(table), dtype=int), np.zeros(len(table), dtype=bool)
    codes, labels = table.labels(column)
    keys, credited = list(map(name_key, labels)), set(map(name_key, entry.credited or []))
    sick = [
        label
        for label, key in zip(labels, keys, strict=True)
        if SICK.search(key) and key not in credited
    ]
    if sick and entry.credited is None:
        table.warn(
            column,
            f"{quoted(sick[:4])} looks like sickness, and its hours are worked back, which the law may forbid. "
            f"Set credited: [{quoted(sick[:4])}] for this file, or credited: [] if year_min allows for it.",
        )
    for kind in (kind for kind in entry.credited or [] if name_key(kind) not in keys):
        if hint := did_you_mean(kind, sick or labels) or (
            SICK.search(name_key(kind)) and sick and f" It has {quoted(sick[:4])}."
        ):
            table.warn(column, f'no row has the credited kind "{kind}".{hint}')
    working = [
        label
        for label, key in zip(labels, keys, strict=True)
        if AT_WORK.search(key) and key not in credited
    ]
    if working and column not in table.selected:
        table.warn(
            column,
            f"{quoted(working[:4])} is counted as absence. If it is work, keep only the other kinds with where.",
        )
    return codes, np.array([key in credited for key in keys], dtype=bool)[codes]


def refuse_repeats(table: Table, worker: int, spells: Ints, whole: Flags) -> None:
    """Whole days count once however often they are given, but the very same row twice is a slip."""
    codes, names = table.labels(worker)
    people = np.unique([name_key(name) for name in names], return_inverse=True)[1][codes]
    others = [
        table.labels(c)[0]
        for c in table.columns
        if c != worker and table.used.get(c) in (None, "status")
    ]
    _, first, places = np.unique(
        np.column_stack([people, spells, *others]), axis=0, return_index=True, return_inverse=True
    )
    earlier = first[places]
    table.fault(
        whole & (earlier != np.arange(len(table))),
        worker,
        lambda row: f"repeats row {table.numbers[earlier[row]]}.",
    )


def doubt(table: Table, column: int) -> str | None:
    key, heading = table.keys[column], table.header[column]
    declined = {name for name, given in table.source.columns.items() if given is None}
    sized = {"days", "hours"} & {*table.used.values(), *declined}
    named = re.search("half|duration|length|amount|quantity|units|percent|%|hours|days|time", key)
    if (
        (named or min(numerals.shares_in(table.sample(column)), default=1) < 1)
        and not sized
        and not table.mostly(column, dates.looks_dated)
        and not re.search("balance|remain|entitle|left|type|fte", key)
    ):
        return f'may say how much of a spell is taken. If so, set columns: {{days: "{heading}"}}, or hours.'
    if any(HALF.fullmatch(name_key(cell)) for cell in set(table.sample(column))) and not sized:
        return "mentions half days, which are read as whole. Add a column days."
    return doubt_status(table, column)
