"""What a new staff list must not take with it: earlier contracts, and what was carried over from last year."""

from datetime import date
from typing import Any

import numpy as np

from annualhours.errors import Findings, InputError, Listing
from annualhours.planner.app.folder import Folder, Place, value_at
from annualhours.planner.handout.listings import as_csv, as_rows, contract_columns
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.carried import NAMES
from annualhours.reading.staff.days import NEVER
from annualhours.reading.staff.table import StaffTable
from annualhours.study.employment import full_time_shares
from annualhours.study.scenario import Scenario

Contract = dict[
    str, Any
]  # `row` as in a staff table, its `days` as in `employed`, and its `hours` in words
HOURS = {
    "year_min": "contracted hours",
    "year_max": "most hours in the year",
    "week_min": "shortest week",
    "week_max": "longest week",
    "days_per_week": "days a week",
    "working_days": "working days",
}


def contracts_in(table: StaffTable, scenario: Scenario) -> dict[str, list[Contract]]:
    """Each person's, in the table's order."""
    contract, found = scenario.settings.contract, dict[str, list[Contract]]()
    headings, *rows = as_rows(
        {"worker": table.workers} | contract_columns(table, slice(None), scenario.year)
    )
    shares = full_time_shares(table, contract, Findings()).tolist()
    for cells, days, share in zip(rows, table.employed.tolist(), shares, strict=True):
        row = {name: cell for name, cell in zip(headings, cells, strict=True) if cell == cell}
        if row.get("working_days", "").split() == list(scenario.settings.calendar.working_days):
            del row["working_days"]
        size = (
            f"{share * contract.week_hours:.3g} h a week"
            if contract.week_hours
            else f"{share:.0%} of full time"
        )
        own = (
            f"{words} {row[name]}".removesuffix(".0")
            for name, words in HOURS.items()
            if name in row
        )
        found.setdefault(row["worker"], []).append(
            {"row": row, "days": days, "hours": ", ".join([size, *own])}
        )
    return found


def contracts_of(scenario: Scenario) -> dict[str, list[Contract]]:
    return contracts_in(scenario.workforce.files.roster.periods[2], scenario)


def changed_hours(
    before: dict[str, list[Contract]], scenario: Scenario
) -> dict[str, tuple[str, str]]:
    """The old hours and the new, of those for whom the study does not say when they changed."""
    found = {}
    for worker, now in contracts_of(scenario).items():
        old, new = ([own["hours"] for own in side] for side in (before.get(worker, ()), now))
        if old != new and len(old) >= len(new):
            found[worker] = ", then ".join(old), new[-1]
    return found


def day_in(text: str, year: Year) -> int:
    """Of a date or, in a year without dates, the start of a week."""
    try:
        day = (
            date.fromisoformat(text).toordinal()
            if year.dated
            else year.origin + 7 * (int(text) - 1)
        )
    except ValueError:
        raise InputError(
            f"Give the first {'day' if year.dated else 'week'} of the new hours."
        ) from None
    if day <= year.first:
        raise InputError(
            f"{text} is not after the start of the year. If the new hours hold for all of it, say so."
        )
    return day


def keep_contracts(
    folder: Folder, scenario: Scenario, worker: str, old: list[Contract], until: int
) -> None:
    """The worker's old contracts, up to that day, go into the table `earlier_contracts`."""
    files, year = scenario.workforce.files, scenario.year
    if not (old := [own for own in old if own["days"][0] < until]):
        raise InputError(
            f"{worker} had not joined by then. If the new hours hold from their first day, say so."
        )
    kept = contracts_in(files.earlier, scenario) if files.earlier else {}
    kept[worker] = [own | {"days": [own["days"][0], min(own["days"][1], until)]} for own in old]
    rows = [
        own["row"]
        | {"start": None if start < -NEVER / 2 else year.named(start), "end": year.named(stop - 1)}
        for contracts in kept.values()
        for own in contracts
        for start, stop in [own["days"]]
    ]
    headings = list(dict.fromkeys(name for row in rows for name in row))
    text = as_csv([headings, *([row.get(name) for name in headings] for row in rows)])
    place = (
        "staff",
        [own.name for own in scenario.settings.staff].index(scenario.staff),
        "earlier_contracts",
    )
    folder.write([(place, folder.keep("earlier contracts.csv", text))], folder.version)


def keep_carried(folder: Folder, place: Place, old: Listing, new: Listing) -> None:
    """Balances and leave that the old staff list held, and the new one does not, move to a table of their own."""
    lost = {
        name: np.nan_to_num(old.columns[name])
        for name in NAMES
        if name in old.columns and np.isnan(new.columns.get(name, np.nan)).all()
    }
    if any(own.any() for own in lost.values()) and not value_at(folder.keys, [*place, "carried"]):
        headings, *rows = as_rows({"worker": old.columns["worker"]} | lost)
        text = as_csv([headings, *{row[0]: row for row in rows if any(row[1:])}.values()])
        folder.write([((*place, "carried"), folder.keep("carried.csv", text))], folder.version)
