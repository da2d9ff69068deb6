"""This draws up each person's account of the weeks that are worked."""

from datetime import date
from typing import Any

import numpy as np

from annualhours.study.scenario import Scenario
from annualhours.workforce.account.account import account_of, in_tiers


def statement_of(scenario: Scenario) -> dict[str, Any]:
    """Return the statement's columns, with a row for each worker. Hours are per person, and leave is in weeks."""
    problem = scenario.problem
    workforce = scenario.workforce
    rows = workforce.rows_of(problem)
    terms = workforce.terms
    done = problem.first_week - 1
    nothing_ahead = 0 * problem.availability[:, problem.ahead]
    account = account_of(problem, nothing_ahead, terms.absence.credit[rows])
    hours = {name: weekly[:, :done].sum(axis=1) for name, weekly in account._asdict().items()}
    hours["balance"] = balance = account.balance[:, done - 1] if done else problem.opening_balance
    taken = terms.absence.holiday[rows, :done].sum(axis=1)
    entitled = terms.entitlement[rows] if scenario.settings.leave else terms.booked[rows]
    figures = hours | {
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
    return {
        "worker": list(problem.workers),
        **{name: tier.round(6) + 0.0 for name, tier in figures.items()},
        "count": problem.counts,
        "left_on": last,
        "hours_to_settle": np.where(gone, balance.round(6) + 0.0, np.nan),
    }
