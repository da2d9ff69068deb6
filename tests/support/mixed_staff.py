"""A seeded staff of four kinds of worker, with its demand and absences."""

import numpy as np
import pandas as pd

KINDS = (
    pd.DataFrame(
        {
            "x": [1, 1, 0, 1],
            "y": [0, 0.8, 1, 1],
            "year_min": [1600, 1600, 1600, 900],
            "week_max": [48, 48, 48, 30],
        }
    )
    .eval("year_max = year_min * 1.08")
    .eval("week_min = week_max / 3")
)
# Seed, people, and demand over contracted hours. The largest are solved by blocks.
CASES = [(0, 8, 0.85), (1, 8, 1.03), (2, 8, 1.2), (3, 12, 0.97), (4, 72, 0.9), (5, 72, 1.04)]


def tables(seed, people, load):
    random = np.random.RandomState(seed)
    staff = KINDS.iloc[np.arange(people) % len(KINDS)].assign(
        worker=[f"w{n:02}" for n in range(people)]
    )
    away = [(w, week) for w in staff.worker for week in random.choice(52, 4, replace=False) + 1]
    waves = 1 + 0.15 * np.sin(np.arange(52)[:, None] / 8 + random.rand(2) * 6)
    hours = waves / waves.sum() * load * staff.year_min.sum() * random.uniform(0.97, 1.03, (52, 2))
    demand = pd.DataFrame(hours, columns=["x", "y"]).assign(week=range(1, 53))
    return demand, staff, pd.DataFrame(away, columns=["worker", "week"])
