"""How a plan shares its load between people, and where its spare hours go."""

import numpy as np
import pandas as pd

from annualhours.phrases import counted
from annualhours.reporting.words import NOTICED, hours


def load(workers: pd.DataFrame, weekly: np.ndarray, proposed: np.ndarray) -> pd.DataFrame:
    """A row for each worker. `weekly` and `proposed` leave have the weeks ahead."""
    most = np.stack(workers.week_max) * (1 - proposed)
    total = weekly.sum(axis=1) + np.stack(workers.worked).sum(axis=1)
    columns = {
        "people": workers["count"],
        "contract": workers.year_min,
        "overtime": np.maximum(total - workers.year_min, 0),
        "full_weeks": ((weekly > most - NOTICED) & (most > 0)).sum(axis=1),
        "longest": weekly.max(axis=1),
        "balance": total - workers.year_min,
    }
    return pd.DataFrame(columns)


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


def spare(tasks: list[str], first_week: int, demand: np.ndarray, spare: np.ndarray) -> list[str]:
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
            f"{tasks[j]} has {hours(spare[j].sum())}{span}; most in week {first_week + spare[j].round(2).argmax()}."
        )
    return lines
