"""A study: its settings and tables, read and checked against each other, as scenarios to solve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from annualhours.errors import Findings, InputError
from annualhours.inputs import plan_file
from annualhours.inputs.assembly import Workforce, assemble, match_tasks
from annualhours.inputs.availability import apply_week_bounds, read_absences
from annualhours.inputs.demand import TIME_COLUMNS, DemandTable, read_demand
from annualhours.inputs.files import Grid, frame_grid, read_grids
from annualhours.inputs.hours import HoursTable, history, history_span, read_hours
from annualhours.inputs.keys import name_key
from annualhours.inputs.settings import Contract, Demand, Settings, Source, Staff
from annualhours.inputs.staff import StaffTable, read_staff
from annualhours.inputs.study_file import read_settings
from annualhours.inputs.sweep import Swept, combinations, varied
from annualhours.inputs.table import Table, find_table
from annualhours.phrases import counted, plain, spans
from annualhours.problem import Problem, SolverOptions, Tolerances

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
    problem: Problem = field(repr=False)
    study: "Study" = field(repr=False)
    tolerances: Tolerances = field(repr=False)
    automatic: bool = field(repr=False)  # P0 comes from the crisp plan

    @property
    def key(self) -> dict[str, Any]:
        return {"demand": self.demand, "staff": self.staff, "size": self.size, **self.sweep}

    @property
    def solver(self) -> SolverOptions:
        return SolverOptions(**self.settings.solver.model_dump())


class Study:
    """Reads everything at once, and raises one InputError with every fault."""

    def __init__(
        self,
        settings: Settings,
        folder: Path,
        path: Path | None = None,
        frames: "Mapping[str, pd.DataFrame] | None" = None,
    ) -> None:
        """`frames` stand in for the files of the same name."""
        self.settings, self.folder, self.path, self.frames = settings, folder, path, frames or {}
        self.findings = findings = Findings()
        self.staff_tables: dict[str, StaffTable] = {}
        self.scenarios: list[Scenario] = []
        self.known_grids: dict[Any, list[Grid]] = {}
        self.workforces: dict[tuple[str, Contract], Workforce] = {}
        self.variants: dict[Any, Scenario | None] = {}
        swept = combinations(settings, str(path or "study"))

        self.demands = demands = dict[str, DemandTable]()
        for demand in settings.demand:
            with findings.collecting():
                keys = [demand.date_column] if demand.date_column else TIME_COLUMNS
                table = self.table(demand, keys, or_dated=not demand.date_column)
                demands[demand.name] = read_demand(table, demand, settings.calendar)
        self.weeks = self.common_length(demands)
        self.tasks = {name_key(task) for table in demands.values() for task in table.tasks}
        workforces = {}
        for staff in settings.staff:
            with findings.collecting():
                workforces[staff.name] = self.workforce(staff, swept[0][1].contract)
        for demand_table in demands.values():
            for workforce in workforces.values():
                match_tasks(demand_table, workforce.table, findings)
        for name in settings.published.model_dump().values() if settings.published else ():
            if not (folder / name).is_file():
                findings.errors.append(f"{name}: no such file (looked for {folder / name}).")
        findings.raise_errors()

        for demand in settings.demand:
            for staff in settings.staff:
                workforce = workforces[staff.name]
                for size in staff.sizes or [int(workforce.table.counts.sum())]:
                    for values, own in swept:
                        with findings.collecting():
                            self.scenarios.append(
                                self.scenario_of(demand, staff, size, values, own)
                            )
        findings.raise_errors()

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

    @property
    def files(self) -> dict[str, Path]:
        """Every input, by its name in the study."""
        sources = [
            *self.settings.demand,
            *(s for staff in self.settings.staff for s in staff.sources),
        ]
        return {source.file: self.folder / source.file for source in sources}

    @property
    def staffings(self) -> list[Scenario]:
        """One scenario for each staff, size and swept value."""
        return [s for s in self.scenarios if s.demand == self.scenarios[0].demand]

    def scenario(
        self,
        demand: str | None = None,
        staff: str | None = None,
        size: int | None = None,
        sweep: Mapping[str, Any] | None = None,
    ) -> Scenario:
        """The first scenario that fits what is given."""
        fitting = self.scenarios
        if unknown := [key for key in sweep or {} if key not in self.settings.sweep]:
            swept = ", ".join(self.settings.sweep) or "none"
            raise InputError(f"The study does not sweep {unknown[0]}. Swept keys: {swept}.")
        picks: dict[str, Any] = {"demand": demand, "staff": staff, "size": size}
        if sweep:
            read = varied(self.settings, fitting[0].sweep | dict(sweep), "sweep")[0]
            picks |= {key: read[key] for key in sweep}
        for key, wanted in picks.items():
            if wanted is not None:
                options = dict.fromkeys(plain(s.key[key]) for s in fitting)
                fitting = [
                    s for s in fitting if name_key(plain(s.key[key])) == name_key(plain(wanted))
                ]
                if not fitting:
                    raise InputError(
                        f'The study has no {key} "{plain(wanted)}", only {", ".join(options)}.'
                    )
        return fitting[0]

    def grids(self, source: Source, path: Path | None = None) -> list[Grid]:
        if source.file in self.frames:
            return [frame_grid(self.frames[source.file], source.file)]
        if (known := (path, source.file, source.sheet, source.encoding)) not in self.known_grids:
            self.known_grids[known] = read_grids(
                path or self.folder / source.file, source, self.findings
            )
        return self.known_grids[known]

    def table(
        self, source: Source, keys: Sequence[str] = ("worker",), or_dated: bool = False
    ) -> Table:
        return find_table(self.grids(source), source, keys, self.findings, or_dated)

    def plan(
        self, source: Source, grids: list[Grid], staff: StaffTable, strict: bool
    ) -> HoursTable:
        plan_file.check_calendar(source, grids, self.settings.calendar)
        table = find_table(
            grids, plan_file.with_default_sheet(source, grids), ["worker"], self.findings
        )
        return read_hours(table, staff, self.settings.calendar.start, strict)

    def common_length(self, demands: dict[str, DemandTable]) -> int:
        lengths = {name: table.hours.shape[1] for name, table in demands.items()}
        if len(set(lengths.values())) > 1:
            each = ", ".join(f'"{name}" has {weeks}' for name, weeks in lengths.items())
            self.findings.errors.append(
                f"The demand files differ in weeks: {each}. Set calendar.weeks."
            )
        weeks = max(lengths.values(), default=self.settings.calendar.weeks or 52)
        if weeks not in (52, 53) and not self.settings.calendar.weeks:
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

    def workforce(self, entry: Staff, contract: Contract) -> Workforce:
        if (entry.name, contract) not in self.workforces:
            self.workforces[entry.name, contract] = self.read_workforce(entry, contract)
        return self.workforces[entry.name, contract]

    def read_workforce(self, entry: Staff, contract: Contract) -> Workforce:
        calendar, findings, weeks = self.settings.calendar, self.findings, self.weeks
        staff = read_staff(self.table(entry), contract, self.tasks)
        self.staff_tables.setdefault(entry.name, staff)
        worked, previous, span = None, None, range(1, 1)
        with findings.collecting():
            if entry.worked:
                table = self.table(entry.worked)
                given = read_hours(
                    table, staff, calendar.start, blank="is blank. Write 0 for a week not worked."
                )
                span = history_span(given, weeks)
                worked = given if table.sound else None
        timeline = range(span.start, weeks + 1)
        availability = np.ones((len(staff.workers), len(timeline)))
        bounds = {
            name: staff.bounds[name][:, None] * availability for name in ("week_min", "week_max")
        }
        hours = np.zeros((len(staff.workers), len(span)))
        with findings.collecting():
            if entry.absences:
                availability = read_absences(self.table(entry.absences), staff, calendar, timeline)
        with findings.collecting():
            if entry.week_bounds:
                apply_week_bounds(self.table(entry.week_bounds), staff, calendar, timeline, bounds)
        with findings.collecting():
            if worked:
                hours = history(worked, staff, span, availability)
        with findings.collecting():
            if entry.previous_plan:
                previous = self.plan(
                    entry.previous_plan, self.grids(entry.previous_plan), staff, strict=False
                )
                lacking = sorted(
                    set(range(span.stop, weeks + 1)) - {week for _, week in previous.weekly}
                )
                if len(lacking) > weeks - span.stop:
                    raise InputError(
                        f"{previous.label}: has no hours for these workers in the weeks to plan."
                    )
                if lacking:
                    findings.note(
                        f"{previous.label}: has no week {spans(lacking)}, so hours there are free to move."
                    )
        net = {name: bound * availability for name, bound in bounds.items()}
        return Workforce(staff, 1 - span.start, availability, net, hours, previous)

    def scenario_of(
        self, demand: Demand, staff: Staff, size: int, swept: Swept, settings: Settings
    ) -> Scenario:
        workforce = self.workforce(staff, settings.contract)
        problem = assemble(settings, self.demands[demand.name], staff, workforce, size)
        if lost := int(np.count_nonzero(workforce.table.counts)) - len(problem.workers):
            self.findings.note(
                f"{staff.file}: size {size} leaves no one in {counted(lost, 'row')}."
            )
        fuzzy, tolerances, p0 = settings.fuzzy, Tolerances(), demand.objective_tolerance
        if fuzzy:
            p0 = fuzzy.objective if p0 is None else p0
            p3 = float(fuzzy.demand[:-1]) / 100 if isinstance(fuzzy.demand, str) else fuzzy.demand
            numbers = map(float, (fuzzy.aspiration, p0 or 0, fuzzy.year_max, fuzzy.year_min, p3))
            tolerances = Tolerances._make([*numbers, isinstance(fuzzy.demand, str)])
        return Scenario(
            demand.name, staff.name, size, swept, settings, problem, self, tolerances, p0 is None
        )

    def unswept(self, scenario: Scenario, key: str) -> Scenario | None:
        """The scenario with `key` as the study itself has it, if that makes sense."""
        values = {other: value for other, value in scenario.sweep.items() if other != key}
        name = scenario.demand, scenario.staff, scenario.size, *values.items()
        if name not in self.variants:
            demand = next(d for d in self.settings.demand if d.name == scenario.demand)
            staff = next(s for s in self.settings.staff if s.name == scenario.staff)
            findings, self.findings = self.findings, Findings()  # no one asked for this scenario
            try:
                settings = varied(self.settings, values, "sweep")[1]
                found = self.scenario_of(demand, staff, scenario.size, values, settings)
                self.variants[name] = None if self.findings.errors else found
            except InputError:
                self.variants[name] = None
            finally:
                self.findings = findings
        return self.variants[name]
