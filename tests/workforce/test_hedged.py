"""The hedged plan minimises the shortage, or the cost, that is to be expected."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from studies import ONE_CELL, read, run, scenario, solved_at, solved_since, weekly, write_study

from annualhours import InputError, solve, stress
from annualhours.analyses.sampling import sampled_years, simulate
from annualhours.api import _solves, written_model
from annualhours.core.solvers.highs import best_integer_point
from annualhours.study.keys.analyses import Stress
from annualhours.workforce.measures import costs

ERRORS = {"demand_error": 0.1, "level_error": 0.05, "sickness": 0.04}


def random_study(seed, large=False, **keys):
    """Teams of every size and mix of skills, short of hours or not, with and without overtime and costs."""
    random = np.random.RandomState(seed)
    tasks, people, weeks = random.randint(1, 5), random.randint(3, 15), 12
    people *= 1 + 15 * large
    skills = random.choice([0.6, 0.8, 1], (people, tasks)) * (
        random.rand(people, tasks) < random.choice([0, 0.3, 1])
    )
    skills[np.arange(people), np.arange(people) % tasks] = 1
    shape = 1 + random.uniform(0, 0.3) * np.sin(
        np.arange(weeks) / 2 + random.uniform(0, 6, (tasks, 1))
    )
    demand = (
        shape
        * random.uniform(0.85, 1.15, (tasks, 1))
        * people
        * 35
        / tasks
        * random.uniform(0.8, 1.1)
    )
    names = list("abcd"[:tasks])
    keys["contract"] = {
        "week_min": 20,
        "week_max": 48,
        "year_min": 35 * weeks,
        "year_max": random.choice([35, 35, 38]) * weeks * 1.0,
    }
    keys["stress"] = {
        "demand_error": random.choice([0.05, 0.1, 0.2]),
        "level_error": random.choice([0, 0.05]),
        "sickness": random.choice([0, 0.05]),
    }
    most = keys["contract"]["year_max"] + large * np.arange(people) / 100  # so that all differ
    if seed % 4 == 3:
        keys["costs"] = {
            "short": 60,
            "overtime": int(random.randint(10, 50)),
            "temporary": {"rate": 35, "week_max": 20},
        }
    staff = {
        "worker": [f"W{n}" for n in range(people)],
        "year_max": most,
        **dict(zip(names, skills.T, strict=True)),
    }
    return scenario(dict(zip(names, demand, strict=True)), staff, **keys)


def mean_loss(study, operator, years):
    outcome = _solves(study).outcome(operator, None)
    problem = study.problem.as_planned(study.costs, outcome)
    sampled = sampled_years(
        problem, Stress(**study.settings.stress.model_dump() | {"years": years}), None
    )
    short, _, money = simulate(problem, outcome.hours.sum(axis=1), sampled, 1).mean(axis=0)
    return (
        money + sum(costs(problem, outcome.hours, 0 * problem.forecast).values())
        if study.costs
        else short
    )


@pytest.mark.parametrize("seed", range(24))
def test_the_hedged_plan_is_no_worse_than_crisp_in_years_it_has_not_seen(seed):
    study = random_study(seed)
    assert mean_loss(study, "hedged", 500) <= 1.005 * mean_loss(study, "crisp", 500) + 0.01


@pytest.mark.parametrize("seed", [1, 3, 5, 8])
def test_the_hedged_plan_is_no_worse_than_crisp_with_a_large_staff_whose_moves_are_not_modelled(
    seed,
):
    study = random_study(seed, large=True)
    assert mean_loss(study, "hedged", 200) <= 1.005 * mean_loss(study, "crisp", 200) + 0.01


@pytest.mark.parametrize("solver", ["highs", "auto"])
@pytest.mark.parametrize(
    ("overtime", "error"), [(10, "demand_error"), (24, "level_error"), (45, "demand_error")]
)
def test_one_task_without_a_binding_limit_follows_the_newsvendor_rule(solver, overtime, error):
    keys = {
        "costs": {"short": 60, "overtime": overtime},
        "stress": {error: 0.1},
        "solver": {"name": solver},
    }
    result, z = (
        solve(scenario({"ward": [30, 50, 70]}, **keys), "hedged"),
        NormalDist().inv_cdf(1 - overtime / 60),
    )
    assert weekly(result) == pytest.approx(np.array([30, 50, 70]) * (1 + 0.1 * z), rel=1e-4)
    assert result.summary.objective == pytest.approx(
        150 * (overtime + 60 * 0.1 * NormalDist().pdf(z)), rel=1e-5
    )


def test_hedging_is_refused_without_the_stress_key(tmp_path):
    with pytest.raises(InputError, match="hedged needs the key stress"):
        read(tmp_path, operators=["hedged"])
    with pytest.raises(InputError, match="hedged needs the key stress"):
        solve(scenario({"ward": [30]}), "hedged")


def test_equal_workers_get_equal_hedged_plans_whatever_the_pooling_or_the_seed():
    staff = {"worker": list("ABC"), "a": [1, 1, 0.7], "b": [0, 0, 1]}
    plans = [
        solve(
            scenario(
                {"a": [60, 90, 70], "b": [30, 20, 40]},
                staff,
                contract={"year_max": 110},
                stress=ERRORS | {"seed": seed},
                solver={"name": "highs", "pool": pool},
            ),
            "hedged",
        )
        for seed, pool in ((1, True), (2, False))
    ]
    assert plans[0].plan.hours.to_numpy() == pytest.approx(plans[1].plan.hours, abs=1e-3)
    assert weekly(plans[1], "A") == pytest.approx(weekly(plans[1], "B"), abs=1e-3)


@pytest.mark.parametrize("seed", [2, 3])
def test_the_written_model_has_the_same_optimum(seed):
    study = random_study(seed)
    model = written_model(study, "hedged", None)
    values = best_integer_point(
        model.lp, model.objective, np.flatnonzero(model.lp.integer), np.inf
    )[0]
    assert model.objective.value(values) == pytest.approx(
        solve(study, "hedged").summary.objective, rel=1e-6
    )


def test_foresight_is_the_years_demand_less_the_hours_where_only_those_bind():
    study = scenario(
        {"ward": [40] * 4},
        contract={"year_max": 160},
        stress={"demand_error": 0.1, "years": 30},
        operators=["crisp", "hedged"],
    )
    years = sampled_years(study.problem, study.settings.stress, None)
    table = stress(study)
    assert table.hours_short_foresight[0] == pytest.approx(
        np.mean([max(demand.sum() - 160, 0) for demand, _ in years]), abs=1e-4
    )
    assert (
        table.hours_short_foresight[0] < table.hours_short_mean.min()
        and table.foresight_error[0] > 0
    )


def test_foresight_spends_no_hours_on_someone_who_will_be_ill():
    study = scenario(
        {"ward": [40] * 6},
        {"worker": ["A", "B"]},
        contract={"week_max": 40, "year_max": 240},
        stress={"sickness": 0.4, "years": 20},
        operators=["hedged"],
    )
    both_ill = [
        (present.sum(axis=0) == 0).sum()
        for _, present in sampled_years(study.problem, study.settings.stress, None)
    ]
    assert stress(study).hours_short_foresight[0] == pytest.approx(40 * np.mean(both_ill), abs=1e-4)


def test_a_gain_from_extra_hours_is_told_apart_from_the_gain_at_the_same_hours():
    study = scenario(
        {"ward": [40] * 4},
        contract={"year_max": 180},
        stress={"demand_error": 0.1},
        operators=["hedged"],
    )
    row = stress(study).iloc[0]
    assert row.extra_hours == pytest.approx(20) and row.gain > 4 and abs(row.gain_same_hours) < 0.01


@pytest.mark.workflow
def test_a_sweep_of_the_errors_solves_only_hedged_again(tmp_path):
    keys = ONE_CELL | {
        "operators": ["crisp", "hedged"],
        "stress": ERRORS | {"years": 10},
        "costs": {"short": 60, "overtime": 20},
    }
    write_study(tmp_path, **keys)
    run(tmp_path)
    page, before = (tmp_path / "out/report.html").read_text(), solved_at(tmp_path / "out")
    assert all(words in page for words in ("own total of hours", " in pay", "known in advance"))
    write_study(tmp_path, sweep={"stress.demand_error": [0.1, 0.2], "stress.seed": [1, 2]}, **keys)
    run(tmp_path)
    assert solved_since(tmp_path / "out", before) == {"low.team.3.stress.demand_error-0.2/hedged"}
    assert pd.read_parquet(tmp_path / "out/stress.parquet").hours_short_foresight.notna().all()
