"""Seeded problems, small enough for the transcription."""

import numpy as np
import pandas as pd

import annualhours


def random_scenario(seed, solver="highs", pool=True, workers=None, **keys):
    random = np.random.RandomState(seed)
    workers, tasks, weeks = (
        workers or random.randint(1, 5),
        random.randint(1, 4),
        random.randint(4, 11),
    )
    efficiency = random.uniform(0.5, 1, (workers, tasks)).round(2) * (
        random.rand(workers, tasks) < 0.6
    )
    efficiency[np.arange(workers), np.arange(workers) % tasks] = 1
    efficiency[0] += 0.7 * (efficiency.sum(axis=0) == 0)
    names = [f"t{j}" for j in range(tasks)]
    staff = pd.DataFrame(efficiency, columns=names).assign(
        worker=[f"w{i}" for i in range(workers)],
        count=random.randint(1, 4, workers),
        week_min=random.randint(0, 28, workers),
        week_max=random.randint(36, 51, workers),
        year_min=(weeks - 1) * random.randint(24, 36, workers),
    )
    staff["year_max"] = staff.year_min + random.randint(0, 8 * weeks, workers)
    level = staff["count"].sum() * random.uniform(24, 42) / tasks
    hours = level * random.uniform(0.5, 1.5, (weeks, tasks)) * (random.rand(weeks, tasks) < 0.9)
    first = pd.Timestamp("2027-01-04") + pd.to_timedelta(random.randint(0, 7 * weeks, workers), "D")
    last = first + pd.to_timedelta(random.randint(0, 9, workers), "D")
    drawn = {
        "calendar": {"start": "2027-01-04", "weeks": weeks},
        "rolling_limits": [
            {"weeks": random.randint(2, weeks + 1), "average": random.randint(33, 45)}
            for _ in range(random.randint(0, 3))
        ],
        "objective": {"alpha": random.choice([0.99, 0.5]), "equal_shortage": random.rand() < 0.3},
        "fuzzy": {
            "aspiration": random.choice([0, 0.05]),
            "objective": random.choice([0.1, 0.4, 1]),
            "year_max": random.choice([0, 15, 40]),
            "year_min": random.choice([0, 25, 50]),
            "demand": str(random.choice(["0", "6", "10%"])),
        },
        "solver": {"name": solver, "pool": pool},
    }
    return annualhours.build_scenario(
        pd.DataFrame(hours.round(1), columns=names).assign(week=range(1, weeks + 1)),
        staff,
        absences=pd.DataFrame({"worker": staff.worker, "from": first, "to": last}),
        **drawn | keys,
    )
