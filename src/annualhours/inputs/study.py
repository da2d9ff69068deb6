"""A study: its settings and tables, read and checked against each other, as scenarios to solve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from annualhours.errors import Findings, InputError
from annualhours.inputs import plan_file
from annualhours.inputs.availability import apply_week_bounds, read_absences
from annualhours.inputs.demand import TIME_COLUMNS, DemandTable, read_demand
from annualhours.inputs.files import Grid, frame_grid, read_grids
from annualhours.inputs.hours import HoursTable, history, history_span, read_hours
from annualhours.inputs.settings import Demand, Settings, Source, Staff, name_key
from annualhours.inputs.staff import StaffTable, apportion, read_staff
from annualhours.inputs.study_file import read_settings
from annualhours.inputs.table import Table, did_you_mean, find_table
from annualhours.problem import Floats, Problem, RollingLimit, SolverOptions, Tolerances

if TYPE_CHECKING:
    import pandas as pd

MOST_HOURS_VARIABLES = 20_000_000


@dataclass(frozen=True, eq=False)
class Scenario:
    """One demand pattern, staff and size: what `solve` and its companions take."""

    demand: str
    staff: str
    size: int
    problem: Problem = field(repr=False)
    study: "Study" = field(repr=False)
    tolerances: Tolerances = field(repr=False)
    automatic: bool = field(repr=False)  # P0 comes from the crisp plan

    @property
    def key(self) -> dict[str, Any]:
        return {"demand": self.demand, "staff": self.staff, "size": self.size}

    @property
    def solver(self) -> SolverOptions:
        return SolverOptions(**self.study.settings.solver.model_dump())


@dataclass(frozen=True)
class Workforce:
    """A staff entry's tables, over the timeline."""

    table: StaffTable
    lead: int
    availability: Floats
    week_bounds: dict[str, Floats]
    worked: Floats
    previous: HoursTable | None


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

        demands: dict[str, DemandTable] = {}
        for demand in settings.demand:
            with findings.collecting():
                keys = [demand.date_column] if demand.date_column else TIME_COLUMNS
                table = self.table(demand, keys, or_dated=not demand.date_column)
                demands[demand.name] = read_demand(table, demand, settings.calendar)
        weeks = self.common_length(demands)
        tasks = {name_key(task) for table in demands.values() for task in table.tasks}
        workforces = {}
        for staff in settings.staff:
            with findings.collecting():
                workforces[staff.name] = self.workforce(staff, tasks, weeks)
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
                    with findings.collecting():
                        problem = self.problem(demands[demand.name], staff, workforce, size)
                        self.scenarios.append(self.scenario_of(demand, staff, problem))
        findings.raise_errors()

    @classmethod
    def from_file(cls, path: Path, overrides: Mapping[str, Any] | None = None) -> "Study":
        return cls(read_settings(path, overrides), path.parent, path)

    @property
    def output(self) -> Path:
        return Path(self.settings.output or f"results/{self.path.stem if self.path else 'study'}")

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

    def scenario(
        self, demand: str | None = None, staff: str | None = None, size: int | None = None
    ) -> Scenario:
        """The first scenario that fits what is given."""
        fitting = self.scenarios
        for key, wanted in (("demand", demand), ("staff", staff), ("size", size)):
            if wanted is not None:
                options = dict.fromkeys(str(s.key[key]) for s in fitting)
                fitting = [s for s in fitting if name_key(str(s.key[key])) == name_key(str(wanted))]
                if not fitting:
                    raise InputError(
                        f'The study has no {key} "{wanted}", only {", ".join(options)}.'
                    )
        return fitting[0]

    def grids(self, source: Source, path: Path | None = None) -> list[Grid]:
        if source.file in self.frames:
            return [frame_grid(self.frames[source.file], source.file)]
        return read_grids(path or self.folder / source.file, source, self.findings)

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
                    f"The rolling limit over {limit.weeks} weeks is longer than the year, so it binds only with weeks of the year before."
                )
        return weeks

    def workforce(self, entry: Staff, tasks: set[str], weeks: int) -> Workforce:
        calendar, findings = self.settings.calendar, self.findings
        staff = self.staff_tables[entry.name] = read_staff(
            self.table(entry), self.settings.contract, tasks
        )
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
                if not any(week >= span.stop for _, week in previous.weekly):
                    raise InputError(
                        f"{previous.label}: has no hours for these workers in the weeks to plan."
                    )
        return Workforce(staff, 1 - span.start, availability, bounds, hours, previous)

    def problem(
        self, demand: DemandTable, entry: Staff, workforce: Workforce, size: int
    ) -> Problem:
        """Tasks take the staff table's order and spelling, so the demand's layout changes nothing."""
        staff, settings = workforce.table, self.settings
        rows = {name_key(task): j for j, task in enumerate(demand.tasks)}
        tasks = [task for task in staff.efficiency if name_key(task) in rows]
        counts = apportion(staff.counts, size)
        variables = (len(counts) if settings.solver.pool else size) * demand.hours.size
        if variables > MOST_HOURS_VARIABLES:
            raise InputError(
                f"{staff.label}: workers × tasks × weeks comes to {variables:,} at size {size:,}; "
                f"the limit is {MOST_HOURS_VARIABLES:,}."
            )
        for task in tasks:
            if not counts @ staff.efficiency[task]:
                raise InputError(
                    f'{staff.label}: at size {size}, no one is left who can do "{task}".'
                )
        problem = Problem(
            workers=tuple(staff.workers),
            tasks=tuple(tasks),
            counts=counts,
            efficiency=np.column_stack([staff.efficiency[task] for task in tasks]),
            demand=demand.hours[[rows[name_key(task)] for task in tasks]]
            * (size / staff.counts.sum() if entry.scale_demand else 1),
            availability=workforce.availability,
            week_min=workforce.week_bounds["week_min"] * workforce.availability,
            week_max=workforce.week_bounds["week_max"] * workforce.availability,
            year_min=staff.bounds["year_min"],
            year_max=staff.bounds["year_max"],
            worked=workforce.worked,
            lead=workforce.lead,
            rolling_limits=tuple(RollingLimit(r.weeks, r.average) for r in settings.rolling_limits),
            alpha=settings.objective.alpha,
            equal_shortage=settings.objective.equal_shortage,
        )
        if workforce.previous:
            problem = with_previous(problem, workforce.previous)
        present = np.flatnonzero(counts)
        return problem if counts.all() else problem.take(present, counts[present])

    def scenario_of(self, demand: Demand, staff: Staff, problem: Problem) -> Scenario:
        fuzzy, tolerances, p0 = self.settings.fuzzy, Tolerances(), demand.objective_tolerance
        if fuzzy:
            p0 = fuzzy.objective if p0 is None else p0
            p3 = float(fuzzy.demand[:-1]) / 100 if isinstance(fuzzy.demand, str) else fuzzy.demand
            numbers = map(float, (fuzzy.aspiration, p0 or 0, fuzzy.year_max, fuzzy.year_min, p3))
            tolerances = Tolerances._make([*numbers, isinstance(fuzzy.demand, str)])
        return Scenario(
            demand.name, staff.name, problem.size, problem, self, tolerances, p0 is None
        )


def with_previous(problem: Problem, plan: HoursTable) -> Problem:
    shape = len(problem.workers), range(problem.weeks[0], problem.weeks[-1] + 1)
    weekly, by_task = plan.array(*shape), None
    if plan.by_task:
        given = np.stack([plan.array(*shape, task) for task in problem.tasks], axis=1)
        by_task = np.nan_to_num(given) + 0 * weekly[:, None, :]
    return replace(problem, previous=weekly, previous_by_task=by_task)


def match_tasks(demand: DemandTable, staff: StaffTable, findings: Findings) -> None:
    """Every task needs someone who can do it, and every worker a task."""
    efficiency = {name_key(task): values for task, values in staff.efficiency.items()}
    able = np.zeros(len(staff.workers), dtype=bool)
    faults = len(findings.errors)
    for task, place in zip(demand.tasks, demand.places, strict=True):
        if (values := efficiency.get(name_key(task))) is None:
            hint = (
                did_you_mean(task, staff.headings)
                or " If it is not a task, list the real ones under the key tasks."
            )
            findings.errors.append(
                f'{place}: no one can do "{task}": {staff.label} has no such column.{hint}'
            )
        elif staff.readable and not staff.counts @ values:
            findings.errors.append(
                f'{place}: no one can do "{task}": its column in {staff.label} has no efficiency above 0.'
            )
        else:
            able |= values > 0
    for key in sorted(demand.text_columns.keys() & staff.numeric_columns):
        findings.errors.append(
            f"{demand.text_columns[key]}: is a task in {staff.label}, but holds few or no numbers."
        )
    if len(findings.errors) == faults:
        for i in np.flatnonzero(~able & (staff.counts > 0) & staff.readable).tolist():
            findings.errors.append(
                f"{staff.place(i)}: can do none of the tasks. Give an efficiency above 0, or remove the row."
            )
