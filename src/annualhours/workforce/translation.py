"""A workforce's problem is translated here into what the core solves: numbers, and additions.

Leave and history become numbers, namely weekly bounds, the room in each run, and what is left of the
year. Everything else becomes an addition, which comes in by the same door as a user's extension.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from annualhours.core.additions import Addition, FullProblem
from annualhours.core.cell import Request, solve
from annualhours.core.outcome import Outcome
from annualhours.core.pooling import as_modelled
from annualhours.core.problem import HourLimits, Tolerances
from annualhours.core.solvers.options import SolverOptions
from annualhours.core.workers import per_problem
from annualhours.extensions.addition import ExtensionOperator, ExtensionRows
from annualhours.extensions.staff_facts import StaffFacts
from annualhours.text.phrases import abridged
from annualhours.workforce import limits
from annualhours.workforce.account import account
from annualhours.workforce.account.balance import Balance
from annualhours.workforce.account.weekly_overtime import weekly_overtime_of
from annualhours.workforce.costs.spending import spending_of
from annualhours.workforce.costs.temporary import TemporaryStaff
from annualhours.workforce.hedging.expected_shortage import hedging_of
from annualhours.workforce.history.freezing import FrozenWeeks, freeze_weeks
from annualhours.workforce.history.staying_close import StayClose
from annualhours.workforce.obstacles import impossible_contracts
from annualhours.workforce.paper_problem import is_only_the_papers, paper_problem
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.written_terms import WrittenTerms


def solve_cell(
    problem: WorkforceProblem,
    operator: str,
    gamma: float | None,
    tolerances: Tolerances | None,
    options: SolverOptions,
    only_figures: bool = False,
) -> Outcome:
    """Solve one cell. The problem is as the operator sees it: see `Scenario.as_seen_by`."""
    return solve(request_for(problem, operator, gamma, tolerances), options, only_figures)


def request_for(
    problem: WorkforceProblem, operator: str, gamma: float | None, tolerances: Tolerances | None
) -> Request:
    """Return a cell as the core takes it, with the contracts that no plan can keep, if there are any."""
    impossible = impossible_contracts(problem, tolerances or Tolerances())
    obstacle = "\n".join(abridged([f'worker "{who}": {text}' for who, text in impossible], 20))
    return Request(full_problem(problem, tolerances), operator, gamma, tolerances, obstacle or None)


def modelled(problem: WorkforceProblem, tolerances: Tolerances | None, pooled: bool) -> FullProblem:
    """Return the problem as a model gets it, for analyses that need no way back to its workers."""
    return as_modelled(full_problem(problem, tolerances), pooled)[0]


def full_problem(problem: WorkforceProblem, tolerances: Tolerances | None = None) -> FullProblem:
    """Return the paper's problem with its additions. The tolerances decide which bounds are in reach."""
    if tolerances is None or is_only_the_papers(problem):
        return translated(problem, Tolerances())
    return translated(
        problem, Tolerances(year_max=tolerances.year_max, year_min=tolerances.year_min)
    )


@per_problem
def translated(problem: WorkforceProblem, tolerances: Tolerances) -> FullProblem:
    if is_only_the_papers(problem):
        return replace(paper_problem(problem), additions=tuple(extension_additions(problem)))
    held = freeze_weeks(problem)
    additions = (*employment_additions(problem, held), *extension_additions(problem))
    return replace(
        paper_problem(problem),
        limits=limits_ahead(problem, held, tolerances),
        shares=paper_problem(held).shares,
        additions=additions,
    )


def limits_ahead(
    problem: WorkforceProblem, held: WorkforceProblem, tolerances: Tolerances
) -> HourLimits:
    """Return what leave and history leave of the limits. `held` is the problem with its weeks frozen.

    An annual bound that is out of reach gives way to the nearest total, and then has no tolerance.
    """
    written = paper_problem(problem).limits
    room = written.rolling_room.copy()
    for place, limit in enumerate(written.rolling):
        room[:, place] = limits.rolling_room(held, limit)
    annual = limits.annual_limits(held, tolerances)
    floor = np.where(annual.under, annual.most, problem.limits.year_min)
    ceiling = np.where(annual.over, annual.fewest, problem.limits.year_max)
    return replace(
        written,
        year_min=floor - account.counted_so_far(problem),
        year_max=ceiling - problem.worked_this_year,
        rolling_room=room,
        soft_year_min=~annual.under,
        soft_year_max=~annual.over,
    )


def employment_additions(problem: WorkforceProblem, held: WorkforceProblem) -> Iterator[Addition]:
    """Yield the additions that the problem needs. Their tie-breaks are taken in this order."""
    if held is not problem:
        bounds = paper_problem(held).limits
        yield FrozenWeeks(problem.previous.frozen_weeks, bounds.week_min, bounds.week_max)
    if overtime := weekly_overtime_of(held):
        yield overtime
    if problem.limits.balance_min is not None:
        yield Balance(*limits.balance_in_reach(held))
    if problem.previous.hours is not None or problem.previous.by_task is not None:
        yield StayClose(problem.previous.hours, problem.previous.by_task)
    if costs := problem.goal.costs:
        yield TemporaryStaff(costs.temporary_max, costs.temporary_efficiency)
    if priced := hedging_of(held) or spending_of(problem):
        yield priced
    yield WrittenTerms(problem)


def extension_additions(problem: WorkforceProblem) -> Iterator[Addition]:
    """Yield the constraints of the problem's extensions, and then its operator if that is an extension's."""
    worked = problem.history.worked[:, problem.this_year]
    staff = StaffFacts(problem.limits.year_min, problem.limits.year_max, worked, problem.further)
    for extension in problem.extensions:
        yield ExtensionRows(extension, staff)
    if problem.goal.operator:
        yield ExtensionOperator(problem.goal.operator, staff)
