"""A study's extensions, tried on each scenario before any job starts."""

import json
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from annualhours.core.additions import Formulation
from annualhours.core.algebra.program import spans_of
from annualhours.core.building import build
from annualhours.core.problem import Tolerances
from annualhours.errors import Findings, InputError
from annualhours.extensions.extension import Code, Extension
from annualhours.extensions.symmetry import first_unlike
from annualhours.study.extension_files import place_of, read_extension
from annualhours.study.keys.settings import Settings
from annualhours.workforce.operator_names import HEDGED, OPERATORS
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import full_problem

# Why an analysis cannot keep an extension's constraints.
NEEDS_LINEAR = {
    "levers": "compares many solves, whose gaps would hide the differences",
    "tradeoff": "traces a curve that is convex only without them",
    "gamma_ranges": "needs a linear program",
    HEDGED: "is compared with many more solves, each of which would need a time limit",
}
MOVES_TASKS = {
    "stress": "assigns the tasks anew in each sampled year",
    "tradeoff": "assigns the tasks anew for its even baseline",
    "baseline": "assigns the tasks anew",
}


class Extended(NamedTuple):
    """What a scenario has of the extensions, beside the constraints that its problem carries."""

    operators: dict[str, Extension] = {}  # noqa: RUF012  (never changed)
    measuring: tuple[Extension, ...] = ()
    on_tasks: tuple[str, ...] = ()  # those whose rows hold hours by task


def objection(name: str, problem: WorkforceProblem, extended: Extended) -> str | None:
    """Why this analysis or operator cannot be had."""
    whole = [own.name for own in problem.extensions if own.integer]
    if whole and name in NEEDS_LINEAR:
        return f"extension {whole[0]} has integer variables, and {name} {NEEDS_LINEAR[name]}."
    if extended.on_tasks and name in MOVES_TASKS:
        return f"extension {extended.on_tasks[0]} limits hours by task, and {name} {MOVES_TASKS[name]}."
    return None


class MustBeApart(Exception):
    """The staff has to be read again, with a row for each person."""


class Extensions:
    def __init__(self, settings: Settings, folder: Path, label: str, findings: Findings) -> None:
        self.label = label
        self.code: dict[str, Code] = {}
        for name, entry in settings.extensions.items():
            with findings.collecting():
                self.code[name] = read_extension(folder, entry["file"])
        findings.raise_errors()
        self.owners = self.owners_of_operators(settings)
        modelling = {name for name, code in self.code.items() if "constraints" in code.names}
        modelling |= {self.owners[name] for name in settings.operators if name in self.owners}
        self.pooling = {name for name in modelling if self.code[name].names.get("POOLS")}
        self.apart = self.pooling != modelling
        self.stepped_aside: list[str] = []
        self.compared: set[object] = set()

    def owners_of_operators(self, settings: Settings) -> dict[str, str]:
        owners: dict[str, str] = {}
        for name, code in self.code.items():
            for operator in code.names.get("OPERATORS", {}):
                if operator.lower() in (own.lower() for own in (*OPERATORS, *owners)):
                    raise InputError(
                        f"{place_of(code, 'OPERATORS')}: the name {operator} is used twice for an operator."
                    )
                owners[operator] = name
        for operator in (own for own in settings.operators if own not in OPERATORS):
            if operator not in owners:
                known = ", ".join([*OPERATORS, *owners])
                raise InputError(f"{self.label}, operators: {operator} is not one of {known}.")
            if not settings.gammas:
                raise InputError(
                    f"{self.label}: {operator} needs the key gammas, with at least one value."
                )
        return owners

    def copy(self) -> "Extensions":
        twin = copy(self)
        twin.pooling, twin.stepped_aside = set(self.pooling), []
        return twin

    def at(self, name: str, settings: Settings) -> Extension:
        own = {key: value for key, value in settings.extensions[name].items() if key != "file"}
        return Extension(
            name, self.code[name], json.dumps(own, sort_keys=True), name in self.pooling
        )

    def having(self, function: str, settings: Settings) -> Iterator[Extension]:
        return (
            self.at(name, settings) for name, code in self.code.items() if function in code.names
        )

    def tried(
        self,
        problem: WorkforceProblem,
        settings: Settings,
        tolerances: Tolerances,
        staffing: object,
    ) -> tuple[WorkforceProblem, Extended]:
        """The problem with its constraints. Pooling is tested once for each `staffing`."""
        if not (self.code and len(problem.weeks)):
            return problem, Extended()
        # Integers are allowed in the trial, which finds out whether there are any.
        constraining = tuple(
            own._replace(integer=True) for own in self.having("constraints", settings)
        )
        trial, models = replace(problem, extensions=constraining), []
        compare = staffing not in self.compared
        if constraining:
            models.append(self.model_of(trial, None, compare))
            constraining = tuple(
                own._replace(integer=has_integers(models, own.name)) for own in constraining
            )
        operators = {}
        for name in (own for own in settings.operators if own in self.owners):
            own, soft = self.at(self.owners[name], settings), tolerances if settings.fuzzy else None
            ends = (
                own._replace(integer=True, operator=(name, gamma))
                for gamma in {min(settings.gammas), max(settings.gammas)}
            )
            built = [self.model_of(trial.with_goal(operator=end), soft, compare) for end in ends]
            operators[name] = own._replace(integer=has_integers(built, own.name))
            models += built
        if not self.apart and any(model.lp.integer.any() for model in models):
            self.apart = True
            raise MustBeApart
        self.compared.add(staffing)
        on_tasks = tuple(dict.fromkeys(name for model in models for name in owners_on_tasks(model)))
        extended = Extended(operators, tuple(self.having("measures", settings)), on_tasks)
        return replace(problem, extensions=constraining) if constraining else problem, extended

    def model_of(
        self, problem: WorkforceProblem, tolerances: Tolerances | None, compare: bool
    ) -> Formulation:
        """A fault may come only from pooling, as where a person is named. So it is tried apart first."""
        involved = {own.name for own in problem.all_extensions}
        try:
            full = full_problem(problem.with_previous(frozen_weeks=0), tolerances)
            model = build(full, tolerances)
            pools = compare and involved <= self.pooling and not model.lp.integer.any()
            unlike = first_unlike(full, tolerances) if pools else None
        except InputError as error:
            if not involved <= self.pooling:
                raise
            raise self.step_aside(
                involved, f"it fails on pooled workers ({str(error).rstrip('.')})"
            ) from None
        if unlike:
            labels = model.lp.row_labels + model.lp.column_labels
            owners = {own.owner for own in labels if own.name == unlike and own.owner}
            raise self.step_aside(
                owners or involved, f"{unlike} does not treat identical workers alike"
            )
        return model

    def step_aside(self, names: set[str], why: str) -> MustBeApart:
        self.pooling -= names
        self.apart = True
        places = " or ".join(place_of(self.code[name], "POOLS") for name in sorted(names))
        self.stepped_aside.append(f"{places}: POOLS is True, but {why}. Everyone is planned apart.")
        return MustBeApart()

    def doubts(self, settings: Settings, varied: Iterable[str]) -> Iterator[str]:
        """Once every scenario is tried."""
        yield from self.stepped_aside
        swept = [key.split(".")[1:3] for key in varied if key.startswith("extensions.")]
        for name, code in self.code.items():
            given = [
                *settings.extensions[name],
                *(own[-1].split("[")[0] for own in swept if own[0] == name),
            ]
            if unread := [
                key for key in dict.fromkeys(given) if key not in {"file", *code.settings_read}
            ]:
                yield f"{self.label}, extensions.{name}: {code.file} never reads {', '.join(unread)}."


def has_integers(models: list[Formulation], owner: str) -> bool:
    return any(
        labels.owner == owner and model.lp.integer[columns].any()
        for model in models
        for labels, columns in spans_of(model.lp.column_labels)
    )


def owners_on_tasks(model: Formulation) -> Iterator[str]:
    columns = model.task_hours.columns[model.task_hours.weights != 0]
    for labels, rows in zip(model.lp.row_labels, model.lp.blocks, strict=True):
        if labels.owner and np.isin(rows.matrix.indices, columns).any():
            yield labels.owner
