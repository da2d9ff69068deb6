"""A study's staff is read, and crossed with its demand and its swept values to give the scenarios."""

from copy import copy
from itertools import product

import numpy as np

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.keys.sources import Staff
from annualhours.reading.reader import Reader
from annualhours.reading.staff.table import apportion
from annualhours.study.assembly import assemble, costs_of, match_tasks
from annualhours.study.context import StudyContext
from annualhours.study.contracted_staff import Workforce, workforce_of
from annualhours.study.daily import days_of
from annualhours.study.demand_patterns import DemandPatterns
from annualhours.study.extensions import Extensions, ReadStaffAgain
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.sweep import REPLICATE, Combination, Swept, keys_in, varied
from annualhours.study.scenario import Scenario, tolerances_of
from annualhours.study.staff_files import StaffFiles
from annualhours.text.phrases import counted


class ScenarioBuilder:
    """This builds a study's scenarios, and works out only once what several of them share."""

    def __init__(
        self,
        context: StudyContext,
        reader: Reader,
        patterns: DemandPatterns,
        extensions: Extensions,
    ) -> None:
        self.context = context
        self.reader = reader
        self.patterns = patterns
        self.extensions = extensions
        self.findings = context.findings
        self.staff_files: dict[str, StaffFiles] = {}
        self.workforces: dict[tuple[object, ...], tuple[Workforce, Findings]] = {}
        self.variants: dict[tuple[object, ...], Scenario | None] = {}

    def build_all(self, combinations: list[Combination]) -> list[Scenario]:
        """Return every scenario of the study, or raise one InputError with all of their faults."""
        told = len(self.findings.warnings), len(self.findings.notes)
        while True:
            for staff in self.context.settings.staff:
                with self.findings.collecting():
                    self.read_staff(staff, settings=combinations[0][1])
            self.findings.raise_errors()
            try:
                return self.cross(combinations)
            except ReadStaffAgain:
                # The last reading may have called a column unused, which an extension then asked for.
                del self.findings.warnings[told[0] :], self.findings.notes[told[1] :]
                self.workforces.clear()

    def read_staff(self, staff: Staff, settings: Settings) -> None:
        """Read the tables of a staff entry, and check its tasks against those of each demand."""
        patterns = self.patterns
        files = StaffFiles(
            self.reader,
            staff,
            patterns.tasks,
            patterns.year,
            settings,
            self.findings,
            self.extensions.apart,
            self.extensions.columns,
        )
        self.staff_files[staff.name] = files
        self.workforce(staff.name, settings)
        for table in patterns.tables.values():
            match_tasks(table, files.roster.table, self.findings)

    def cross(self, combinations: list[Combination]) -> list[Scenario]:
        """Return a scenario for each demand, staff, size, combination of swept values and replicate."""
        entries = self.context.settings.demand
        staffings = [
            (staff.name, size)
            for staff in self.context.settings.staff
            for size in staff.sizes or [int(self.staff_files[staff.name].roster.table.counts.sum())]
        ]
        # Once any demand is generated, every scenario has the column of replicates.
        numbered = any(demand.generate for demand in entries)
        scenarios = []
        for demand, (staff, size), (values, settings) in product(entries, staffings, combinations):
            for replicate in range(1, (demand.replicates or 1) + 1):
                swept = values | ({REPLICATE: replicate} if numbered else {})
                with self.findings.collecting():
                    scenarios.append(self.build(demand.name, staff, size, swept, settings))
        self.findings.raise_errors()
        return scenarios

    def workforce(self, staff: str, settings: Settings) -> Workforce:
        """Return the people of a staff entry under the contract, leave and days of these settings."""
        terms = settings.contract, settings.leave, settings.days
        if (staff, terms) not in self.workforces:
            found = Findings()
            workforce = workforce_of(self.staff_files[staff], *terms, found)
            self.workforces[staff, terms] = workforce, found
        workforce, found = self.workforces[staff, terms]
        self.findings.take(found)
        return workforce

    def build(
        self, demand: str, staff: str, size: int, swept: Swept, settings: Settings
    ) -> Scenario:
        """Return one scenario. `settings` already have the swept values in place."""
        workforce = self.workforce(staff, settings)
        self.findings.raise_errors()
        table = self.patterns.table_of(settings.demand_named(demand), int(swept.get(REPLICATE, 1)))
        problem = assemble(settings, table, workforce, size, self.findings)
        self.note_emptied_rows(workforce.files, size)
        costs = costs_of(settings.costs, problem.tasks, self.patterns.tasks, self.context.label)
        staffing = staff, size, *keys_in(swept).items()
        tolerances = tolerances_of(settings, demand)
        problem, extended = self.extensions.tried(
            problem, workforce, settings, tolerances, staffing
        )
        return Scenario(
            demand=demand,
            staff=staff,
            size=size,
            sweep=swept,
            settings=settings,
            problem=problem,
            workforce=workforce,
            costs=costs,
            days=days_of(problem, workforce, table, self.findings),
            extended=extended,
            context=self.context,
            variant=self.variant,
        )

    def note_emptied_rows(self, files: StaffFiles, size: int) -> None:
        """Note the rows of the staff table that get no one when its counts are scaled to `size`."""
        counts = files.roster.table.counts
        if lost := int(np.count_nonzero(counts) - np.count_nonzero(apportion(counts, size))):
            self.findings.note(
                f"{files.entry.file}: size {size} leaves no one in {counted(lost, 'row')}."
            )

    def variant(self, demand: str, staff: str, size: int, swept: Swept) -> Scenario | None:
        """Return a scenario that the study did not ask for, or None if it has a fault."""
        key = demand, staff, size, *swept.items()
        if key not in self.variants:
            # No one asked for this scenario, so it must leave no trace in the study's messages.
            trial = copy(self)
            trial.findings = Findings()
            trial.extensions = self.extensions.copy()
            try:
                _, settings = varied(self.context.settings, keys_in(swept), "sweep")
                scenario = trial.build(demand, staff, size, swept, settings)
                self.variants[key] = None if trial.findings.errors else scenario
            except (InputError, ReadStaffAgain):
                self.variants[key] = None
        return self.variants[key]
