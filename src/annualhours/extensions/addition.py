"""A user's extension comes into the model as an addition, like all else that is not the paper's."""

from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation, IntegerChoice, Operator, Steps
from annualhours.core.algebra.program import Linear
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.errors import Misuse
from annualhours.extensions import interface
from annualhours.extensions.extension import Extension
from annualhours.extensions.integers.search import choose_integers
from annualhours.extensions.staff_facts import StaffFacts


@dataclass(frozen=True, eq=False)
class ExtensionRows(Addition):
    """This adds the variables, rows and supply of an extension's `constraints`."""

    extension: Extension
    staff: StaffFacts

    def add_to(self, model: Formulation) -> None:
        shown = interface.Model(self.extension, model, self.staff)
        self.extension.call(self.extension.code.names["constraints"], shown)

    @property
    def pools(self) -> bool:
        return self.extension.pools and not self.extension.integer

    @property
    def has_integers(self) -> bool:
        return self.extension.integer

    def choose_integers(
        self, model: Formulation, steps: Steps, settings: SolveSettings
    ) -> IntegerChoice:
        return choose_integers(model, steps, settings)


@dataclass(frozen=True, eq=False)
class ExtensionOperator(ExtensionRows):
    """This adds one of an extension's operators at one γ, with any rows that the operator brings."""

    @property
    def name(self) -> str:
        assert self.extension.operator
        return self.extension.operator[0]

    def add_to(self, model: Formulation) -> None:
        extension = self.extension
        assert extension.operator

        def checked(returned: object) -> tuple[Linear, ...]:
            goals, model.minimises = interface.objectives_of(returned)
            if extension.minimises not in (None, model.minimises):
                raise Misuse(f"{self.name} must either always minimise or always maximise")
            return goals

        shown = interface.Model(extension, model, self.staff)
        gamma = extension.operator[1:] * extension.code.takes_gamma(self.name)
        function = extension.code.names["OPERATORS"][self.name]
        model.objectives = extension.call(function, shown, *gamma, then=checked)

    @property
    def operator(self) -> Operator:
        sign = -1 if self.extension.minimises else 1
        return Operator(lambda model, _: model.objectives, sign=sign, scale=objective_scale)

    @property
    def if_unbounded(self) -> str:
        return (
            f"{self.extension.code.file}: the objective of {self.name} has no "
            f"{'minimum' if self.extension.minimises else 'maximum'}. Give its variables bounds, or check its sign."
        )


def objective_scale(model: Formulation) -> float:
    """Bring an objective's largest weight to that of Z, since an extension's may be in any unit."""
    largest = max(np.abs(goal.weights).max(initial=0) for goal in model.objectives)
    return model.problem.cost_scale / (float(largest) or 1)
