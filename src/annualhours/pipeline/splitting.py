"""A stored cell gets its days from two jobs, which share this module.

Cells often have the same plan, and then share its days. Which ones do is known only once they are solved.
So each cell's `split` job, which waits for no other cell's days, splits a plan that no earlier cell has.
Its `days` job then copies that, or fits the days of the earlier cell, its twin.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from annualhours.core.outcome import OPTIMAL, Outcome
from annualhours.pipeline.stored import stored, stored_days
from annualhours.pipeline.tasks import Cell
from annualhours.results import day_records
from annualhours.results.store import read_table, write_table
from annualhours.workforce.days.data import Days
from annualhours.workforce.days.split import SAME, Split, refitted, split_plan
from annualhours.workforce.problem import TEMPORARY, WorkforceProblem

LEFT_TO_TWIN = (
    "left-to-twin"  # the status of a split that was not made, as an earlier cell has the plan
)


class StoredPlan:
    """A stored plan is a cell that has one, read back with its leave in place."""

    def __init__(
        self, cell: Cell, output: Path, outcome: Outcome, placed: WorkforceProblem
    ) -> None:
        assert outcome.hours is not None
        self.cell = cell
        self.output = output
        self.outcome = outcome
        self.hours = outcome.hours
        self.problem = cell.seen(placed).as_planned(cell.scenario.costs, outcome)

    @classmethod
    def of(cls, cell: Cell, output: Path) -> "StoredPlan | Split":
        """Return the cell's plan or, if it has none, the days that say why."""
        outcome = stored(cell, output)
        placed = cell.placed(output)
        if outcome.hours is None or not isinstance(placed, WorkforceProblem):
            return Split(outcome.status)
        return cls(cell, output, outcome, placed)

    @property
    def days(self) -> Days:
        days = self.cell.scenario.days_with_leave(self.problem)
        assert days
        return days

    def twins(self) -> Iterator[Cell]:
        """Yield the earlier cells with the same plan, the nearest first. An extension's rows rule out any."""
        if self.problem.all_extensions:
            return
        ours = self.all_hours(self.outcome)
        for other in reversed(self.cell.neighbours):
            theirs = stored(other, self.output)
            if theirs.hours is not None and np.abs(self.all_hours(theirs) - ours).max() < SAME:
                yield other

    def all_hours(self, outcome: Outcome) -> np.ndarray:
        """Return the hours of the staff and of temporary staff, in one row."""
        assert outcome.hours is not None
        none = np.zeros_like(self.cell.arrays.demand)
        return np.append(outcome.hours, outcome.supplies.get(TEMPORARY, none))

    def split(self, time_limit: float | None) -> Split:
        return split_plan(self.problem, self.days, self.hours, self.cell.allowed, time_limit)

    def twin_with_days(self) -> Cell | None:
        """Return the nearest twin whose days were found, once the earlier cells have theirs."""
        for twin in self.twins():
            if stored_days(twin, self.output, with_hours=False).status == OPTIMAL:
                return twin
        return None

    def days_like(self, twin: Cell) -> Split:
        """Return the twin's days, fitted to the tiny difference between the two plans."""
        change = (self.hours - stored(twin, self.output).hours).sum(axis=1)
        return refitted(stored_days(twin, self.output), self.days, change)


def write_days(cell: Cell, output: Path, split: Split, hours: Path, cover: Path) -> None:
    """Write the two tables of a cell's days. That of the hours bears the plan's metadata."""
    scenario = cell.scenario
    assert scenario.days
    metadata = read_table(output / cell.path / "plan.parquet").schema.metadata
    worked = day_records.hours(scenario.problem, scenario.days, split)
    write_table(hours, worked.replace_schema_metadata(metadata))
    write_table(cover, day_records.cover(scenario.problem, scenario.days, split))
