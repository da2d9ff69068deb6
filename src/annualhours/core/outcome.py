"""The outcome of one cell: its status and, if it has one, its plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from annualhours.core.arrays import Floats

OPTIMAL, INFEASIBLE, TIME_LIMIT = "optimal", "infeasible", "time-limit"
FEASIBLE = "feasible"  # a plan with integer variables, which was in hand at the time limit
PLANNED = OPTIMAL, FEASIBLE

Figures = dict[str, float]
Values = TypeVar("Values")


class Variable(NamedTuple, Generic[Values]):
    """This array of an addition's own variables is saved with the plan."""

    owner: str
    name: str
    axes: dict[int, int]  # which of its axes run over workers, tasks and weeks
    values: Values  # the variables in a model, and numbers in a plan


@dataclass(frozen=True)
class Outcome:
    """A cell without a plan has no `hours`, and a message that says why."""

    status: str
    solver: str
    message: str | None = None
    hours: Floats | None = None  # per person, by worker, task and week
    figures: Figures = field(default_factory=dict)
    supplies: Mapping[str, Floats] = field(default_factory=dict)  # hours, by task and week
    cover: Floats | None = None  # the demand that staff and supplies can meet, by task and week
    seconds_shared: float = 0  # spent on steps that another cell had taken already
    variables: tuple[Variable[Floats], ...] = ()
    rests_on_stopped: bool = False  # its P_0 came from a crisp solve that was stopped

    @property
    def stopped(self) -> bool:
        """Return whether a limit on the solver may have changed the outcome."""
        return self.status in (FEASIBLE, TIME_LIMIT) or self.rests_on_stopped
