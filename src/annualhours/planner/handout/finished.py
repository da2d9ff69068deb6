"""This fetches a finished cell's plan, for the commands that hand it out."""

from pathlib import Path
from typing import Any

from annualhours.core.outcome import PLANNED, Outcome
from annualhours.pipeline import receipts
from annualhours.pipeline.judge import joint_checksum
from annualhours.pipeline.stored import CELL_FILES, DAY_FILES, stored, stored_days
from annualhours.pipeline.tasks import Cell
from annualhours.planner.handout.plan import Handout, hand_out
from annualhours.study.solving import Solves, with_leave_placed
from annualhours.workforce.days.split import Split
from annualhours.workforce.problem import WorkforceProblem


def receipt_of(cell: Cell, output: Path) -> dict[str, Any]:
    """Return a cell's receipt, or an empty one unless its files are whole and answer the study as it is now."""
    receipt = receipts.read(receipts.place(output, "cell", cell.folder, cell.option))
    files = [output / cell.path / file for file in CELL_FILES]
    # The extensions' variables, which follow these files, are not handed out.
    receipt |= {"files": receipt.get("files", [])[: len(files)]}
    whole = receipts.vouches(receipt, files, cell.scenario.solver.time_limit)
    for placing in cell.placing:  # the plan must rest on the leave that is there now
        leave = list(map(str, placing.files(output)))
        whole = whole and receipt.get("inputs") == joint_checksum(leave)
    if whole and cell.scenario.days and receipt["status"] in PLANNED:
        of_days = receipts.read(receipts.place(output, "days", cell.folder, cell.option))
        split = [output / cell.path / file for file in DAY_FILES]
        whole = (
            receipts.vouches(of_days, split, cell.scenario.solver.time_limit)
            and of_days.get("plan") == receipt["files"]
        )
        receipt = receipt | {name: of_days.get(name) for name in ("status", "message")}
    return receipt if whole and receipts.has_same_data(receipt, cell.uses) else {}


def solved_handout(cell: Cell, step: float) -> Handout | Outcome | Split:
    """Solve a cell again, for a study that keeps no plans. Return its hand-out, or why it has none."""
    scenario = cell.scenario
    option = (cell.operator, cell.gamma)
    solves = Solves(scenario, with_leave_placed(scenario), scenario.solver)
    outcome = solves.outcome(*option)
    split = solves.split(*option, outcome)
    if outcome.hours is None or (split and split.hours is None):
        return split or outcome
    problem = solves.problem(*option, outcome)
    return hand_out(scenario, problem, outcome.hours, cell.allowed, step, cell.key, split)


def stored_handout(cell: Cell, output: Path, step: float) -> Handout:
    """Return the hand-out of a cell whose plan is among the results."""
    scenario = cell.scenario
    outcome = stored(cell, output)
    problem = cell.placed(output)
    assert outcome.hours is not None and isinstance(problem, WorkforceProblem)
    problem = cell.seen(problem).as_planned(scenario.costs, outcome)
    split = stored_days(cell, output) if scenario.days else None
    return hand_out(scenario, problem, outcome.hours, cell.allowed, step, cell.key, split)
