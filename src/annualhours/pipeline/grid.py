"""The grid lists all of a study's work for a solver: its placings, cells, batches and analyses."""

from dataclasses import dataclass
from functools import cached_property

from annualhours.analyses import ANALYSES
from annualhours.core.operators import CRISP
from annualhours.pipeline.batches import Member, batches_of, members_of
from annualhours.pipeline.folders import Uses
from annualhours.pipeline.tasks import Cell, Task, cells_of
from annualhours.study.scenario import Scenario
from annualhours.study.study import Study


@dataclass(frozen=True)
class Part(Task):
    """A part answers one analysis for one scenario."""

    name: str

    @property
    def fuzzy(self) -> bool:
        return ANALYSES[self.name].fuzzy

    def cells_at(self, scenario: Scenario) -> list[Cell]:
        """Return the cells of a scenario that this analysis reads."""
        return [cell for cell in cells_of(scenario) if ANALYSES[self.name].reads(cell.operator)]

    @cached_property
    def cells(self) -> list[Cell]:
        return self.cells_at(self.scenario)

    @property
    def stored_cells(self) -> list[Cell]:
        """Return the cells that it reads from files. Where no plans are kept, it solves them itself."""
        return self.cells if self.scenario.settings.plans else []

    @property
    def reads_crisp(self) -> bool:
        return self.scenario.settings.plans and super().reads_crisp

    def uses_at(self, scenario: Scenario) -> Uses:
        cells = {cell.option: cell.uses for cell in self.cells_at(scenario)}
        uses = {"analysis": ANALYSES[self.name].uses(scenario), "cells": list(cells.items())}
        return super().uses_at(scenario) | uses

    @property
    def wildcards(self) -> dict[str, str]:
        return {"scenario": self.folder, "analysis": self.name}


class JobGrid:
    """A grid has each scenario's `cells` and `parts`, and in `tasks` the work of each folder once.

    With `plans: false`, the cells are `members` of `batches`, and become tasks only if their files are asked for.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.swept = [list(scenario.sweep.items()) for scenario in study.scenarios]
        self.costs = [scenario.costs for scenario in study.scenarios]
        self.measuring = [
            measure for scenario in study.scenarios for measure in scenario.extended.measuring
        ]
        self.cells: list[Cell] = []
        self.members: list[Member] = []
        self.parts: dict[str, list[Part]] = {}
        self.gathered: dict[str, list[Task]] = {}  # by the table that joins their files
        self.tasks: dict[tuple[str, ...], Task] = {}  # each after those that it needs
        for scenario in study.scenarios:
            cells = cells_of(scenario) if study.settings.plans else []
            self.cells += cells
            self.members += () if cells else members_of(scenario)
            placing = Task(scenario).placing
            for name in placing[0].tables if placing else ():
                self.gathered.setdefault(name, []).extend(placing)
            parts = [Part(scenario, name) for name, a in ANALYSES.items() if a.asked(scenario)]
            for part in parts:
                self.parts.setdefault(part.name, []).append(part)
                self.gathered.setdefault(part.name, []).append(part)
            self.add(*placing, *cells, *parts)
        self.batches = list(batches_of(self.members)) if self.members else []
        self.add(*self.batches)

    def add(self, *tasks: Task) -> None:
        """Add the tasks that no folder has yet, each after the crisp cell that it needs."""
        for task in tasks:
            for needed in (*task.crisp, task):
                self.tasks.setdefault(tuple(needed.wildcards.values()), needed)

    @cached_property
    def folders(self) -> dict[Scenario, str]:
        """Return the folder of each scenario's cells in a study that keeps no plans."""
        return {scenario: Cell(scenario, CRISP).folder for scenario in self.study.scenarios}

    def task(self, *name: str) -> Task | None:
        """Return the task that has these values of its wildcards, or None if the study has none."""
        if name not in self.tasks and self.members:
            for scenario, folder in self.folders.items():
                if folder == name[0]:
                    self.add(*cells_of(scenario))
        return self.tasks.get(name)
