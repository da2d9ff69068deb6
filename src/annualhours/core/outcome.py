"""The outcome of one cell: its status and, if it has one, its plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from annualhours.core.arrays import Floats

OPTIMAL, INFEASIBLE, TIME_LIMIT = "optimal", "infeasible", "time-limit"
FEASIBLE = "feasible"  # a plan with integer variables, which was in hand at the time limit
PLANNED = OPTIMAL, FEASIBLE

Figures = dict[str, float]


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
