"""A staff table: who there is, what they can do, and what their own row says of their contract."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from annualhours.errors import InputError
from annualhours.inputs import skills
from annualhours.inputs.statuses import doubt_status
from annualhours.keys.settings import BOUNDS, DAYS
from annualhours.keys.sources import MOST_PEOPLE, Staff
from annualhours.keys.values import name_key
from annualhours.keys.year import Year
from annualhours.problem import Flags, Floats, Ints
from annualhours.tables import dates, numerals
from annualhours.tables.amounts import TOTAL, amounts, leave_out_totals
from annualhours.tables.headings import USUAL, is_usual
from annualhours.tables.table import SAMPLE, Table
from annualhours.tables.times import check_numbering, read_times

MOST_ROWS = 20_000
EVERYONE = "all"
NUMBERS = (*BOUNDS, "count", "fte", "balance", "leave_weeks")
COLUMNS = ("worker", *NUMBERS, "start", "end", "working_days")
GUESSES = {
    "year_min": "(contract(ed)?_)?(annual|yearly)_(contract(ed)?_)?hours|hours_(per|a)_year",
    "week_max": "max(imum)?_(weekly_)?hours(_(per|a)_week)?",
    "week_min": "min(imum)?_(weekly_)?hours(_(per|a)_week)?",
}
CONTRACTUAL = re.compile(
    r"hours|hrs|\bfte|(part|full).?time|percent|%|pensum|stunden|heures|uren|entitle|allowance|(^|_)days"
)
MONEY = re.compile(r"rate|cost|pay|wage|salary|price")
PART_TIME = re.compile(r"(?i)\bpart.?time|^PT$")
NEVER = 10**7  # days


@dataclass(frozen=True)
class StaffTable:
    label: str
    workers: list[str]
    aliases: list[list[str]]  # for each other column that names them
    rows: Ints
    counts: Ints
    efficiency: dict[str, Floats]  # by the task's heading, in the table's order
    own: dict[str, Floats]  # of NUMBERS that have a column; NaN for a blank
    employed: Ints  # the first day, and the day after the last
    working: Flags  # from Monday
    headings: list[str]
    numeric_columns: set[str]  # the keys of those that could be tasks
    readable: bool

    def place(self, i: int) -> str:
        return f'{self.label}, row {self.rows[i]} (worker "{self.workers[i]}")'


def read_staff(table: Table, entry: Staff, tasks: Mapping[str, str], year: Year) -> StaffTable:
    """`tasks` are those in demand, by their keys. Faults go to the findings."""
    exact = {
        name: column
        for name in ("worker", "count", *BOUNDS)
        if (column := table.find(name, usual=False)) is not None
    }
    task_columns = skills.task_columns(table, tasks)
    worker = exact["worker"] if "worker" in exact else table.require("worker")
    leave_out_totals(table, worker)
    if not len(table):
        raise InputError(f"{table.label}: has no workers below its header.")
    if len(table) > MOST_ROWS:
        raise InputError(
            f"{table.label}: has {len(table):,} rows; the limit is {MOST_ROWS:,}. "
            "Give identical workers one row, with a count."
        )
    workers = read_workers(table, worker)
    aliases = [
        c for c in table.unused if any(is_usual(table.keys[c], usual) for usual in USUAL["worker"])
    ]
    numeric = {
        name_key(table.header[c])
        for c in (*task_columns, *table.unused)
        if table.mostly(c, numerals.looks_numeric)
    }
    own = read_numbers(table)
    efficiency = skills.read_skills(table, entry, task_columns)
    employed, working = read_employment(table, year), read_working_days(table, year)
    assumed = not task_columns and len(tasks) == 1
    if assumed:
        efficiency = skills.single_task(table, *tasks.values())

    counts = np.nan_to_num(own.get("count", np.ones(len(table))), nan=1)
    odd = (counts % 1 != 0) | (counts > MOST_PEOPLE)
    table.fault(
        odd,
        table.find("count"),
        lambda row: f"{counts[row]:g} is not a whole number up to {MOST_PEOPLE:,}.",
    )
    for row in np.flatnonzero(counts == 0).tolist():
        table.note(f'"{workers[row]}" has count 0 and is left out.')
    if not counts.any():
        table.error(table.find("count"), "every count is 0.")
    refuse_near_misses(table)
    table.close(
        lambda column: doubt(table, column, assumed) or doubt_values(table, column, year),
        known=[*COLUMNS, *(key.replace(" ", "_").replace("-", "_") for key in tasks)],
    )
    return StaffTable(
        table.label,
        workers,
        [[labels[code] for code in codes] for codes, labels in map(table.labels, aliases)],
        table.numbers,
        np.minimum(counts, MOST_PEOPLE).astype(np.int64),
        efficiency,
        own,
        employed,
        working,
        table.header,
        numeric,
        table.sound,
    )


def read_workers(table: Table, column: int) -> list[str]:
    codes, labels = table.names(column)
    workers, first = [labels[code] for code in codes], dict[str, int]()
    keys = list(map(name_key, workers))
    earlier = np.array([first.setdefault(key, row) if key else row for row, key in enumerate(keys)])
    table.fault(
        earlier != np.arange(len(keys)),
        column,
        lambda row: f'"{workers[row]}" repeats row {table.numbers[earlier[row]]}.',
    )
    table.fault(
        np.array(keys) == EVERYONE,
        column,
        f'"{EVERYONE}" stands for everyone, so no worker can have that name.',
    )
    for name in (name for name in workers if re.search(rf"(?i)\b{TOTAL}\b", name)):
        table.warn(column, f'"{name}" is read as a worker. If it is a total, remove its row.')
    return workers


def read_numbers(table: Table) -> dict[str, Floats]:
    def numeric(column: int) -> bool:
        return table.mostly(column, numerals.looks_numeric) or not table.sample(column)

    columns = {
        name: column for name in NUMBERS if (column := table.find(name, fits=numeric)) is not None
    }
    for name, usual in GUESSES.items():
        for column in table.unused if name not in columns and name not in table.named else ():
            # One value for everyone may only repeat the contract, in other terms.
            if (
                is_usual(table.keys[column], usual)
                and numeric(column)
                and len(set(table.sample(column))) > 1
            ) and (
                name.startswith("year")
                or all(len(cell.split(".")[0]) < 3 for cell in table.sample(column))
            ):
                columns.setdefault(name, table.use(column, name))
                table.warn(
                    column,
                    f"is read as {name}. Confirm it with columns: "
                    f'{{{name}: "{table.header[column]}"}}, or write null there if it is not.',
                )
    units: dict[str, numerals.Unit] = {
        "count": "count",
        "leave_weeks": "count",
        "fte": "share",
        "balance": "signed hours",
    }
    values = amounts(table, {column: units.get(name, "hours") for name, column in columns.items()})
    own = {name: values[column] for name, column in columns.items()}
    if (
        "fte" in own
        and np.nanmin(np.where(own["fte"] > 0, own["fte"], np.inf)) >= 5
        and np.nanmax(own["fte"], initial=0) > 0
    ):
        own["fte"] = own["fte"] / 100
        table.note(f'"{table.header[columns["fte"]]}" is read as percent of full time.')
    if "fte" in own:
        table.fault(
            own["fte"] > 2,
            columns["fte"],
            lambda row: (
                f"{own['fte'][row]:g} is over twice full time. For a percentage, write {own['fte'][row]:g}%."
            ),
        )
    if "week_max" in own:
        table.fault(
            own["week_max"] > 168,
            columns["week_max"],
            lambda row: f"{own['week_max'][row]:g} is more than a week's 168 hours.",
        )
    return own


def read_employment(table: Table, year: Year) -> Ints:
    def dated(column: int) -> bool:
        return table.mostly(
            column,
            lambda cell: (
                dates.looks_dated(cell, table.source.language) or re.fullmatch(r"\d{5}", cell)
            ),
        )

    employed = np.tile([-NEVER, NEVER], (len(table), 1))
    columns = {}
    for side, name in enumerate(("start", "end")):
        for column in table.candidates(name, fits=dated)[:1]:
            # A column of this name may hold times of day, or dates that an undated study never needed.
            weeks = table.mostly(column, dates.WEEK_NUMBER.fullmatch) and not dated(column)
            if name in table.named or (year.dated and dated(column)) or weeks:
                columns[side] = table.use(column, name)
    if columns:
        for (side, column), times in zip(
            columns.items(),
            read_times(table, list(columns.values()), year, blank=None),
            strict=True,
        ):
            check_numbering(table, column, times, year)
            employed[times.known, side] = (times.end if side else times.day)[times.known]
    table.fault(employed[:, 0] >= employed[:, 1], columns.get(1), "is before the start.")
    return employed


def read_working_days(table: Table, year: Year) -> Flags:
    def day(word: str) -> int:
        fitting = [n for n, name in enumerate(DAYS) if len(word) > 1 and name.startswith(word[:3])]
        if len(fitting) != 1:
            raise ValueError("should name days, as in mon tue fri or Mon-Thu.")
        return fitting[0]

    def read(cell: str) -> list[bool]:
        days = set[int]()
        for part in re.findall(
            r"[^\s,;/+&|]+",
            re.sub(r"\s*(-|–|\bto\b)\s*", "-", cell.casefold().replace(" and ", " ")),
        ):
            ends = list(map(day, part.split("-")))
            days |= (
                {(ends[0] + n) % 7 for n in range((ends[1] - ends[0]) % 7 + 1)}
                if len(ends) == 2
                else set(ends)
            )
        if not days:
            day("")
        return [n in days for n in range(7)]

    # A number of days does not say which they are.
    found = [
        c for c in table.candidates("working_days") if not table.mostly(c, numerals.looks_numeric)
    ]
    if not found:
        return np.tile(year.working, (len(table), 1))
    codes, values = table.parse(table.use(found[0], "working_days"), read, None)
    return np.array([value or year.working for value in values])[codes]


def refuse_near_misses(table: Table) -> None:
    """A misspelt bound would otherwise be skipped, and the contract's used in its place."""
    lacking = [
        name for name in BOUNDS if name not in table.used.values() and name not in table.named
    ]
    for column in (c for c in table.unused if table.mostly(c, numerals.looks_numeric)):
        key = table.keys[column]
        for spelling in (key, "_".join(reversed(key.split("_")))):
            for guess in difflib.get_close_matches(spelling, lacking, 1, 0.7) * (
                not MONEY.search(key) and bool(re.search("m[aeiu]|mx|mn", key))
            ):
                table.error(column, f'is not a task or a known column. Did you mean "{guess}"?')
                return


def doubt(table: Table, column: int, task_assumed: bool) -> str | None:
    key, heading = table.keys[column], table.header[column]
    named = [name for name in COLUMNS[1:] if name in table.named]
    if not key or any(
        is_usual(key, pattern)
        for name in named
        for pattern in [*USUAL.get(name, []), GUESSES.get(name, name)]
    ):
        return None  # the study has said what counts in its place
    varied = len(set(table.cells[column].to_pylist())) > 1
    if key in ("start", "end") or any(
        is_usual(key, pattern) for name in ("start", "end") for pattern in USUAL[name]
    ):
        if table.mostly(column, dates.looks_dated):
            return (
                "may say when someone joins or leaves. Set calendar.start, "
                "and name it as start or end under columns."
            )
    elif key == "working_days":
        return "may matter for leave. Name the days, as in mon tue fri."
    elif table.mostly(column, numerals.looks_numeric):
        if (
            difflib.get_close_matches(key, ["count"], 1, 0.8)
            and key[0] == "c"
            and key not in ("county", "country")
        ):
            return f'may be the number of people. If so, set columns: {{count: "{heading}"}}.'
        if CONTRACTUAL.search(key) and not MONEY.search(key):
            return (
                "may be part of the contract. If so, name it under columns as fte, "
                "leave_weeks or a bound such as year_min."
            )
    elif (
        varied
        and not {"fte", "year_min"} & set(table.used.values())
        and any(map(PART_TIME.search, table.sample(column)))
    ):
        return "marks part-timers, who get the full contract. Add a column fte."
    if task_assumed and varied and table.mostly(column, skills.looks_skilled):
        return f'may say who can do the task. If so, set columns: {{the task: "{heading}"}}.'
    return doubt_status(table, column)


def doubt_values(table: Table, column: int, year: Year) -> str | None:
    """Whatever its heading or language: dates in this year, or a share of full time for everyone."""
    cells, roles = table.sample(column), set(table.used.values())
    lacking = [name for name in ("end", "start") if name not in roles]
    dated = table.mostly(column, lambda cell: dates.looks_dated(cell, table.source.language))
    if dated and year.start and lacking and table.named.isdisjoint(lacking):
        years = {year.start.year, year.last.year}
        within = "|".join(rf"\b{own}\b|[./-]{own % 100:02}$" for own in years)
        if any(re.search(within, cell) for cell in cells):
            name = lacking[0] if len(cells) < min(len(table), SAMPLE) else lacking[-1]
            return (
                f"has dates in this year. If someone {'leaves' if name == 'end' else 'joins'} then, set "
                f'columns: {{{name}: "{table.header[column]}"}}. If not, write null there.'
            )
    shares = numerals.shares_in(cells) if len(cells) == min(len(table), SAMPLE) else set()
    if len(shares) > 1 and 1 in shares and not {"fte", "year_min"} & (roles | table.named):
        return (
            f'may be the share of full time. If so, set columns: {{fte: "{table.header[column]}"}}. '
            "If not, write null there."
        )
    return None


def apportion(counts: Ints, size: int) -> Ints:
    """Counts in the same proportions that sum to `size`, by largest remainder; ties go to the first."""
    whole, remainder = np.divmod(counts * size, counts.sum())
    whole[np.argsort(-remainder, kind="stable")[: size - whole.sum()]] += 1
    return whole
