"""This draws up each person's account of the weeks that are worked."""

from datetime import date
from typing import Any

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.study.contracted_staff import Workforce
from annualhours.study.scenario import Scenario
from annualhours.text.phrases import counted, hours
from annualhours.workforce.account.account import account_of, in_tiers, reference_week


def statement_of(scenario: Scenario) -> dict[str, Any]:
    """Return the statement's columns, with a row for each worker. Hours are per person, and leave is in weeks."""
    problem = scenario.problem
    workforce = scenario.workforce
    rows = workforce.rows_of(problem)
    terms = workforce.terms
    done = problem.first_week - 1
    nothing_ahead = 0 * problem.availability[:, problem.ahead]
    account = account_of(problem, nothing_ahead, terms.absence.credit[rows])
    sums = {name: weekly[:, :done].sum(axis=1) for name, weekly in account._asdict().items()}
    sums["balance"] = balance = account.balance[:, done - 1] if done else problem.opening_balance
    taken = terms.absence.holiday[rows, :done].sum(axis=1)
    entitled = terms.entitlement[rows] if scenario.settings.leave else terms.booked[rows]
    figures = sums | {
        "leave_taken": taken,
        "leave_left": entitled - taken,
        "leave_booked": terms.booked[rows] - taken,
        "leave_to_book": entitled - terms.booked[rows],
        "opening": problem.opening_balance,
    }
    if scenario.costs and len(ends := np.array(scenario.costs.overtime)[:, 0]) > 1:
        figures |= {
            f"balance_tier_{n}": figure for n, figure in enumerate(in_tiers(balance, ends).T, 1)
        }

    year = scenario.year
    roster = workforce.files.roster
    stop = roster.table.employed[roster.rows[rows], 1]
    gone = stop <= min(year.origin + 7 * done, year.stop)
    last: list[date | str | None] = [
        year.named(day - 1) if left else None for day, left in zip(stop.tolist(), gone, strict=True)
    ]
    names = [roster.display_names[worker] for worker in problem.workers]
    for_leave = (entitled - taken) * week_of_leave(workforce)[rows]
    return {
        "worker": list(problem.workers),
        **({"name": names} if roster.has_names else {}),
        **{name: tier.round(6) + 0.0 for name, tier in figures.items()},
        "count": problem.counts,
        "left_on": last,
        "hours_to_settle": np.where(gone, balance.round(6) + 0.0, np.nan),
        "of_which_leave": np.where(gone, for_leave.round(6) + 0.0, np.nan),
    }


def week_of_leave(workforce: Workforce) -> Floats:
    """Return the hours that a week of each worker's leave is worth: a week's work, had they taken just their due."""
    terms = workforce.terms
    granted = terms.entitlement - terms.brought.leave
    return reference_week(
        terms.written["year_min"], workforce.days.weeks(workforce.days.open) - granted
    )


def leave_part(leave_hours: float, leave_weeks: float) -> str:
    """Return the words that show a leaver's leave as a part of their hours to settle, if any is left or owed."""
    if abs(leave_weeks) < 0.005:
        return ""
    how = "not taken" if leave_weeks > 0 else "taken beyond what was due"
    weeks = counted(round(abs(leave_weeks), 2), "week")
    return f", of which {hours(leave_hours)} for {weeks} of leave {how}"
