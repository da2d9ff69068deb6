"""A user's extension comes into the model as an addition, like all else that is not the paper's."""

from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation, Operator
from annualhours.extensions import interface
from annualhours.extensions.extension import Extension
from annualhours.extensions.interface import StaffFacts


@dataclass(frozen=True, eq=False)
class ExtensionRows(Addition):
    """This adds the variables and rows of an extension's `constraints`."""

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


@dataclass(frozen=True, eq=False)
class ExtensionOperator(ExtensionRows):
    """This adds one of an extension's operators at one γ, with any rows that the operator brings."""

    def add_to(self, model: Formulation) -> None:
        assert self.extension.operator
        name, gamma = self.extension.operator
        function = self.extension.code.names["OPERATORS"][name]
        shown = interface.Model(self.extension, model, self.staff)
        model.objectives = self.extension.call(function, shown, gamma, then=interface.objectives_of)

    @property
    def operator(self) -> Operator:
        return Operator(lambda model, _: model.objectives, has_gamma=True, scale=objective_scale)

    @property
    def if_unbounded(self) -> str:
        assert self.extension.operator
        return (
            f"{self.extension.code.file}: the objective of {self.extension.operator[0]} has no maximum. "
            "Give its variables bounds, or check its sign."
        )


def objective_scale(model: Formulation) -> float:
    """Bring an objective's largest weight to that of Z, since an extension's may be in any unit."""
    largest = max(np.abs(goal.weights).max(initial=0) for goal in model.objectives)
    return model.problem.cost_scale / (float(largest) or 1)
