"""This module says how a plan shares its load between people, and where its spare hours go."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from annualhours.reporting.words import NOTICED, hours
from annualhours.text.phrases import counted
from annualhours.workforce.account.account import running_balance


class Load(NamedTuple):
    """What a plan asks of each worker over the whole year, in the order that page/plans.js reads."""

    people: np.ndarray
    contract: np.ndarray
    overtime: np.ndarray
    full_weeks: np.ndarray
    longest: np.ndarray


def load(workers: pd.DataFrame, weekly: np.ndarray, proposed: np.ndarray) -> Load:
    """Return each worker's load, from the hours of the weeks ahead and the proposed leave of all weeks."""
    most = np.stack(workers.week_max) * (1 - proposed)
    year = np.hstack([np.stack(workers.worked), weekly])
    contract = workers.year_min.to_numpy()
    return Load(
        workers["count"].to_numpy(),
        contract,
        np.maximum(year.sum(axis=1) - contract, 0),
        ((year > most - NOTICED) & (most > 0)).sum(axis=1),
        year.max(axis=1),
    )


def balances(workers: pd.DataFrame, weekly: np.ndarray, proposed: np.ndarray) -> np.ndarray:
    """Return each worker's balance at the end of each week of the year."""
    to_work = np.stack(workers.to_work) - workers.reference.to_numpy()[:, None] * proposed
    year = np.hstack([np.stack(workers.worked), weekly])
    return running_balance(workers.opening.to_numpy(), year, to_work, np.stack(workers.threshold))


def from_to(low: str, high: str) -> str:
    """Return a range in words, or its one value if both ends read the same."""
    return low if low == high else f"from {low} to {high}"


def sentences(load: Load) -> list[str]:
    """Return how much overtime people work, and how many reach their weekly maximum."""
    overtime = "No one works overtime."
    if load.overtime.max() >= NOTICED:
        amounts = from_to(hours(load.overtime.min()), hours(load.overtime.max()))
        overtime = f"Overtime is {amounts} a person"
        if (has_contract := load.contract > 0).any():
            shares = load.overtime[has_contract] / load.contract[has_contract]
            overtime += (
                f", {from_to(f'{shares.min():.1%}', f'{shares.max():.1%}')} of the hours due"
            )
        overtime += "."
    full = "No one reaches their weekly maximum."
    if load.full_weeks.any():
        full = (
            f"The weekly maximum is reached by {counted(load.people[load.full_weeks > 0].sum(), 'worker')}, "
            f"in at most {counted(load.full_weeks.max(), 'week')} each."
        )
    return [overtime, full]


def spare(
    tasks: list[str], numbers: np.ndarray, demand: np.ndarray, spare: np.ndarray
) -> list[str]:
    """Return which tasks have cover beyond demand, from `demand` and `spare` by task and week."""
    order = [j for j in np.argsort(-spare.sum(axis=1), kind="stable") if spare[j].max() >= NOTICED]
    if not order:
        return ["No hours are spare."]
    lines = [f"{hours(spare.sum())} of cover are beyond demand."]
    for j in order[:5]:
        shares = spare[j][demand[j] > 0] / demand[j][demand[j] > 0]
        span = ""
        if len(shares):
            span = (
                f", {from_to(f'{shares.min():.0%}', f'{shares.max():.0%}')} of each week's demand"
            )
        week = numbers[spare[j].round(2).argmax()]
        lines.append(f"{tasks[j]} has {hours(spare[j].sum())}{span}; most in week {week}.")
    return lines
