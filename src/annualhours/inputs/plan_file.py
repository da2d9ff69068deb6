"""A plan to audit or stay close to: its hours, the leave it proposed, and the cell it came from."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from annualhours.errors import Findings, InputError
from annualhours.inputs.hours import HoursTable, read_hours
from annualhours.inputs.reading import Reader
from annualhours.inputs.roster import Roster
from annualhours.keys.sources import Source
from annualhours.keys.values import name_key
from annualhours.keys.year import Year
from annualhours.phrases import plain
from annualhours.problem import Floats, Problem
from annualhours.results.schemas import CELL_METADATA, LEAVE_METADATA, TEMPORARY_METADATA
from annualhours.tables.amounts import amounts
from annualhours.tables.grid import as_text
from annualhours.tables.headings import column_key, find_header
from annualhours.tables.table import Table

WEEKLY_SHEET, TASK_SHEET, LEAVE_SHEET, ABOUT_SHEET = (
    "Weekly hours",
    "Hours by task",
    "Proposed leave",
    "About",
)
TEMPORARY_SHEET = "Temporary staff"


@dataclass(frozen=True)
class EarlierPlan:
    hours: HoursTable
    leave: Floats | None  # proposed, by worker and week of the year; None if it does not say

    def proposed(self, available: Floats) -> Floats:
        """A plan that does not list its leave shows whole weeks of it by their lack of hours."""
        if self.leave is not None:
            return self.leave
        idle = self.hours.array(len(available), range(1, available.shape[1] + 1)) == 0
        return 1.0 * (idle & (available == 1))


class PlanFile:
    def __init__(self, reader: Reader, source: Source, findings: Findings) -> None:
        self.source, self.findings = source, findings
        self.grids = reader.grids(source, findings)
        self.sheets = {grid.sheet for grid in self.grids}
        self.metadata: dict[bytes, Any] = {}
        if source.file in reader.frames:
            self.metadata = {
                key.encode(): value
                for key, value in reader.frames[source.file].attrs.items()
                if isinstance(key, str)
            }
        elif (data := reader.data(source)).startswith(b"PAR1"):
            self.metadata = pq.read_schema(pa.BufferReader(data)).metadata or {}

    @property
    def recorded(self) -> dict[str, str]:
        """The keys and values on an exported workbook's last sheet, or in a plan's metadata."""
        rows = [
            row
            for grid in self.grids
            if grid.sheet == ABOUT_SHEET
            for row in grid.top(100)
            if len(row) > 1
        ]
        rows += [
            [key, plain(value)]
            for key, value in json.loads(self.metadata.get(CELL_METADATA, "{}")).items()
        ]
        return {column_key(row[0]): as_text(row[1]) for row in rows if row[1]}

    def table(self, sheet: str, key: str = "worker") -> Table:
        source = self.source
        if sheet in self.sheets and (not source.sheet or sheet != WEEKLY_SHEET):
            source = source.model_copy(update={"sheet": sheet})
        return Table(find_header(self.grids, source, [key]), source, self.findings)

    def read(self, roster: Roster, year: Year, strict: bool) -> EarlierPlan:
        start = self.recorded.get("week_1_starts") or self.recorded.get("calendar_start")
        if start and year.dated and start[:10] != str(year.week_one):
            raise InputError(
                f'{self.source.file}, sheet "{ABOUT_SHEET}": its week 1 starts '
                f"on {start[:10]}, but the study's starts on {year.week_one}."
            )
        return EarlierPlan(
            read_hours(self.table(WEEKLY_SHEET), roster, year, strict=strict),
            self.leave(roster, year),
        )

    def listed(self, sheet: str, key: bytes, who: str, amount: str) -> list[Any] | None:
        """Rows of a name, a week and an amount: a workbook's sheet, or a plan file's metadata."""
        if sheet not in self.sheets:
            return json.loads(self.metadata[key]) if key in self.metadata else None
        table = self.table(sheet, who)
        name, week, size = map(table.require, (who, "week", amount))
        values, (codes, names) = (
            amounts(
                table, {week: "count", size: "share" if amount == "share" else "hours"}, "is blank."
            ),
            table.labels(name),
        )
        table.fault(
            (values[size] > 1) & (amount == "share"), size, "is more than a whole week, which is 1."
        )
        return list(
            zip(
                (names[code] for code in codes),
                *np.nan_to_num([values[week], values[size]]),
                strict=True,
            )
        )

    def leave(self, roster: Roster, year: Year) -> Floats | None:
        if (rows := self.listed(LEAVE_SHEET, LEAVE_METADATA, "worker", "share")) is None:
            return None
        leave = np.zeros((len(roster.workers), year.length))
        for name, number, part in rows:
            if 1 <= number <= year.length:
                leave[roster.lookup(name), int(number) - 1] = part
        return leave

    def temporary(self, problem: Problem) -> Floats | None:
        if (rows := self.listed(TEMPORARY_SHEET, TEMPORARY_METADATA, "task", "hours")) is None:
            return None
        hours, tasks = np.zeros(problem.forecast.shape), list(map(name_key, problem.tasks))
        for task, week, amount in rows:
            if name_key(task) not in tasks:
                raise InputError(
                    f'{self.source.file}: temporary staff have hours on "{task}", which is not a task in the study.'
                )
            hours[tasks.index(name_key(task))] += amount * (problem.weeks == week)
        return hours
