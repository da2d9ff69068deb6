"""This keeps what a new staff list must not take with it: earlier contracts, leavers, and last year's balances."""

from collections.abc import Iterable
from datetime import date
from typing import Any, TypedDict

import numpy as np

from annualhours.errors import InputError
from annualhours.findings import Findings, Listing
from annualhours.planner.app.folder import Folder, Place, value_at
from annualhours.planner.handout.listings import as_csv, as_rows, contract_columns
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.carried import NAMES
from annualhours.reading.staff.days import NEVER
from annualhours.reading.staff.table import StaffTable
from annualhours.study.employment import full_time_shares
from annualhours.study.scenario import Scenario

Row = dict[str, Any]  # of a staff table, by heading
HOURS = {
    "year_min": "contracted hours",
    "year_max": "most hours in the year",
    "week_min": "shortest week",
    "week_max": "longest week",
    "days_per_week": "days a week",
    "working_days": "working days",
}


class Period(TypedDict):
    """This is one contract of one person, in a form that the page can store."""

    row: Row
    days: list[int]  # the first, and the one after the last
    hours: str  # in words


def contracts_in(table: StaffTable, scenario: Scenario) -> dict[str, list[Period]]:
    """Return each person's contracts in a staff table, in the table's order."""
    contract = scenario.settings.contract
    found: dict[str, list[Period]] = {}
    columns = {"worker": table.workers} | contract_columns(table, slice(None), scenario.year)
    headings, *rows = as_rows(columns)
    shares = full_time_shares(table, contract, Findings()).tolist()
    for cells, days, share in zip(rows, table.employed.tolist(), shares, strict=True):
        row = {name: cell for name, cell in zip(headings, cells, strict=True) if cell == cell}
        if row.get("working_days", "").split() == list(scenario.settings.calendar.working_days):
            del row["working_days"]
        size = f"{share:.0%} of full time"
        if contract.week_hours:
            size = f"{share * contract.week_hours:.3g} h a week"
        bounds = (
            f"{words} {row[name]}".removesuffix(".0")
            for name, words in HOURS.items()
            if name in row
        )
        period = Period(row=row, days=days, hours=", ".join([size, *bounds]))
        found.setdefault(row["worker"], []).append(period)
    return found


def contracts_of(scenario: Scenario) -> dict[str, list[Period]]:
    """Return all of each person's contracts in a scenario, earlier ones included."""
    return contracts_in(scenario.workforce.files.roster.periods[2], scenario)


def changed_hours(
    before: dict[str, list[Period]], scenario: Scenario
) -> dict[str, tuple[str, str]]:
    """Return the old and the new hours of each person for whom the study does not say when they changed."""
    found = {}
    for worker, now in contracts_of(scenario).items():
        old, new = ([period["hours"] for period in side] for side in (before.get(worker, ()), now))
        if old != new and len(old) >= len(new):
            found[worker] = ", then ".join(old), new[-1]
    return found


def day_in(text: str, year: Year, what: str) -> int:
    """Return the day of a date that was typed or, in a year without dates, the first day of a week."""
    try:
        if year.dated:
            return date.fromisoformat(text).toordinal()
        return year.origin + 7 * (int(text) - 1)
    except ValueError:
        raise InputError(f"Give {what.format('day' if year.dated else 'week')}.") from None


def dated_row(row: Row, start: int, stop: int, year: Year) -> Row:
    """Return a contract's row with its columns start and end."""
    return row | {
        "start": None if start < -NEVER / 2 else year.named(start),
        "end": year.named(stop - 1),
    }


def as_table(rows: Iterable[Row]) -> bytes:
    """Return rows as a CSV file, with a column for each heading that any of them has."""
    rows = list(rows)
    headings = list(dict.fromkeys(name for row in rows for name in row))
    return as_csv([headings, *([row.get(name) for name in headings] for row in rows)])


def keep_contracts(
    folder: Folder, scenario: Scenario, worker: str, old: list[Period], day: str
) -> None:
    """Write a worker's `old` contracts to the table `earlier_contracts`, ending before the `day` that was typed."""
    files = scenario.workforce.files
    year = scenario.year
    if (until := day_in(day, year, "the first {} of the new hours")) <= year.first:
        raise InputError(
            f"{day} is not after the start of the year. If the new hours hold for all of it, say so."
        )
    if not (old := [period for period in old if period["days"][0] < until]):
        raise InputError(
            f"{worker} had not joined by then. If the new hours hold from their first day, say so."
        )
    kept = contracts_in(files.earlier, scenario) if files.earlier else {}
    kept[worker] = old
    text = as_table(
        dated_row(period["row"], start, min(stop, until) if person == worker else stop, year)
        for person, periods in kept.items()
        for period in periods
        for start, stop in [period["days"]]
    )
    place = (
        "staff",
        [entry.name for entry in scenario.settings.staff].index(scenario.staff),
        "earlier_contracts",
    )
    folder.write([(place, folder.keep("earlier contracts.csv", text))], folder.version)


def keep_carried(folder: Folder, place: Place, old: Listing, new: Listing) -> None:
    """Move balances and leave that the old staff list held, and the new one does not, to the table `carried`."""
    lost = {
        name: np.nan_to_num(old.columns[name])
        for name in NAMES
        if name in old.columns and np.isnan(new.columns.get(name, np.nan)).all()
    }
    has_table = value_at(folder.keys, [*place, "carried"])
    if any(column.any() for column in lost.values()) and not has_table:
        headings, *rows = as_rows({"worker": old.columns["worker"]} | lost)
        text = as_csv([headings, *{row[0]: row for row in rows if any(row[1:])}.values()])
        folder.write([((*place, "carried"), folder.keep("carried.csv", text))], folder.version)
