"""The benchmarks share these ways to time and to report, and the paper's study."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[1]


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """Return the median time of the work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def report(what: str, ours: float, other: float, target: str) -> None:
    """Print two times, their ratio and its target."""
    print(
        f"{what}: {ours:.3g} s / {other:.3g} s = {ours / other:.3g} (target: {target})", flush=True
    )


def paper_study(copies: int = 1, **changes: object) -> dict[str, str]:
    """Return the files of the paper's study on HiGHS, without Figure 10's solves unless `changes` asks.

    Each further copy repeats the three demand patterns at a slightly lower level.
    """
    study = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    study |= {"solver": {"name": "highs"}, "model_times": False}
    for entry in [*study["demand"], *study["staff"]]:
        entry["file"] = str(ROOT / "config" / entry["file"])
    study["published"] = {
        key: str(ROOT / "config" / file) for key, file in study["published"].items()
    }
    study["demand"] += [
        entry | {"name": f"{entry['name']}-{n}", "hours_per_unit": 1 - n / 200}
        for n in range(1, copies)
        for entry in study["demand"][:3]
    ]
    return {"study.yaml": yaml.safe_dump(study | changes)}
