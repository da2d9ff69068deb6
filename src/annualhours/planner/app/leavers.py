"""This keeps the account of someone who is missing from a new staff list, once the planner gives their last day."""

from contextlib import suppress
from typing import Any

import numpy as np

from annualhours.errors import InputError
from annualhours.findings import Findings, Listing
from annualhours.planner.app.contracts import Period, Row, as_table, contracts_of, dated_row, day_in
from annualhours.planner.app.folder import Folder, file_of, value_at
from annualhours.planner.next_year.staff_tables import name_columns
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import name_key, percent
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.carried import NAMES
from annualhours.reading.staff.days import NEVER
from annualhours.reading.staff.table import COLUMNS, MOST_ROWS
from annualhours.reading.tables.formats import read_bytes, read_grids
from annualhours.reading.tables.grid import as_text, unguarded
from annualhours.study.keys.study_file import read_settings
from annualhours.study.scenario import Scenario

IDENTITY = ("worker", "name", "id", "employee id", "staff id")


class FormerStaff:
    """This remembers the rows of the staff lists that were replaced, by staff and worker."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.people: dict[str, dict[str, list[Period]]] = folder.recall("former-staff")

    def add(self, scenario: Scenario) -> None:
        """Remember everyone's row in a list that is about to be replaced."""
        files = scenario.workforce.files
        table = files.roster.table
        ended: dict[str, int] = {}  # the table earlier_contracts keeps what went before
        if files.earlier:
            for worker, stop in zip(
                files.earlier.workers, files.earlier.employed[:, 1], strict=True
            ):
                ended[name_key(worker)] = max(int(stop), ended.get(name_key(worker), -NEVER))
        once: dict[str, Any] = name_columns(table, np.arange(len(table.workers)))
        once |= {
            name: table.numbers[name].tolist() for name in table.numbers.keys() & {"count", *NAMES}
        }
        contracts = contracts_of(scenario)
        for n, worker in enumerate(table.workers):
            cells = {name: column[n] for name, column in once.items() if column[n] == column[n]}
            self.people.setdefault(scenario.staff, {})[worker] = [
                Period(
                    row={"worker": worker} | cells | period["row"],
                    days=period["days"],
                    hours=period["hours"],
                )
                for period in contracts[worker]
                if period["days"][1] > ended.get(name_key(worker), -NEVER)
            ]
        self.folder.remember("former-staff", self.people)

    def contracts(self, staff: str, person: str) -> list[Period]:
        """Return the last known contracts of a person, who is given by number or by name, if just one fits."""

        def known_as(periods: list[Period]) -> set[str]:
            cells = (period["row"].get(heading) for period in periods for heading in IDENTITY)
            return {name_key(cell).lstrip("0") for cell in cells if cell}

        people = self.people.get(staff, {})
        fitting = [one for one in people.values() if name_key(person).lstrip("0") in known_as(one)]
        return people.get(person) or (fitting[0] if len(fitting) == 1 else [])

    def question(self, staff: str, person: str) -> dict[str, Any]:
        """Return what the page needs in order to ask for a person's last day."""
        contracts = self.contracts(staff, person)
        row = contracts[-1]["row"] if contracts else {"worker": person}
        name = f"{row['name']} ({row['worker']})" if row.get("name") else person
        return {"staff": staff, "worker": person, "name": name, "known": bool(contracts)}

    def keep_leaver(self, staff: str, person: str, day: str, share: str, listed: Listing) -> None:
        """Add a person to the table `leavers`, with the last day that was typed.

        Someone who was on no earlier list gets this `share` of full time, and every task of the `listed` staff.
        """
        folder = self.folder
        settings = read_settings(folder.path)
        year = Year.of(settings.calendar)
        stop = day_in(day, year, "their last {}") + (1 if year.dated else 7)
        if not (contracts := self.contracts(staff, person)):
            tasks = (
                heading
                for heading in listed.columns
                if heading not in (*COLUMNS, "row", "year_max_share")
            )
            row = {"worker": person, "fte": share_in(share)} | dict.fromkeys(tasks, 1)
            contracts = [Period(row=row, days=[-NEVER, NEVER], hours="")]
        if not (begun := [period for period in contracts if period["days"][0] < stop]):
            raise InputError(
                f"{person} began under their last contract on {year.named(contracts[0]['days'][0])}. "
                "Their last day cannot be before that."
            )
        rows = [
            dated_row(period["row"], period["days"][0], period["days"][1], year)
            for period in begun[:-1]
        ]
        rows.append(dated_row(begun[-1]["row"], begun[-1]["days"][0], stop, year))
        place = "staff", [entry.name for entry in settings.staff].index(staff), "leavers"
        others = (
            row
            for row in rows_in(folder, value_at(folder.keys, place))
            if row.get("worker") != rows[0]["worker"]
        )
        file = folder.keep("leavers.csv", as_table([*others, *rows]))
        folder.write([(place, file)], folder.version)


def share_in(text: str) -> float:
    """Return a share of full time that was typed as 0.8 or as 80%."""
    with suppress(ValueError):
        if 0 < (share := float(percent(text.strip().replace(",", ".")))) <= 2:
            return share
    raise InputError(f'Give their share of full time, such as 1, 0.8 or 80%, and not "{text}".')


def rows_in(folder: Folder, entry: str | dict[str, Any] | None) -> list[Row]:
    """Return the rows of the table of leavers so far, as text."""
    if not (file := file_of(entry)):
        return []
    if isinstance(entry, dict) and len(entry) > 1:
        raise InputError(
            f"{file}: is read with keys of its own, so add this person's row to it by hand."
        )
    grid = read_grids(read_bytes(folder.home / file, file), Source(file=file), Findings())[0]
    headings, *rows = ([unguarded(as_text(cell)) for cell in row] for row in grid.top(MOST_ROWS))
    return [dict(zip(headings, row, strict=False)) for row in rows]
