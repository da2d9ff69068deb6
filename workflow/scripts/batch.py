"""Solve many cells, and keep only their figures. Those that an earlier batch has are not solved again."""

import json
import time
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from annualhours.core.operators import CRISP
from annualhours.core.outcome import TIME_LIMIT
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline import batches
from annualhours.pipeline.batches import Batch, Member
from annualhours.pipeline.stored import Facts, outcome_in, placed
from annualhours.pipeline.tasks import Task
from annualhours.results.store import write_rows
from annualhours.study.results import measures_of, result_of, row_of
from annualhours.study.solving import Solves
from annualhours.workforce.problem import WorkforceProblem


def uses(batch: Batch) -> dict[str, Any]:
    return batch.uses


def run(batch: Batch, output: Path, path: Path, solver: SolverOptions, code: str) -> Facts:
    rows = batches.known(output, code, (own.key for own in batch.members), solver.time_limit)
    reused = len(rows)
    for scenario, group in groupby(batch.members, lambda member: member.scenario):
        members = list(group)
        if all(member.key in rows for member in members):
            continue
        ready = placed(Task(scenario), output)
        # What is worked out for a problem lives as long as it does, so each gets a copy that can go.
        solves = Solves(
            scenario, replace(ready) if isinstance(ready, WorkforceProblem) else ready, solver
        )
        for member in sorted(members, key=lambda own: own.operator != CRISP):
            if member.key not in rows:
                rows[member.key] = solved(solves, member) | {"key": member.key, "code": code}
            elif member.operator == CRISP:
                solves.crisp = outcome_in(rows[member.key])
    write_rows(path, [rows[member.key] for member in batch.members], batches.ROWS)
    return {"solved": len(rows) - reused, "reused": reused}


def solved(solves: Solves, member: Member) -> dict[str, Any]:
    scenario, operator, gamma, _ = member
    cell, start = scenario.key | {"operator": operator, "gamma": gamma}, time.perf_counter()
    outcome = solves.outcome(operator, gamma)
    seconds = time.perf_counter() - start + outcome.seconds_shared
    problem, split = (
        solves.problem(operator, gamma, outcome),
        solves.split(operator, gamma, outcome),
    )
    row = cell | row_of(problem, outcome, split) | {"seconds": seconds}
    if scenario.extended.measuring:
        result = result_of(scenario, cell, problem, outcome, split)
        row["measures"] = json.dumps(measures_of(scenario, result))
    if solves.was_cut_short(operator, outcome) or (split and split.status == TIME_LIMIT):
        row["stopped_at"] = solves.options.time_limit
    return row
