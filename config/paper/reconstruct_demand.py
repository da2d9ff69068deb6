"""Rebuild the three demand files, which the paper only draws (its Figure 5).

The shapes follow the paper's words. One number per pattern is fitted: the level at which the crisp
SRCS is the published one. Usage: python reconstruct_demand.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import annualhours

HERE = Path(__file__).parent
WEEKS = np.arange(1, 53)
TRIAL_LEVEL = 300.0  # any level at which demand falls short


def bump(centre: float, width: float) -> np.ndarray:
    return np.exp(-(((WEEKS - centre) / width) ** 2) / 2)


def shapes() -> dict[str, np.ndarray]:
    noise = np.random.RandomState(1).uniform(-0.04, 0.04, (2, len(WEEKS)))
    return {
        "non-seasonal": 1 + noise,
        "seasonal-1": np.array([1 + 0.3 * bump(15, 6), 1 + 0.3 * bump(37, 6)]),
        "seasonal-2": np.array([1 + 0.2 * bump(26, 8)] * 2),
    }


def demand(hours: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"week": WEEKS, "wiper motor": hours[0], "starter motor": hours[1]})


def main(folder: Path) -> None:
    study = yaml.safe_load((HERE.parent / "config.yaml").read_text(encoding="utf-8"))
    rules = {key: study[key] for key in ("contract", "rolling_limits", "objective")}
    staff = pd.read_csv(HERE / "staff.csv")
    published = pd.read_csv(HERE / "published.csv").query(
        "operator == 'crisp' and measure == 'srcs'"
    )
    for name, shape in shapes().items():
        trial = demand(TRIAL_LEVEL * shape)
        scenario = annualhours.build_scenario(trial, staff, solver={"name": "highs"}, **rules)
        # With equal shortage, SRCS is 104 × MRCS, and 1 - MRCS is inversely proportional to the level.
        wanted = published.set_index("demand").printed[name] / shape.size
        level = TRIAL_LEVEL * (1 - annualhours.solve(scenario).summary.mrcs) / (1 - wanted)
        demand(level * shape).to_csv(folder / f"{name}.csv", index=False, float_format="%.4f")
        print(f"{name}: level {level:.4f} h a week")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE)
