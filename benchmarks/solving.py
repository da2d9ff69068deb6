"""These benchmarks run in this process."""

import math
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import yaml
from pages import served
from timing import paper_study, report, seconds
from transcription import Printed
from workforces import (
    KEYS,
    distinct_workers,
    seven_day_service,
    study_files,
    unbooked_workers,
)

import annualhours
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.highs import Highs
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.workforce.days.split import split_plan
from annualhours.workforce.leave import placing
from annualhours.workforce.leave.model import build_with_leave
from annualhours.workforce.leave.rules import with_leave_rules
from annualhours.workforce.translation import solve_cell


def pooling() -> None:
    with tempfile.TemporaryDirectory() as folder:
        keys = yaml.safe_load(paper_study()["study.yaml"])
        keys["staff"][0]["sizes"] = [10, 40, 40_000]
        Path(folder, "study.yaml").write_text(yaml.safe_dump(keys))
        study = annualhours.load_study(Path(folder, "study.yaml"))

    def solving(size: int) -> float:
        scenario = study.scenario("seasonal-1", size=size)
        return seconds(lambda: annualhours.solve(scenario, "fuzzy-com", 0.5), repeats=21)

    report("40,000 pooled workers / 10", solving(40_000), solving(10), "at most 1.5")
    forty = study.scenario("seasonal-1", size=40)
    printed = Printed(forty.problem, "fuzzy-com", 0.5, forty.tolerances)
    report(
        "fuzzy-com as printed / our cell, 40 workers",
        seconds(printed.solve),
        solving(40),
        "at least 30",
    )


def scale() -> None:
    def solving(size: int, repeats: int) -> float:
        scenario = distinct_workers(size)
        return seconds(lambda: annualhours.solve(scenario, "fuzzy-and", 0.5), repeats)

    small, large = solving(100, 3), solving(1000, 1)
    report("1,000 distinct workers / 100", large, small, "at most 15")
    peak = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line
    )
    print(f"Peak memory: {int(peak.split()[1]) * 1024 / 1e6:.0f} MB (target: under 2,000)")
    printed = Printed(distinct_workers(1000).problem)
    theirs = seconds(lambda: printed.solve(solver="ipm"))
    report(
        "Our cell / the crisp model as printed by interior point, 1,000",
        large,
        theirs,
        "at most 0.5",
    )


def leave() -> None:
    placing_of("leave", unbooked_workers(200))


def long_weeks() -> None:
    placing_of("long weeks", distinct_workers(200, long_weeks=[{"above": 42, "most": 12}]))


def placing_of(what: str, scenario: annualhours.Scenario) -> None:
    problem = with_leave_rules(scenario.problem)
    options, relaxed, found = SolverOptions("highs"), build_with_leave(problem, integral=False), []
    with Optimiser(relaxed.lp, SolveSettings(Highs, 1, math.inf), by_blocks=True) as optimiser:
        once = seconds(lambda: optimiser.minimise(relaxed.goal))
    ours = seconds(lambda: found.append(placing.place_leave(scenario.problem, options)))
    report(
        f"Placing the {what} of 200 workers / one solve of the relaxation", ours, once, "at most 4"
    )
    print(f"Z is {found[0].z:.6f}, {found[0].gap:.6f} above the bound (target: at most 0.002)")


def balance() -> None:
    """Report what limits on the balance add to the placing of leave."""
    contract = KEYS["contract"] | {"balance_min": -80, "balance_max": 160}
    scenarios = unbooked_workers(100, contract=contract), unbooked_workers(100)
    times = (seconds(partial(placing.place_leave, s.problem, s.solver)) for s in scenarios)
    report(
        "Placing the leave of 100 workers within balance limits / without", *times, "at most 1.5"
    )


def days(**limits: int) -> None:
    def splitting(size: int, repeats: int) -> tuple[float, float]:
        scenario, plans, splits = seven_day_service(size, **limits), [], []
        problem = scenario.problem
        cell = seconds(
            lambda: plans.append(solve_cell(problem, "crisp", None, None, scenario.solver)), repeats
        )
        ours = seconds(
            lambda: splits.append(
                split_plan(problem, scenario.days, plans[0].hours, Tolerances(), None)
            ),
            repeats,
        )
        gap = (splits[0].short.sum() - splits[0].bound) / problem.forecast.sum()
        print(f"{size} people: {gap:.3%} of demand above the bound (target: at most 0.25%)")
        return ours, cell

    small, large = splitting(30, 3), splitting(300, 1)
    report("The days of 30 people / their crisp cell", *small, "at most 15")
    report("The days of 300 people / 30", large[0], small[0], "at most 15")


def weekends() -> None:
    """Compare our free weekends with a rotation that gives three teams every third one off."""
    days(weekends_in_a_row=2)
    for weekend in (1, 1.5, 2, 3):
        scenario = seven_day_service(30, weekend, weekends_in_a_row=2)
        problem = scenario.problem
        chosen = scenario.days
        hours = solve_cell(problem, "crisp", None, None, scenario.solver).hours
        team, week = np.indices(chosen.most.shape)
        off = ((team + week) % 3 == 0)[:, :, None] & chosen.weekend
        rotation = replace(chosen, free=chosen.free * ~off, weekend_limits=None)
        ours, fixed = (
            split_plan(problem, each, hours, Tolerances(), None).short.sum()
            for each in (chosen, rotation)
        )
        print(
            f"Hours short with weekends x {weekend}: {ours:.0f}, and {fixed:.0f} in a rotation (target: no more)"
        )


def remedies() -> None:
    scenario = distinct_workers(100)
    cell, plan = seconds(lambda: annualhours.solve(scenario), 3), annualhours.solve(scenario)
    report(
        "All levers / a crisp cell, 100 workers",
        seconds(lambda: annualhours.levers(scenario), 3),
        cell,
        "at most 5",
    )
    errors = {"demand_error": "10%", "level_error": "5%", "sickness": "4%"}
    years = seconds(lambda: annualhours.stress(scenario, plan, **errors), 3)
    report("200 sampled years / a crisp cell, 100 workers", years, cell, "at most 2")


def hedged() -> None:
    errors = {"demand_error": "10%", "level_error": "5%", "sickness": "4%"}

    def solving(operator: str) -> float:
        studies = [distinct_workers(100, stress=errors) for _ in range(3)]
        return seconds(lambda: annualhours.solve(studies.pop(), operator), 3)

    report(
        "A hedged cell / a crisp one, 100 workers", solving("hedged"), solving("crisp"), "at most 3"
    )


def edit() -> None:
    """Time an edit, from the request to the page's server to its answer, with the edit stored."""
    files, random = study_files(200, figures=False), np.random.RandomState(1)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        scenario = annualhours.load_study(Path(folder, "study.yaml")).scenario()
        cell = seconds(lambda: annualhours.solve(scenario), 3)
        with served(folder) as server:
            server.plan()
            answers = [server.ask("grid")]

            def one() -> None:
                step = [
                    [
                        f"W{random.randint(200)}",
                        int(random.randint(1, 53)),
                        int(random.randint(20, 50)),
                    ]
                ]
                answers.append(
                    server.ask(
                        "edit",
                        {"action": "edit", "step": step, "revision": answers[-1]["revision"]},
                    )
                )

            report(
                "The answer to an edit / the crisp cell, 200 workers",
                seconds(one, 21),
                cell,
                "at most 0.1",
            )
