"""A staff table: who there is, what they can do, and what their own row says of their contract."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow.compute as pc

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.errors import InputError
from annualhours.reading.keys.calendar import DAYS
from annualhours.reading.keys.sources import MOST_PEOPLE, Staff
from annualhours.reading.keys.terms import BOUNDS
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff import skills
from annualhours.reading.staff.days import NEVER, read_employment, read_working_days
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.closing import Doubts, close_table
from annualhours.reading.tables.grid import NUMBER, as_text, matches
from annualhours.reading.tables.headings import column_key
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.totals import leave_out_totals
from annualhours.reading.words.vocabulary import KNOWN, SETTLED

MOST_ROWS = 20_000
EVERYONE = "all"
DAY_COLUMNS = (
    "days_per_week",
    "day_min",
    "day_max",
    "in_a_row",
    "weekends_in_a_row",
    "free_sundays",
)
NUMBERS = (
    *BOUNDS,
    "count",
    "fte",
    "balance",
    "leave_weeks",
    "leave_carried",
    "week_hours",
    "weekly_overtime",
    *DAY_COLUMNS,
)
COLUMNS = ("worker", "task", *NUMBERS, "start", "end", "working_days")
MONEY = re.compile(r"rate|cost|pay|wage|salary|price")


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
    worker_heading: str = "worker"
    whole_year: Flags | None = None  # the row's own annual figures are not only for its period
    periods: "tuple[Ints, StaffTable] | None" = (
        None  # where contracts change: each one's person, and its row
    )

    def place(self, i: int) -> str:
        return f'{self.label}, row {self.rows[i]} (worker "{self.workers[i]}")'


def read_staff(
    table: Table, entry: Staff, tasks: Mapping[str, str], year: Year, by_day: bool
) -> StaffTable:
    """`tasks` are those in demand, by their keys. Faults go to the findings."""
    exact = {
        name: column
        for name in ("worker", "count", *BOUNDS)
        if (column := table.find(name, usual=False)) is not None
    }
    task_columns = skills.task_columns(table, tasks)
    parts = table.name_parts()
    full_name = [table.joined(parts)] if parts else []
    worker = exact["worker"] if "worker" in exact else worker_column(table, full_name)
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
        table.use(c, "other names")
        for c in table.unused
        if KNOWN.rank("worker", table.keys[c]) is not None or c in full_name
    ]
    numeric = {
        name_key(table.header[c])
        for c in (*task_columns, *table.unused)
        if table.mostly(c, numerals.looks_numeric)
    }
    own = read_numbers(table, [name for name in NUMBERS if by_day or name not in DAY_COLUMNS])
    efficiency = skills.read_skills(table, entry, task_columns)
    employed, working = read_employment(table, year), read_working_days(table, year)
    if (named := skills.named_tasks(table, tasks, efficiency)) is not None:
        efficiency = named
    elif not task_columns and len(tasks) == 1:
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
    close_table(
        table,
        [*(name for name in COLUMNS if by_day or name not in DAY_COLUMNS), *map(column_key, tasks)],
        doubts=doubts_of(table, year),
    )
    table.findings.listed(
        table.label,
        lambda: listing(table.numbers, workers, efficiency | own, employed, working, year),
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
        table.header[worker],
    )


def worker_column(table: Table, full_name: list[int]) -> int:
    """The first with a usual heading that is not empty. Part of a name serves only if it tells everyone apart."""
    found = [c for c in table.candidates("worker") if table.sample(c) or not len(table)]
    parts = table.name_parts()
    found = [
        c for c in found if c not in parts or len(table.cells[c].unique()) == len(table)
    ] + full_name
    if found and table.keys.count(table.keys[found[0]] or "-") < 2:
        return table.use(found[0], "worker")
    return table.require("worker")


def doubts_of(table: Table, year: Year) -> Doubts:
    def numbers(column: int) -> list[float]:
        found = [
            numerals.readings(numerals.without_unit(as_text(cell))) for cell in table.sample(column)
        ]
        return [min(own.values()) for own in found] if all(found) else []

    def share(column: int) -> bool:
        own = numbers(column)
        in_percent = max(own, default=0) == 100 and min(own) >= 5
        return not table.used.keys() & table.candidates("week_hours") and (
            in_percent or bool(numerals.shares_in(table.sample(column)))
        )

    def weekly(column: int) -> bool:
        own = numbers(column)
        return "fte" not in table.used.values() and 20 <= max(own, default=0) <= 60

    def dated(column: int) -> bool:
        return year.dated and table.mostly(column, dates.looks_dated)

    return {"fte": share, "week_hours": weekly, "start": dated, "end": dated}


def listing(
    rows: Ints,
    workers: list[str],
    numbers: dict[str, Floats],
    employed: Ints,
    working: Flags,
    year: Year,
) -> dict[str, object]:
    def named(day: int) -> object:
        return None if abs(day) > NEVER / 2 else year.named(day)

    return {
        "row": rows,
        "worker": workers,
        **numbers,
        "start": [named(day) for day in employed[:, 0].tolist()],
        "end": [named(day - 1) for day in employed[:, 1].tolist()],
        "working_days": [" ".join(np.array(DAYS)[own]) for own in working],
    }


def read_workers(table: Table, column: int) -> list[str]:
    codes, labels = table.names(column)
    workers = [labels[code] for code in codes]
    keys = list(map(name_key, workers))
    table.fault(
        np.array(keys) == EVERYONE,
        column,
        f'"{EVERYONE}" stands for everyone, so no worker can have that name.',
    )
    for name in (name for name in workers if SETTLED.mentions("values.total", name)):
        table.warn(column, f'"{name}" is read as a worker. If it is a total, remove its row.')
    return workers


def read_numbers(table: Table, names: list[str]) -> dict[str, Floats]:
    def fits(name: str, column: int) -> bool:
        cells = table.sample(column)
        if name in BOUNDS:  # one value for everyone may only repeat the contract, in other terms
            weekly = all(len(cell.split(".")[0]) < 3 for cell in cells)
            if len(set(cells)) < 2 or not (weekly or name.startswith("year")):
                return False
        return table.mostly(column, numerals.looks_numeric) or not cells

    columns = {
        name: column
        for name in names
        if (column := table.find(name, fits=partial(fits, name))) is not None
    }
    table.new_words.columns.pop(
        "week_hours", None
    )  # it does nothing without the key contract.week_hours
    units: dict[str, numerals.Unit] = {
        "count": "count",
        "leave_weeks": "count",
        "leave_carried": "signed hours",
        "fte": "share",
        "balance": "signed hours",
    }
    shares = shares_of_minimum(table, columns["year_max"]) if "year_max" in columns else {}
    values = amounts(table, {column: units.get(name, "hours") for name, column in columns.items()})
    own = {name: values[column] for name, column in columns.items()} | shares
    if (
        "fte" in own
        and np.nanmin(np.where(own["fte"] > 0, own["fte"], np.inf)) >= 5
        and np.nanmax(own["fte"], initial=0) > 0
    ):
        heading = table.header[columns["fte"]]
        if np.nanmax(own["fte"]) <= 50 or KNOWN.rank("week_hours", heading) is not None:
            table.warn(
                columns["fte"],
                "is read as percent of full time, but could be hours a week. If it is percent, write % after each. "
                + table.ask(["fte", "week_hours"], [columns["fte"]]),
            )
        own["fte"] = own["fte"] / 100
        table.note(f'"{heading}" is read as percent of full time.')
    if "fte" in own:
        table.fault(
            own["fte"] > 2,
            columns["fte"],
            lambda row: (
                f"{own['fte'][row]:g} is over twice full time. For a percentage, write {own['fte'][row]:g}%."
            ),
        )
    for name in own.keys() & {"week_max", "week_hours"}:
        if (over := own[name] > 168).any():
            table.fault(
                over, columns[name], f"{own[name][over][0]:g} is more than a week's 168 hours."
            )
    ranges = {
        "days_per_week": (1, 7),
        "in_a_row": (1, 366),
        "weekends_in_a_row": (0, 52),
        "free_sundays": (0, 52),
    }
    for name, (least, most) in ranges.items():
        if name in own:
            table.fault(
                (own[name] % 1 > 0) | (own[name] < least) | (own[name] > most),
                columns[name],
                f"should be a whole number from {least} to {most}.",
            )
    for name in own.keys() & {"day_min", "day_max"}:
        table.fault(own[name] > 24, columns[name], "is more than a day's 24 hours.")
    return own


def shares_of_minimum(table: Table, column: int) -> dict[str, Floats]:
    """The cells of year_max such as 110%, which leave the column. A spreadsheet stores that as 1.1."""
    cells, shares = table.cells[column], matches(table.cells[column], rf"%$|^{NUMBER}1\.")
    if not shares.any():
        return {}
    table.cells[column] = pc.if_else(shares, cells, "")
    values = amounts(table, {column: "share"})[column]
    table.fault(values < 1, column, "is a share of year_min, so it must be at least 100%.")
    table.cells[column] = pc.if_else(shares, "", cells)
    return {"year_max_share": values}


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


def apportion(counts: Ints, size: int) -> Ints:
    """Counts in the same proportions that sum to `size`, by largest remainder; ties go to the first."""
    whole, remainder = np.divmod(counts * size, counts.sum())
    whole[np.argsort(-remainder, kind="stable")[: size - whole.sum()]] += 1
    return whole
