"""A task is a piece of work for a solver. It knows what it depends on, and where its files are."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from annualhours.core.operators import CRISP
from annualhours.core.outcome import Outcome
from annualhours.core.problem import Problem, Tolerances
from annualhours.core.solvers.options import SolverOptions
from annualhours.fingerprints.checksums import checksum
from annualhours.pipeline.data_checksums import arrays_checksum, days_checksum, problem_checksum
from annualhours.pipeline.folders import Uses, folder_of, without_irrelevant_sweep_keys
from annualhours.results import cell_records, records
from annualhours.results.schemas import LEAVE_TABLE, LONG_WEEKS_TABLE, PLACEMENT_TABLE
from annualhours.results.store import read_table
from annualhours.study.scenario import Scenario
from annualhours.study.solving import Solves, time_off_metadata
from annualhours.workforce.operator_names import HEDGED, PRICED
from annualhours.workforce.paper_problem import is_only_the_papers, paper_problem
from annualhours.workforce.problem import WorkforceProblem, without_extensions
from annualhours.workforce.translation import full_problem

# The core translates no problem itself. One that is not only the paper's rests on this code too.
TRANSLATION = "annualhours.workforce.translation"
PLACING = ("annualhours.workforce.leave.placing", "annualhours.workforce.days.data")
EXTENSIONS = "annualhours.extensions.addition"


def scenario_uses(scenario: Scenario, fuzzy: bool) -> Uses:
    """Return what a solve depends on. Threads, the log and limits of time change no finished result."""
    solver = scenario.solver
    return {
        "demand": scenario.demand,
        "staff": scenario.staff,
        "size": scenario.size,
        "problem": problem_checksum(scenario.problem),
        "solver": [solver.name, solver.pool, *solver.options],
        "fuzzy": fuzzy and scenario.tolerances._asdict() | {"automatic": scenario.automatic},
    }


@dataclass(frozen=True)
class Task:
    """This is one job's work on one scenario."""

    scenario: Scenario

    @property
    def fuzzy(self) -> bool:
        return False

    @property
    def has_integers(self) -> bool:
        return False

    @property
    def solves(self) -> int:
        """Return about how many models it solves."""
        return 1

    @property
    def wildcards(self) -> dict[str, str]:
        raise NotImplementedError

    def uses_at(self, scenario: Scenario) -> Uses:
        return scenario_uses(scenario, self.fuzzy)

    @cached_property
    def uses(self) -> Uses:
        return self.uses_at(self.scenario)

    @cached_property
    def folder_scenario(self) -> Scenario:
        """Return the scenario after which the task's folder is named."""
        scenario = self.scenario
        if self.shares_folders:
            scenario = without_irrelevant_sweep_keys(scenario, self.uses_at)
        return replace(scenario, sweep=scenario.identity)

    @property
    def shares_folders(self) -> bool:
        return True

    @cached_property
    def folder(self) -> str:
        return folder_of(self.folder_scenario)

    @cached_property
    def crisp(self) -> "list[Cell]":
        """Return the cell that sets P0, where that is automatic."""
        return [Cell(self.scenario, CRISP)] if self.reads_crisp else []

    @property
    def reads_crisp(self) -> bool:
        return self.fuzzy and self.scenario.automatic

    @cached_property
    def placing(self) -> "list[Placing]":
        return (
            [Placing(self.scenario)]
            if self.scenario.settings.places and not isinstance(self, Placing)
            else []
        )

    @cached_property
    def variables(self) -> int:
        """Return about how many variables its model has."""
        problem = self.scenario.problem
        copies = np.ones_like(problem.counts) if self.scenario.solver.pool else problem.counts
        return int(((problem.efficiency > 0).sum(axis=1) + 3) @ copies) * len(problem.weeks)

    @property
    def stopped(self) -> dict[str, float | None]:
        """Return the fact for a receipt by which another time limit tries the job again."""
        return {"stopped_at": self.scenario.solver.time_limit}

    def placed(self, output: Path) -> WorkforceProblem | Outcome:
        """Return the problem with the leave that an earlier job placed, or why that job could not."""
        problem = self.scenario.problem
        if not self.placing:
            return problem
        found = records.placement_of(problem, *map(read_table, self.placing[0].files(output)))
        placed = found.applied(problem)
        return self.scenario.fitted(placed) if isinstance(placed, WorkforceProblem) else placed

    def solving(self, output: Path, options: SolverOptions) -> Solves:
        """Return the scenario ready to solve, with the leave and the crisp cell of earlier jobs."""
        crisp = next((cell.stored_figures(output) for cell in self.crisp), None)
        return Solves(self.scenario, self.placed(output), options, crisp)


@dataclass(frozen=True)
class Placing(Task):
    """This places a scenario's leave, and chooses its long weeks."""

    def uses_at(self, scenario: Scenario) -> Uses:
        problem = problem_checksum(without_extensions(scenario.problem))
        uses = {"problem": problem, "solver": None, "summer": scenario.problem.leave.summer}
        if (early := scenario.problem.leave.early) is not None:
            uses["early"] = checksum(early.tobytes())
        return super().uses_at(scenario) | uses

    @property
    def wildcards(self) -> dict[str, str]:
        return {"scenario": self.folder, "analysis": LEAVE_TABLE}

    @property
    def tables(self) -> list[str]:
        return [
            LEAVE_TABLE,
            PLACEMENT_TABLE,
            *[LONG_WEEKS_TABLE] * bool(self.scenario.settings.long_weeks),
        ]

    def files(self, output: Path) -> list[Path]:
        return [output / "parts" / self.folder / f"{name}.parquet" for name in self.tables]


@dataclass(frozen=True)
class Cell(Task):
    """This solves a scenario with one operator at one γ."""

    operator: str
    gamma: float | None = None

    @property
    def fuzzy(self) -> bool:
        return self.scenario.settings.softens(self.operator)

    @property
    def has_integers(self) -> bool:
        return self.seen(self.scenario.problem).has_integers

    @property
    def shares_folders(self) -> bool:
        """Share none in a large grid, where finding out which cells are equal takes longer than solving them."""
        return self.scenario.settings.plans

    def seen(self, problem: WorkforceProblem) -> WorkforceProblem:
        """Return the problem with this cell's operator, if that is an extension's."""
        return self.scenario.with_operator(problem, self.operator, self.gamma)

    def uses_at(self, scenario: Scenario) -> Uses:
        uses = super().uses_at(scenario)
        if self.operator in PRICED:
            uses["costs"] = scenario.costs
        if self.operator == HEDGED:
            uses["errors"] = scenario.as_seen_by(HEDGED, scenario.problem).goal.errors
        if extension := scenario.extended.operators.get(self.operator):
            uses["extension"] = repr(extension)
        if scenario.problem.has_integers or (extension and extension.integer):
            uses["gap"] = scenario.solver.gap
        if scenario.days:  # its folder holds its days too
            uses["days"] = days_checksum(scenario.days)
        return uses

    @property
    def arrays(self) -> Problem:
        """Return the cell's problem in the paper's symbols, before any leave is placed."""
        return paper_problem(self.scenario.problem)

    @property
    def rests_on(self) -> Uses:
        """Return what the plan depends on beside `uses` and the core: its arrays, and further modules."""
        scenario = self.scenario
        if self.operator in PRICED or not is_only_the_papers(scenario.problem):
            time_off = repr(time_off_metadata(scenario, scenario.problem)).encode()
            modules = [TRANSLATION, *PLACING * scenario.settings.places]
            return {"time_off": checksum(time_off), "modules": sorted(modules)}
        extended = scenario.problem.extensions or self.operator in scenario.extended.operators
        arrays = arrays_checksum(full_problem(scenario.problem))
        return {"arrays": arrays, "modules": [EXTENSIONS] if extended else []}

    def stored_figures(self, output: Path) -> Outcome:
        """Return the outcome that the cell's job has stored, without its plan."""
        row = read_table(output / self.path / "result.parquet").to_pylist()[0]
        return cell_records.outcome_in(row)

    @property
    def allowed(self) -> Tolerances:
        return self.scenario.allowed(self.operator)

    @cached_property
    def neighbours(self) -> "list[Cell]":
        """Return earlier cells that may well have the same plan: the last, and each end of another operator's γ."""
        cells = cells_of(self.scenario)
        cells = cells[: cells.index(self)] if self in cells else []
        return [
            cell
            for n, cell in enumerate(cells)
            if n in (0, len(cells) - 1)
            or not cells[n - 1].operator == cell.operator == cells[n + 1].operator
        ]

    @property
    def option(self) -> str:
        return option_name(self.operator, self.gamma)

    @property
    def wildcards(self) -> dict[str, str]:
        return {"scenario": self.folder, "option": self.option}

    @property
    def path(self) -> str:
        return f"cells/{self.folder}/{self.option}"

    @property
    def key(self) -> dict[str, Any]:
        return self.scenario.key | {"operator": self.operator, "gamma": self.gamma}

    @property
    def key_in_folder(self) -> dict[str, Any]:
        """Return the key that its files bear, which lacks the swept keys that make no difference."""
        return self.folder_scenario.key | {"operator": self.operator, "gamma": self.gamma}


def option_name(operator: str, gamma: float | None) -> str:
    return operator if gamma is None else f"{operator}-{gamma!r}"


def cells_of(scenario: Scenario) -> list[Cell]:
    scenario.refuse_if_over()
    settings = scenario.settings
    return [
        Cell(scenario, operator, gamma)
        for operator in settings.operators
        for gamma in scenario.gammas_of(operator)
    ]
