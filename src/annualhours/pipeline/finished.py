"""A finished cell's plan, for the commands that hand it out."""

from pathlib import Path
from typing import Any

from annualhours.handout.plan import Handout, hand_out
from annualhours.pipeline import receipts
from annualhours.pipeline.grid import Cell
from annualhours.pipeline.judge import joint_checksum
from annualhours.pipeline.stored import CELL_FILES, placed, stored
from annualhours.problem import Problem, Tolerances


def receipt_of(cell: Cell, output: Path) -> dict[str, Any]:
    """Empty unless the cell's files are whole, and answer the study as it is now."""
    receipt = receipts.read(receipts.place(output, "cell", cell.folder, cell.option))
    files = [output / cell.path / file for file in CELL_FILES]
    whole = receipts.vouches(receipt, files, cell.scenario.solver.time_limit)
    for placing in cell.placing:  # the plan must rest on the leave that is there now
        leave = list(map(str, placing.files(output)))
        whole = whole and receipt.get("inputs") == joint_checksum(leave)
    return receipt if whole and receipts.has_same_data(receipt, cell.uses) else {}


def stored_handout(cell: Cell, output: Path, step: float) -> Handout:
    """Of a cell that has a plan."""
    scenario, outcome, problem = cell.scenario, stored(cell, output), placed(cell, output)
    assert outcome.hours is not None and isinstance(problem, Problem)
    tolerances = scenario.tolerances if cell.fuzzy else Tolerances()
    problem = problem.priced(scenario.costs, outcome.temporary)
    return hand_out(problem, scenario.workforce, outcome.hours, tolerances, step, cell.key)
