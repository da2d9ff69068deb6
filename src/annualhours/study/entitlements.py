"""This gives a problem what is left of each person's leave, and the rules that placing it must keep."""

import numpy as np

from annualhours.core.arrays import Flags, Floats, trailing
from annualhours.findings import Findings
from annualhours.reading.absences.kinds import HOLIDAY, WISH
from annualhours.reading.keys.terms import Leave
from annualhours.reading.keys.year import Year
from annualhours.reading.tables.headings import quoted
from annualhours.study.attendance import Attendance
from annualhours.study.contracted_staff import Workforce
from annualhours.text.phrases import counted
from annualhours.workforce.leave.rules import open_weeks, usable_starts
from annualhours.workforce.problem import LeaveRules, WorkforceProblem

SETTLING = 28  # days from the start of an employment, in which leave is avoided
LEAST = 0.01  # of a week; less is not worth placing


def with_entitlements(
    problem: WorkforceProblem, leave: Leave, workforce: Workforce, findings: Findings
) -> WorkforceProblem:
    """Return the problem with the leave that is left to place, and the rules and wishes for placing it."""
    days = workforce.days
    left = (workforce.terms.entitlement - workforce.terms.booked).round(6)
    wishes = days.by_week(days.away[WISH])[:, problem.ahead].round(9)
    early = settling_in(problem, workforce)
    rules = leave_rules(problem, leave, days)
    problem = problem.with_previous(leave=workforce.inherited.proposed).with_leave(
        rules=rules,
        left=np.where(left >= LEAST, left, 0),
        wishes=wishes if wishes.any() else None,
        prefer=leave.prefer and days.year.span(leave.prefer.first, leave.prefer.last),
        summer=summer(days.year),
        early=early if early.any() else None,
    )
    assert problem.leave.left is not None
    room = open_weeks(problem).sum(axis=1) * 1.0
    for i in np.flatnonzero((problem.leave.left > room) & staying(problem, days))[:10]:
        findings.warn(
            f"{workforce.files.roster.place(problem.workers[i])}: has {counted(left[i], 'week')} of leave left, "
            f"but only {counted(room[i], 'whole week')} in which to take it. The rest is not placed."
        )
    problem = problem.with_leave(left=np.minimum(problem.leave.left, room))
    return with_blocks(problem, workforce, rules.block, findings) if rules.block else problem


def staying(problem: WorkforceProblem, days: Attendance) -> Flags:
    """Return who is employed in the weeks ahead. The statement settles the leave of the others."""
    return days.employed[:, 7 * problem.ahead.start :].any(axis=1) & (problem.counts > 0)


def leave_rules(problem: WorkforceProblem, leave: Leave, days: Attendance) -> LeaveRules:
    """Return the block of leave, the most people away at once, and how many have booked each week."""
    most = leave.most_away
    if isinstance(most, str):
        most = max(int(float(most[:-1]) / 100 * problem.size + 1e-9), 1)
    away = problem.counts @ (days.off[HOLIDAY] * ~days.straddling > 0)
    block = None
    if leave.block:
        block = (leave.block.weeks, *days.year.span(leave.block.first, leave.block.last))
    return LeaveRules(block, most, tuple(away.reshape(-1, 7).max(axis=1)[problem.ahead].tolist()))


def settling_in(problem: WorkforceProblem, workforce: Workforce) -> Floats:
    """Return how new each worker is in each week ahead, from 1 on joining to 0 after four weeks."""
    roster = workforce.files.roster
    days_employed = workforce.days.days[::7][problem.ahead] - roster.table.employed[roster.rows, :1]
    return np.clip(1 - days_employed / SETTLING, 0, 1) * (
        problem.availability[:, problem.ahead] > 0
    )


def with_blocks(
    problem: WorkforceProblem, workforce: Workforce, block: tuple[int, int, int], findings: Findings
) -> WorkforceProblem:
    """Return the problem with the weeks in which each worker's block of leave can start."""
    terms = workforce.terms
    days = workforce.days
    length, first, last = block
    needs = ~has_block(workforce, *block) & (terms.entitlement >= length) & (problem.counts > 0)
    numbers = np.arange(1, problem.demand.shape[1] + 1)
    # A week may be part of a block if it lies within the employment, and is ahead or was wholly off.
    fits = days.by_week(days.employed)[:, problem.this_year] == 1
    fits &= (numbers >= first) & (numbers <= last)
    employed = fits.sum(axis=1) >= length
    fits &= (numbers >= problem.first_week) | (problem.availability[:, problem.this_year] == 0)
    starts = trailing(1.0 * fits[:, ::-1], length)[:, ::-1] == length
    possible = usable_starts(problem.with_leave(block_starts=1.0 * starts)).any(axis=1)
    if len(lacking := np.flatnonzero(needs & ~possible & employed & staying(problem, days))):
        i = lacking[0]
        year = days.year
        left = max(round(terms.entitlement[i] - terms.booked[i], 6), 0)
        findings.warn(
            f"{workforce.files.roster.place(problem.workers[i])}: cannot have a block of {counted(length, 'week')} "
            f"in weeks {year.shown(first)} to {year.shown(min(last, year.length))}: "
            f"{left:g} of {terms.entitlement[i]:g} weeks are left to place, "
            f"from week {year.shown(problem.first_week + problem.previous.frozen_weeks)}. Move some booked leave."
            + f" Likewise {quoted(problem.workers[n] for n in lacking[1:9])}."
            * (len(lacking) > 1)
        )
    return problem.with_leave(block_starts=1.0 * (starts & (needs & possible)[:, None]))


def summer(year: Year) -> tuple[int, int] | None:
    """Return the first and the last week of the calendar's first July and August, if it has dates."""
    weeks = [
        week for week in range(1, min(year.length, 52) + 1) if year.first_day(week).month in (7, 8)
    ]
    run = [week for n, week in enumerate(weeks) if week == weeks[0] + n]
    return (run[0], run[-1]) if year.dated and run else None


def has_block(workforce: Workforce, weeks: int, first: int, last: int) -> Flags:
    """Return whose booked leave already holds a run of so many weeks, starting on any day of the week."""
    days = workforce.days
    lead = 7 * workforce.lead
    window = slice(lead + 7 * (first - 1), lead + 7 * last)
    breaks = (
        (days.open - np.maximum(days.leave, days.off[HOLIDAY]) > 1e-9)
        | (days.working & ~days.employed)
    )[:, window]
    length = 7 * weeks
    counted_breaks = np.pad(breaks.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.asarray((counted_breaks[:, length:] == counted_breaks[:, :-length]).any(axis=1))
