"""Some steps cannot keep an extension's constraints, or count its supply. They are refused, with the reason."""

from typing import NamedTuple

from annualhours.core.arrays import Floats
from annualhours.core.outcome import Variable
from annualhours.extensions.extension import Extension
from annualhours.workforce.operator_names import HEDGED
from annualhours.workforce.problem import WorkforceProblem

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
CANNOT_COUNT_SUPPLY = {
    "stress": "cannot tell what that would be in a sampled year",
    HEDGED: "cannot tell what that would be if the forecast is wrong",
    "tradeoff": "cannot tell what that would be in the even weeks of its baseline",
    "baseline": "cannot tell what that would be in even weeks",
    "days": "cannot tell on which day of the week it falls",
    "export": "rounds the hours, which can change the supply, and has no place to show it",
}
NEEDS_NO_COLUMNS = {"levers": "tries new hires, who have no value in it"}


class Extended(NamedTuple):
    """This is what a scenario has of the extensions, beside the constraints that its problem carries."""

    operators: dict[str, Extension] = {}  # noqa: RUF012  (never changed)
    measuring: tuple[Extension, ...] = ()
    on_tasks: tuple[str, ...] = ()  # the extensions whose rows hold hours by task
    supplying: tuple[str, ...] = ()  # those that supply cover
    variables: tuple[Variable[Floats], ...] = ()  # all at 0, to try the measures on


def objection(name: str, problem: WorkforceProblem, extended: Extended) -> str | None:
    """Return why the analysis, operator or step of this name cannot be had, or None if it can."""
    integer = [extension.name for extension in problem.extensions if extension.integer]
    if integer and name in NEEDS_LINEAR:
        return f"extension {integer[0]} has integer variables, and {name} {NEEDS_LINEAR[name]}."
    if extended.supplying and name in CANNOT_COUNT_SUPPLY:
        return f"extension {extended.supplying[0]} supplies cover, and {name} {CANNOT_COUNT_SUPPLY[name]}."
    if extended.on_tasks and name in MOVES_TASKS:
        return f"extension {extended.on_tasks[0]} limits hours by task, and {name} {MOVES_TASKS[name]}."
    if problem.extensions and problem.further.words and name in NEEDS_NO_COLUMNS:
        heading = problem.further.words[0][0]
        return f'an extension reads the staff\'s column "{heading}", and {name} {NEEDS_NO_COLUMNS[name]}.'
    return None
