"""What the solve of one cell gives."""

from dataclasses import dataclass, field

from annualhours.core.arrays import Floats

OPTIMAL, INFEASIBLE, TIME_LIMIT = "optimal", "infeasible", "time-limit"
FEASIBLE = "feasible"  # a plan with integer variables, in hand at the time limit


PLANNED = OPTIMAL, FEASIBLE


@dataclass(frozen=True)
class Outcome:
    status: str
    solver: str
    message: str | None = None
    hours: Floats | None = None  # per person, by worker, task and week ahead
    figures: dict[str, float] = field(default_factory=dict)
    temporary: Floats | None = None  # hours, by task and week ahead
    seconds_shared: float = 0  # of steps that another cell had taken already
