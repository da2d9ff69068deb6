"""Work for a solver: what each piece depends on, and the folder that holds it."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from annualhours.core.operators import CRISP, HEDGED, PRICED, has_gamma
from annualhours.core.problem import Tolerances
from annualhours.fingerprints.checksums import checksum
from annualhours.pipeline.data_checksums import days_checksum, problem_checksum
from annualhours.results.schemas import LEAVE_TABLE, LONG_WEEKS_TABLE, PLACEMENT_TABLE
from annualhours.study.study import Scenario
from annualhours.text.phrases import plain
from annualhours.text.slugs import key_slug, slug
from annualhours.workforce.problem import WorkforceProblem, without_extensions

Uses = dict[str, Any]
# Windows refuses paths of over 260 characters, and Snakemake keeps a record named after each whole path.
LONGEST_FOLDER = 40 if sys.platform == "win32" else 200


def scenario_uses(scenario: Scenario, fuzzy: bool) -> Uses:
    """Threads, the log and the limits of time are left out: none changes a finished result."""
    solver = scenario.solver
    return {
        "demand": scenario.demand,
        "staff": scenario.staff,
        "size": scenario.size,
        "problem": problem_checksum(scenario.problem),
        "solver": [solver.name, solver.pool, *solver.options],
        "fuzzy": fuzzy and scenario.tolerances._asdict() | {"automatic": scenario.automatic},
    }


def plainest(scenario: Scenario, uses: Callable[[Scenario], Uses]) -> Scenario:
    """Without the swept keys that make no difference, so that equal work shares a folder."""
    own = uses(scenario)
    for key in scenario.study.settings.sweep:
        if (plainer := scenario.study.unswept(scenario, key)) and uses(plainer) == own:
            scenario = plainer
    return scenario


def folder_of(scenario: Scenario) -> str:
    name = f"{slug(scenario.demand)}.{slug(scenario.staff)}.{scenario.size}"
    values = "".join(
        f".{key_slug(key)}-{plain(value).replace(' ', '').replace('%', 'pc').replace('+', '')}"
        for key, value in sorted(scenario.sweep.items())
    )
    options = name + values, f"{name}.{slug(values)}", f"{name[:20]}.{slug(name + values)[-10:]}"
    return next(own for own in options if len(own) <= LONGEST_FOLDER)


@dataclass(frozen=True)
class Task:
    """Work for a solver."""

    scenario: Scenario

    @property
    def fuzzy(self) -> bool:
        return False

    @property
    def has_integers(self) -> bool:
        return False

    @property
    def solves(self) -> int:
        """About how many models of that size it solves."""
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
    def plainest(self) -> Scenario:
        shared = plainest(self.scenario, self.uses_at) if self.shares_folders else self.scenario
        return replace(shared, sweep=shared.identity)

    @property
    def shares_folders(self) -> bool:
        return True

    @cached_property
    def folder(self) -> str:
        return folder_of(self.plainest)

    @cached_property
    def crisp(self) -> "list[Cell]":
        """The cell that sets P0, where that is automatic."""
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
        """About how many its model has."""
        problem = self.scenario.problem
        copies = np.ones_like(problem.counts) if self.scenario.solver.pool else problem.counts
        return int(((problem.efficiency > 0).sum(axis=1) + 3) @ copies) * len(problem.weeks)


@dataclass(frozen=True)
class Placing(Task):
    """Of a scenario's leave."""

    def uses_at(self, scenario: Scenario) -> Uses:
        problem = problem_checksum(without_extensions(scenario.problem))
        own = {"problem": problem, "solver": None, "summer": scenario.problem.leave.summer}
        if (early := scenario.problem.leave.early) is not None:
            own["early"] = checksum(early.tobytes())
        return super().uses_at(scenario) | own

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
        """Finding the plainest scenario of each cell of a large grid would take longer than solving it."""
        return self.scenario.settings.plans

    def seen(self, problem: WorkforceProblem) -> WorkforceProblem:
        """The problem with this cell's operator, if that is an extension's."""
        return self.scenario.with_operator(problem, self.operator, self.gamma)

    def uses_at(self, scenario: Scenario) -> Uses:
        uses = super().uses_at(scenario)
        if self.operator in PRICED:
            uses["costs"] = scenario.costs
        if self.operator == HEDGED:
            uses["errors"] = scenario.as_seen_by(HEDGED, scenario.problem).goal.errors
        if own := scenario.extended.operators.get(self.operator):
            uses["extension"] = repr(own)
        if scenario.problem.has_integers or (own and own.integer):
            uses["gap"] = scenario.solver.gap
        if scenario.days:  # its folder holds its days too
            uses["days"] = days_checksum(scenario.days)
        return uses

    @property
    def allowed(self) -> Tolerances:
        return self.scenario.allowed(self.operator)

    @cached_property
    def neighbours(self) -> "list[Cell]":
        """Earlier cells that may well have the same plan: the last, and each end of another operator's γ."""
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


def option_name(operator: str, gamma: float | None) -> str:
    return operator if gamma is None else f"{operator}-{gamma!r}"


def cells_of(scenario: Scenario) -> list[Cell]:
    scenario.refuse_if_over()
    settings = scenario.settings
    return [
        Cell(scenario, operator, gamma)
        for operator in settings.operators
        for gamma in (settings.gammas if has_gamma(operator) else [None])
    ]
