"""Plans with weeks from a finite set, against their relaxation and against the solver alone."""

import time

import numpy as np
import pandas as pd
from timing import ROOT
from workforces import distinct_workers

import annualhours
from annualhours.core.building import build
from annualhours.core.solvers.highs import Highs
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.workforce.translation import modelled

LIMIT = 60  # seconds
PATTERNS = ("non-seasonal", "seasonal-1", "seasonal-2")


def keys(weeks: list[int] | None) -> dict[str, object]:
    solver = {"solver": {"name": "highs", "time_limit": LIMIT}}
    file = str(ROOT / "examples/extensions/finite_set.py")
    return solver | ({"extensions": {"weeks": {"file": file, "weeks": weeks}}} if weeks else {})


def plant(pattern: str, size: int, whole: bool) -> annualhours.Scenario:
    demand = pd.read_csv(ROOT / f"config/paper/{pattern}.csv")
    staff = pd.read_csv(ROOT / "config/paper/staff.csv")
    demand.iloc[:, 1:] *= size // 10
    staff["count"] *= size // 10
    return annualhours.build_scenario(
        demand,
        staff,
        contract={"week_min": 35, "week_max": 50, "year_min": 2010, "year_max": 2310},
        rolling_limits=[{"weeks": 12, "average": 44}],
        objective={"alpha": 0.99, "equal_shortage": True},
        **keys([35, 40, 44, 50] if whole else None),
    )


def solver_alone(scenario: annualhours.Scenario) -> float:
    """Return the lowest Z that HiGHS finds by itself within the limit."""
    model = build(modelled(scenario.problem, None, pooled=False))
    z, settings = model.shortage.z, SolveSettings(Highs, 1, np.inf)
    costs = model.lp.costs(z * model.problem.cost_scale)
    with settings.engine_with(model.lp) as engine:
        found = engine.minimise_integer(costs, 0, np.flatnonzero(model.lp.integer), 1e-4, LIMIT)
    return np.inf if found.values is None else float(z.value(found.values))


def compare(name: str, whole: annualhours.Scenario, relaxed: annualhours.Scenario) -> None:
    start = time.perf_counter()
    ours = annualhours.solve(whole).summary
    seconds = time.perf_counter() - start
    bound = annualhours.solve(relaxed).summary
    print(
        f"{name}: Z {ours.z / bound.z - 1:.2%} or {ours.z - bound.z:.4f} above the relaxation's "
        f"(target: 2.5% or 0.005), hours short {ours.hours_short / bound.hours_short - 1:.2%} above "
        f"(5%), Z / the solver's alone {ours.z / solver_alone(whole):.3f} (at most 1), "
        f"time / limit {seconds / LIMIT:.2f}",
        flush=True,
    )


def integers() -> None:
    for size in (10, 40):
        for pattern in PATTERNS:
            compare(f"{pattern}, {size}", plant(pattern, size, True), plant(pattern, size, False))
    whole = distinct_workers(100, **keys([25, 32, 40, 44, 48]))
    compare("100 different workers", whole, distinct_workers(100, **keys(None)))
