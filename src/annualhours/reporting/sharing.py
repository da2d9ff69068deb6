"""How a plan shares its load between people, and where its spare hours go."""

import numpy as np
import pandas as pd

from annualhours.reporting.words import NOTICED, hours
from annualhours.text.phrases import counted
from annualhours.workforce.account.account import running_balance


def load(workers: pd.DataFrame, weekly: np.ndarray, proposed: np.ndarray) -> pd.DataFrame:
    """A row for each worker, over the whole year. `weekly` has the weeks ahead, and `proposed` leave all."""
    most, year = (
        np.stack(workers.week_max) * (1 - proposed),
        np.hstack([np.stack(workers.worked), weekly]),
    )
    columns = {
        "people": workers["count"],
        "contract": workers.year_min,
        "overtime": np.maximum(year.sum(axis=1) - workers.year_min, 0),
        "full_weeks": ((year > most - NOTICED) & (most > 0)).sum(axis=1),
        "longest": year.max(axis=1),
    }
    return pd.DataFrame(columns)


def balances(workers: pd.DataFrame, weekly: np.ndarray, proposed: np.ndarray) -> np.ndarray:
    """At the end of each week of the year."""
    to_work = np.stack(workers.to_work) - workers.reference.to_numpy()[:, None] * proposed
    year = np.hstack([np.stack(workers.worked), weekly])
    return running_balance(workers.opening.to_numpy(), year, to_work, np.stack(workers.threshold))


def from_to(low: str, high: str) -> str:
    return low if low == high else f"from {low} to {high}"


def sentences(load: pd.DataFrame) -> list[str]:
    overtime = "No one works overtime."
    if load.overtime.max() >= NOTICED:
        shares = (load.overtime / load.contract)[load.contract > 0]
        overtime = f"Overtime is {from_to(hours(load.overtime.min()), hours(load.overtime.max()))} a person"
        overtime += (
            f", {from_to(f'{shares.min():.1%}', f'{shares.max():.1%}')} of the hours due."
            if len(shares)
            else "."
        )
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
    """`demand` and `spare` are by task and week."""
    order = [j for j in np.argsort(-spare.sum(axis=1), kind="stable") if spare[j].max() >= NOTICED]
    if not order:
        return ["No hours are spare."]
    lines = [f"{hours(spare.sum())} of cover are beyond demand."]
    for j in order[:5]:
        shares = spare[j][demand[j] > 0] / demand[j][demand[j] > 0]
        span = (
            f", {from_to(f'{shares.min():.0%}', f'{shares.max():.0%}')} of each week's demand"
            if len(shares)
            else ""
        )
        lines.append(
            f"{tasks[j]} has {hours(spare[j].sum())}{span}; most in week {numbers[spare[j].round(2).argmax()]}."
        )
    return lines
