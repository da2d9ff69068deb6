"""A study's extensions are tried on each scenario before any job starts."""

import json
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from pathlib import Path

import numpy as np

from annualhours.core.additions import Formulation
from annualhours.core.algebra.program import spans_of
from annualhours.core.building import build
from annualhours.core.outcome import Variable
from annualhours.core.problem import Tolerances
from annualhours.errors import InputError
from annualhours.extensions.extension import Code, Extension
from annualhours.extensions.interface import SUPPLIED
from annualhours.extensions.staff_facts import FurtherColumns
from annualhours.findings import Findings
from annualhours.study.contracted_staff import Workforce
from annualhours.study.extension_files import place_of, read_extension
from annualhours.study.extension_limits import Extended
from annualhours.study.keys.settings import Settings
from annualhours.workforce.operator_names import OPERATORS
from annualhours.workforce.problem import WorkforceProblem


class ReadStaffAgain(Exception):
    """The staff has to be read again, with a row for each person or with a further column."""


class Extensions:
    """This holds the code of a study's extensions, and what has been found out about them."""

    def __init__(self, settings: Settings, folder: Path, label: str, findings: Findings) -> None:
        self.label = label
        self.code: dict[str, Code] = {}
        for name, entry in settings.extensions.items():
            with findings.collecting():
                self.code[name] = read_extension(folder, entry["file"])
        findings.raise_errors()
        self.owners = self.owners_of_operators(settings)
        # These change the model, and do not only measure its plans.
        self.modelling = {name for name, code in self.code.items() if "constraints" in code.names}
        self.modelling |= {self.owners[name] for name in settings.operators if name in self.owners}
        self.pooling = {name for name in self.modelling if self.code[name].names.get("POOLS")}
        self.apart = self.pooling != self.modelling
        self.stepped_aside: list[str] = []
        self.compared: set[object] = set()

    def owners_of_operators(self, settings: Settings) -> dict[str, str]:
        """Return the extension that defines each operator, and check that the study's are all known."""
        owners: dict[str, str] = {}
        for name, code in self.code.items():
            for operator in code.names.get("OPERATORS", {}):
                if operator.lower() in map(str.lower, (*OPERATORS, *owners)):
                    raise InputError(
                        f"{place_of(code, 'OPERATORS')}: the name {operator} is used twice for an operator."
                    )
                owners[operator] = name
        for operator in (name for name in settings.operators if name not in OPERATORS):
            if operator not in owners:
                known = ", ".join([*OPERATORS, *owners])
                raise InputError(f"{self.label}, operators: {operator} is not one of {known}.")
            if self.code[owners[operator]].takes_gamma(operator) and not settings.gammas:
                raise InputError(
                    f"{self.label}: {operator} needs the key gammas, with at least one value."
                )
        return owners

    @property
    def columns(self) -> tuple[str, ...]:
        """Return the headings of the staff table that the extensions have asked for so far."""
        asked = (heading for code in self.code.values() for heading in code.reads.columns)
        return tuple(dict.fromkeys(asked))

    def close(self) -> None:
        """End the trials. A file or column that an extension first reads after this is not followed."""
        for code in self.code.values():
            code.reads.closed = True

    def copy(self) -> "Extensions":
        twin = copy(self)
        twin.pooling, twin.stepped_aside = set(self.pooling), []
        return twin

    def at(self, name: str, settings: Settings) -> Extension:
        """Return an extension with the settings that it has in one scenario."""
        given = {key: value for key, value in settings.extensions[name].items() if key != "file"}
        return Extension(
            name, self.code[name], json.dumps(given, sort_keys=True), name in self.pooling
        )

    def having(self, function: str, settings: Settings) -> tuple[Extension, ...]:
        """Return the extensions that define this function."""
        return tuple(
            self.at(name, settings) for name, code in self.code.items() if function in code.names
        )

    def tried(
        self,
        problem: WorkforceProblem,
        workforce: Workforce,
        settings: Settings,
        tolerances: Tolerances,
        staffing: object,
    ) -> tuple[WorkforceProblem, Extended]:
        """Return the problem with the extensions' constraints, and what else the trial has shown.

        Pooling is tested once for each `staffing`.
        """
        if not (self.code and len(problem.weeks)):
            return problem, Extended()
        rows, further = workforce.rows_of(problem), workforce.files.roster.further
        problem = replace(
            problem, further=FurtherColumns.of({k: v[rows] for k, v in further.items()})
        )
        compare = staffing not in self.compared

        # Integers are allowed in the trial, which finds out whether there are any.
        constraining = [one._replace(integer=True) for one in self.having("constraints", settings)]
        trial = replace(problem, extensions=tuple(constraining))
        models = [self.model_of(trial, None, compare)] if constraining else []
        constraining = [
            one._replace(integer=has_integers(models, one.name)) for one in constraining
        ]
        operators = {}
        for name in (name for name in settings.operators if name in self.owners):
            operators[name], built = self.tried_operator(name, trial, settings, tolerances, compare)
            models += built
        if not self.apart and any(model.lp.integer.any() for model in models):
            self.apart = True
            raise ReadStaffAgain
        self.compared.add(staffing)
        extended = found_in(models)._replace(
            operators=operators, measuring=self.having("measures", settings)
        )
        return replace(problem, extensions=tuple(constraining)), extended

    def tried_operator(
        self,
        name: str,
        trial: WorkforceProblem,
        settings: Settings,
        tolerances: Tolerances,
        compare: bool,
    ) -> tuple[Extension, list[Formulation]]:
        """Build an operator's model at each end of γ, and return its extension with what that has shown."""
        extension = self.at(self.owners[name], settings)
        ends: list[float | None] = [None]
        if extension.code.takes_gamma(name):
            ends = [*sorted({min(settings.gammas), max(settings.gammas)})]
        models = []
        for gamma in ends:
            at_end = trial.with_goal(
                operator=extension._replace(integer=True, operator=(name, gamma))
            )
            models.append(self.model_of(at_end, tolerances if settings.fuzzy else None, compare))
            extension = extension._replace(minimises=models[-1].minimises)
        return extension._replace(integer=has_integers(models, extension.name)), models

    def model_of(
        self, problem: WorkforceProblem, tolerances: Tolerances | None, compare: bool
    ) -> Formulation:
        """Build the model. A fault may come only from pooling, as where a person is named, so try apart too."""
        # These load the solvers, which a study without extensions can be read without.
        from annualhours.extensions.symmetry import first_unlike
        from annualhours.workforce.translation import full_problem

        involved = {extension.name for extension in problem.all_extensions}
        full = full_problem(problem.with_previous(frozen_weeks=0), tolerances)
        try:
            model = build(full, tolerances)
            pools = compare and involved <= self.pooling and not model.lp.integer.any()
            unlike = first_unlike(full, tolerances) if pools else None
        except InputError as error:
            self.ask_for_columns(problem)
            if not involved <= self.pooling:
                raise
            why = f"it fails on pooled workers ({str(error).rstrip('.')})"
            raise self.step_aside(involved, why) from None
        self.ask_for_columns(problem)  # the extension may have caught the fault of a missing one
        if unlike:
            blocks = model.lp.row_labels + model.lp.column_labels
            owners = {labels.owner for labels in blocks if labels.name == unlike and labels.owner}
            raise self.step_aside(
                owners or involved, f"{unlike} does not treat identical workers alike"
            )
        return model

    def ask_for_columns(self, problem: WorkforceProblem) -> None:
        """Raise ReadStaffAgain if an extension has asked for a column that the problem lacks."""
        if len(self.columns) > len(problem.further.words):
            raise ReadStaffAgain from None

    def step_aside(self, names: set[str], why: str) -> ReadStaffAgain:
        """Give up pooling, since these extensions do not allow it after all."""
        self.pooling -= names
        self.apart = True
        places = " or ".join(place_of(self.code[name], "POOLS") for name in sorted(names))
        self.stepped_aside.append(f"{places}: POOLS is True, but {why}. Everyone is planned apart.")
        return ReadStaffAgain()

    def doubts(self, settings: Settings, varied: Iterable[str]) -> Iterator[str]:
        """Yield the warnings that can be given once every scenario is tried."""
        yield from self.stepped_aside
        swept = [key.split(".")[1:3] for key in varied if key.startswith("extensions.")]
        for name, code in self.code.items():
            given = [
                *settings.extensions[name],
                *(key[-1].split("[")[0] for key in swept if key[0] == name),
            ]
            if unread := [
                key for key in dict.fromkeys(given) if key not in {"file", *code.reads.settings}
            ]:
                yield f"{self.label}, extensions.{name}: {code.file} never reads {', '.join(unread)}."


def has_integers(models: list[Formulation], owner: str) -> bool:
    return any(
        labels.owner == owner and model.lp.integer[columns].any()
        for model in models
        for labels, columns in spans_of(model.lp.column_labels)
    )


def found_in(models: list[Formulation]) -> Extended:
    """Return which extensions limit hours by task and supply cover in these models, and their variables."""
    on_tasks = (owner for model in models for owner in owners_on_tasks(model))
    supplying = (model.supplies[SUPPLIED].owner for model in models if SUPPLIED in model.supplies)
    variables = {
        saved[:2]: Variable(*saved[:3], np.broadcast_to(0.0, saved.values.shape))
        for model in models
        for saved in model.variables
    }
    return Extended(
        on_tasks=tuple(dict.fromkeys(on_tasks)),
        supplying=tuple(dict.fromkeys(supplying)),
        variables=tuple(variables.values()),
    )


def owners_on_tasks(model: Formulation) -> Iterator[str]:
    """Yield the extension of each block of rows that holds hours by task."""
    columns = model.task_hours.columns[model.task_hours.weights != 0]
    for labels, rows in zip(model.lp.row_labels, model.lp.blocks, strict=True):
        if labels.owner and np.isin(rows.matrix.indices, columns).any():
            yield labels.owner
