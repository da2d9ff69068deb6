"""A study: its settings and tables, read and checked against each other, as scenarios to solve."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from annualhours.core.operators import HEDGED, PRICED
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.options import SolverOptions
from annualhours.errors import Findings, InputError, YearIsOver
from annualhours.reading.demand.generated import generated
from annualhours.reading.demand.table import DemandTable, read_demand
from annualhours.reading.demand.timing import TIME_COLUMNS
from annualhours.reading.keys.calendar import NATIONAL
from annualhours.reading.keys.public_holidays import regions_with_more
from annualhours.reading.keys.sources import Demand, Staff
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.reader import Reader
from annualhours.reading.staff.table import apportion
from annualhours.reading.tables.headings import column_key
from annualhours.study.assembly import assemble, costs_of, match_tasks
from annualhours.study.attendance import whole_days
from annualhours.study.contracted_staff import Workforce, workforce_of
from annualhours.study.daily import days_of
from annualhours.study.design import read_design
from annualhours.study.extensions import Extended, Extensions, MustBeApart, objection
from annualhours.study.history import warn_of_changed_past
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import read_settings
from annualhours.study.keys.sweep import (
    POINT,
    REPLICATE,
    Swept,
    combinations,
    keys_in,
    place_of,
    value_at,
    varied,
)
from annualhours.study.results import try_measures
from annualhours.study.staff_files import StaffFiles
from annualhours.text.phrases import abridged, counted, plain
from annualhours.workforce.days.data import Days, within_capacity
from annualhours.workforce.problem import Costs, Errors, WorkforceProblem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Scenario:
    """One demand pattern, staff, size and value of each swept key: what `solve` and its companions take."""

    demand: str
    staff: str
    size: int
    sweep: Swept
    settings: Settings = field(repr=False)  # with the swept values in place
    problem: WorkforceProblem = field(repr=False)
    study: "Study" = field(repr=False)
    tolerances: Tolerances = field(repr=False)
    automatic: bool = field(repr=False)  # P0 comes from the crisp plan
    costs: Costs | None = field(repr=False)
    days: Days | None = field(repr=False)  # before any leave is placed
    extended: Extended = field(repr=False)

    @property
    def key(self) -> dict[str, Any]:
        return {"demand": self.demand, "staff": self.staff, "size": self.size, **self.sweep}

    @property
    def identity(self) -> Swept:
        """The swept values that tell its folder from others. Rows of a design may change their numbers."""
        generated = any(own.generate for own in self.settings.demand if own.name == self.demand)
        return {k: v for k, v in self.sweep.items() if k != POINT and (k != REPLICATE or generated)}

    @cached_property
    def solver(self) -> SolverOptions:
        return self.settings.solver.resolved

    def days_with_leave(self, problem: WorkforceProblem) -> Days | None:
        """Given the problem with its leave placed."""
        if not self.days:
            return None
        leave = whole_days(self.workforce.proposed_days(problem))
        return self.days.with_leave(leave.reshape(len(leave), -1, 7)[:, problem.ahead])

    def fitted(self, problem: WorkforceProblem) -> WorkforceProblem:
        """With its leave placed, and so with no week's bounds beyond what the days that are left can hold."""
        days = self.days_with_leave(problem)
        return within_capacity(problem, days) if days else problem

    def allowed(self, operator: str) -> Tolerances:
        """How far the operator's plan may pass the annual limits."""
        return self.tolerances if self.settings.softens(operator) else Tolerances()

    def with_operator(
        self, problem: WorkforceProblem, operator: str, gamma: float | None
    ) -> WorkforceProblem:
        """An extension's operator may add rows, which a plan must keep like any others."""
        own = self.extended.operators.get(operator)
        return (
            problem.with_goal(operator=own._replace(operator=(operator, gamma))) if own else problem
        )

    def objection(self, analysis: str) -> str | None:
        """Why it cannot keep the extensions' constraints."""
        return objection(analysis, self.problem, self.extended)

    def as_seen_by(
        self, operator: str, problem: WorkforceProblem, gamma: float | None = None
    ) -> WorkforceProblem:
        """Only those that use them see the costs and the errors, so that a change leaves the other plans alone."""
        if operator not in PRICED:
            return self.with_operator(problem, operator, gamma)
        stress = self.settings.stress
        errors = (
            Errors(stress.demand_error, stress.level_error, stress.sickness)
            if stress and operator == HEDGED
            else None
        )
        return problem.with_goal(costs=self.costs, errors=errors)

    @property
    def is_over(self) -> bool:
        """Whether every week is worked."""
        return not len(self.problem.weeks)

    def refuse_if_over(self) -> None:
        if self.is_over:
            raise YearIsOver(
                f'Every week of "{self.staff}" is worked, so none is left to plan. '
                f"Close the year with: annualhours statement {shlex.quote(str(self.study.path or 'STUDY'))}"
            )

    @property
    def workforce(self) -> Workforce:
        return self.study.workforce(self.staff, self.settings)


class Study:
    """Reads everything at once, and raises one InputError with every fault."""

    def __init__(
        self,
        settings: Settings,
        folder: Path,
        path: Path | None = None,
        frames: "Mapping[str, pd.DataFrame] | None" = None,
        findings: Findings | None = None,
    ) -> None:
        """`frames` stand in for the files of the same name. `findings` outlive an error."""
        self.settings, self.folder, self.path, self.frames = settings, folder, path, frames or {}
        self.findings = findings = findings or Findings()
        self.reader = Reader(
            folder, self.output if path else None, self.frames, settings.written_for
        )
        self.year = Year.of(settings.calendar)
        self.scenarios: list[Scenario] = []
        self.demands: dict[str, DemandTable] = {}
        self.staff_files: dict[str, StaffFiles] = {}
        self.workforces: dict[Any, tuple[Workforce, Findings]] = {}
        self.variants: dict[Any, Scenario | None] = {}
        self.label = str(path or "study")
        points = read_design(self.reader, settings.design, findings) if settings.design else []
        swept = combinations(settings, self.label, points)
        self.designed = list(points[0][1]) if points else []
        self.extensions = Extensions(settings, folder, self.label, findings)

        if self.year.start and (
            more := regions_with_more(self.year.public_holidays or "-", self.year.start.year)
        ):
            findings.warn(
                f"{path or 'study'}, calendar.public_holidays: {self.year.public_holidays} gives only the days of the "
                f"whole country, and its regions have more. Name yours, such as {', '.join(more[:4])}, "
                f"or write {self.year.public_holidays}-{NATIONAL}."
            )
        for demand in (entry for entry in settings.demand if entry.file):
            with findings.collecting():
                self.demands[demand.name] = self.read_demand(demand)
        self.year = replace(self.year, weeks=self.common_length(self.demands))
        for demand in (entry for entry in settings.demand if entry.generate):
            self.demands[demand.name] = self.demand_table(demand.name, settings, 1)
        self.tasks = {
            name_key(task): task for table in self.demands.values() for task in table.tasks
        }
        while not self.scenarios:
            try:
                self.read_scenarios(swept)
            except MustBeApart:
                self.scenarios, self.workforces = [], {}
        if settings.extensions:
            self.check_extensions()
        self.check_forecasts()
        for name in self.staff_files:
            own = [(s.key, s.problem, s.workforce) for s in self.staffings if s.staff == name]
            warn_of_changed_past(own, self.reader, findings)

    def read_scenarios(self, swept: list[tuple[Swept, Settings]]) -> None:
        settings, findings, folder = self.settings, self.findings, self.folder
        for staff in settings.staff:
            with findings.collecting():
                files = StaffFiles(
                    self.reader,
                    staff,
                    self.tasks,
                    self.year,
                    swept[0][1],
                    findings,
                    self.extensions.apart,
                )
                self.staff_files[staff.name] = files
                self.workforce(staff.name, swept[0][1])
                for table in self.demands.values():
                    match_tasks(table, files.roster.table, findings)
        for name in settings.published.model_dump().values() if settings.published else ():
            if not (folder / name).is_file():
                findings.errors.append(f"{name}: no such file (looked for {folder / name}).")
        findings.raise_errors()

        for demand in settings.demand:
            for staff in settings.staff:
                for size in staff.sizes or [
                    int(self.staff_files[staff.name].roster.table.counts.sum())
                ]:
                    for (values, own), year in product(swept, self.replicates(demand)):
                        with findings.collecting():
                            self.scenarios.append(
                                self.scenario_of(demand, staff, size, values | year, own)
                            )
        findings.raise_errors()

    def check_forecasts(self) -> None:
        """One that starts late may lack only weeks that are worked, which are known only now."""
        first = self.year.origin + 7 * (
            min(scenario.problem.first_week for scenario in self.scenarios) - 1
        )
        for entry in self.settings.demand:
            if entry.file and self.demands[entry.name].since > max(first, self.year.first):
                self.read_demand(entry, first)
        self.findings.raise_errors()

    def replicates(self, demand: Demand) -> list[Swept]:
        """Once any demand is generated, every scenario has the column."""
        if not any(entry.generate for entry in self.settings.demand):
            return [{}]
        return [{REPLICATE: n} for n in range(1, (demand.replicates or 1) + 1)]

    def demand_table(self, name: str, settings: Settings, replicate: int) -> DemandTable:
        keys = next(entry.generate for entry in settings.demand if entry.name == name)
        if keys is None:
            return self.demands[name]
        return generated(
            keys, self.year.length, replicate, f'{self.label}, generate.tasks of "{name}"'
        )

    def check_extensions(self) -> None:
        settings, findings = self.settings, self.findings
        planned = [scenario for scenario in self.scenarios if not scenario.is_over]
        asked = [name for name in ("levers", "tradeoff", "stress") if getattr(settings, name)]
        for scenario in planned:
            for name in (*asked, *settings.operators):
                if why := scenario.objection(name):
                    raise InputError(f"{self.label}, {name}: {why} Leave {name} out.")
            extensions = (*scenario.problem.extensions, *scenario.extended.operators.values())
            for own in (own for own in extensions if own.integer):
                findings.note(
                    f"Extension {own.name} has integer variables. Its cells have no prices and no exact "
                    "ranges of γ, and their plans need not be unique."
                )
                if not settings.solver.time_limit:
                    findings.warn(
                        f"{self.label}: extension {own.name} has integer variables, which can take hours. "
                        "Set solver.time_limit, at which the best plan so far is kept."
                    )
            if scenario.problem.extensions and settings.places:
                findings.note(
                    "Leave and long weeks are placed without the extensions. Every plan keeps their "
                    "constraints, but another placement might suit them better."
                )
        for scenario in planned[:1]:
            try_measures(scenario)
            for doubt in self.extensions.doubts(settings, scenario.sweep):
                findings.warn(doubt)

    @classmethod
    def from_file(cls, path: Path, overrides: Mapping[str, Any] | None = None) -> "Study":
        return cls(read_settings(path, overrides), path.parent, path)

    @property
    def output(self) -> Path:
        return self.settings.output_folder(self.path)

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out in reading."""
        return self.findings.notes

    @cached_property
    def written(self) -> dict[str, Any]:
        """The study's own value of each swept key."""
        return {
            key: value_at(self.settings, place_of(key, self.settings, ""))
            for key in self.settings.sweep
        }

    @property
    def warnings(self) -> list[str]:
        """What was assumed that could change the answer."""
        return self.findings.warnings

    @property
    def files(self) -> dict[str, Path]:
        """Every input, by its name in the study."""
        code = (file for own in self.extensions.code.values() for file in own.texts)
        names = (*(source.file for source in self.settings.sources), *code)
        return {name: self.folder / name for name in names}

    @property
    def staffings(self) -> list[Scenario]:
        """One scenario for each staff, size and swept value."""
        first = self.scenarios[0].demand
        return [s for s in self.scenarios if s.demand == first and s.sweep.get(REPLICATE, 1) == 1]

    def scenario(
        self,
        demand: str | None = None,
        staff: str | None = None,
        size: int | None = None,
        sweep: Mapping[str, Any] | None = None,
    ) -> Scenario:
        """The first scenario that fits what is given."""
        fitting = self.scenarios
        if unknown := [key for key in sweep or {} if key not in fitting[0].sweep]:
            swept = ", ".join(fitting[0].sweep) or "none"
            raise InputError(f"The study does not sweep {unknown[0]}. Swept keys: {swept}.")
        picks: dict[str, Any] = {"demand": demand, "staff": staff, "size": size}
        if sweep:
            read = varied(self.settings, keys_in(fitting[0].sweep | dict(sweep)), "sweep")[0]
            picks |= {key: read.get(key, value) for key, value in sweep.items()}
        for key, wanted in picks.items():
            if wanted is not None:
                options = dict.fromkeys(plain(s.key[key]) for s in fitting)
                fitting = [
                    s for s in fitting if name_key(plain(s.key[key])) == name_key(plain(wanted))
                ]
                if not fitting:
                    raise InputError(
                        f'The study has no {key} "{plain(wanted)}", only {", ".join(abridged(list(options), 30))}.'
                    )
        return fitting[0]

    def read_demand(self, entry: Demand, needed_from: int | None = None) -> DemandTable:
        """Without the day from which it is needed, a study with timesheets takes one that starts late."""
        if needed_from is None and not all(staff.worked for staff in self.settings.staff):
            needed_from = self.year.first
        names = [column_key(entry.date_column)] if entry.date_column else TIME_COLUMNS

        def read(findings: Findings) -> DemandTable:
            return self.reader.understood(
                entry,
                findings,
                partial(read_demand, entry=entry, year=self.year, needed_from=needed_from),
                names,
            )

        return self.reader.meaning(
            self.reader.key(entry, self.year, needed_from), self.findings, read
        )

    def common_length(self, demands: dict[str, DemandTable]) -> int:
        lengths = {name: table.hours.shape[1] for name, table in demands.items()}
        if len(set(lengths.values())) > 1:
            each = ", ".join(f'"{name}" has {weeks}' for name, weeks in lengths.items())
            self.findings.errors.append(
                f"The demand files differ in weeks: {each}. Set calendar.weeks."
            )
        weeks = max(lengths.values(), default=self.year.length)
        if weeks not in (52, 53) and not self.year.weeks:
            self.findings.note(
                f"The year has {weeks} weeks, as demand ends there. If not, set calendar.weeks."
            )
        for limit in self.settings.rolling_limits:
            if limit.weeks > weeks:
                self.findings.note(
                    f"The rolling limit over {limit.weeks} weeks is longer than the year, "
                    "so it binds only with weeks of the year before."
                )
        return weeks

    def workforce(self, staff: str, settings: Settings) -> Workforce:
        if (
            key := (staff, settings.contract, settings.leave, settings.days)
        ) not in self.workforces:
            found = Findings()
            self.workforces[key] = workforce_of(self.staff_files[staff], *key[1:], found), found
        self.findings.take(self.workforces[key][1])
        return self.workforces[key][0]

    def scenario_of(
        self, demand: Demand, staff: Staff, size: int, swept: Swept, settings: Settings
    ) -> Scenario:
        workforce = self.workforce(staff.name, settings)
        self.findings.raise_errors()
        table = self.demand_table(demand.name, settings, int(swept.get(REPLICATE, 1)))
        problem = assemble(settings, table, workforce, size, self.findings)
        counts = workforce.files.roster.table.counts
        if lost := int(np.count_nonzero(counts) - np.count_nonzero(apportion(counts, size))):
            self.findings.note(
                f"{staff.file}: size {size} leaves no one in {counted(lost, 'row')}."
            )
        costs = costs_of(settings.costs, problem.tasks, self.tasks, self.label)
        fuzzy, tolerances, p0 = settings.fuzzy, Tolerances(), demand.objective_tolerance
        if fuzzy:
            p0 = fuzzy.objective if p0 is None else p0
            p3 = float(fuzzy.demand[:-1]) / 100 if isinstance(fuzzy.demand, str) else fuzzy.demand
            numbers = map(float, (fuzzy.aspiration, p0 or 0, fuzzy.year_max, fuzzy.year_min, p3))
            tolerances = Tolerances._make([*numbers, isinstance(fuzzy.demand, str)])
        staffing = staff.name, size, *keys_in(swept).items()
        problem, extended = self.extensions.tried(problem, settings, tolerances, staffing)
        return Scenario(
            demand.name,
            staff.name,
            size,
            swept,
            settings,
            problem,
            self,
            tolerances,
            p0 is None,
            costs,
            days_of(problem, workforce, table, self.findings),
            extended,
        )

    def unswept(self, scenario: Scenario, key: str) -> Scenario | None:
        """The scenario with `key` as the study itself has it, if that makes sense."""
        values = {other: value for other, value in scenario.sweep.items() if other != key}
        name = scenario.demand, scenario.staff, scenario.size, *values.items()
        if name not in self.variants:
            demand = next(d for d in self.settings.demand if d.name == scenario.demand)
            staff = next(s for s in self.settings.staff if s.name == scenario.staff)
            # No one asked for this scenario, so it must leave no trace.
            findings, self.findings = self.findings, Findings()
            extensions, self.extensions = self.extensions, self.extensions.copy()
            try:
                settings = varied(self.settings, keys_in(values), "sweep")[1]
                found = self.scenario_of(demand, staff, scenario.size, values, settings)
                self.variants[name] = None if self.findings.errors else found
            except (InputError, MustBeApart):
                self.variants[name] = None
            finally:
                self.findings, self.extensions = findings, extensions
        return self.variants[name]
