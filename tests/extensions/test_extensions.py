"""A user's own constraints, operators and measures, through the Python interface."""

import numpy as np
import pandas as pd
import pytest
from extended import CONTRACT, PEAK, RAMP, SEASON, TEAM, constraints, example, with_own
from studies import scenario, weekly

import annualhours
from annualhours import InputError, solve
from annualhours.core import session
from annualhours.core.algebra.program import Program
from annualhours.extensions.expressions import Expression


def test_expressions_follow_numpy():
    lp, random = Program(), np.random.default_rng(1)
    x, values = Expression(lp.variable("x", np.zeros((2, 3, 4)))), random.random(24)
    mask, factor = random.random((2, 3)) < 0.5, random.random(4)
    for work in (
        lambda a: a[..., 1:] - a[..., :-1],
        lambda a: a[mask] / factor,
        lambda a: a[:, None, 0, ::-1].sum(axis=-1),
        lambda a: a[[1, 0], :, [2, 3]],
        lambda a: np.sum(factor * a, axis=(0, 2)) + 1,
        lambda a: 3 - sum(a).sum(),
        lambda a: pd.Series(factor) * a[0, 0],
        lambda a: a[:, :, :0].sum(axis=2),
        lambda a: a.cumsum(axis=1) + np.cumsum(a, axis=-1),
        lambda a: a[0].cumsum(),
        lambda a: a.mean(axis=(0, 2)) - np.mean(a),
        lambda a: a.T[1:],
        lambda a: a @ factor + (a @ np.outer(factor, [1, 2]))[..., 1],
        lambda a: factor[:3] @ a + (1.0 * mask @ a)[:, 0],
        lambda a: np.outer([1, 2], factor) @ a[0, 0] + factor @ a[1, 1],
    ):
        assert np.allclose(work(x)._linear.value(values), work(values.reshape(2, 3, 4)))


def test_an_operator_needs_no_tolerances_and_one_without_a_maximum_is_named(tmp_path):
    text = """POOLS = True
OPERATORS = {
    "thrift": lambda model, gamma, _: -(model.hours * model.counts[:, None]).sum() * gamma - 100 * model.z,
    "wild": lambda model, gamma, _: model.variable("x", ()),
}"""
    own = with_own(tmp_path, text, operators=["thrift", "wild"], gammas=[1])
    assert weekly(solve(own, "thrift", 1)) == pytest.approx([10, 40, 10])
    assert weekly(solve(own, "thrift", 1))[0] > 0 == solve(own, "thrift", 0).summary.objective
    with pytest.raises(InputError, match="objective of wild has no maximum"):
        solve(own, "wild", 1)


@pytest.mark.parametrize(
    ("line", "most"),
    [
        ('model.add("own", model.hours <= 5, where=(model.workers == "A")[:, None])', [5, 30, 30]),
        ('model.add("own", model.hours[model.workers.index("B")] <= 5)', [30, 5, 30]),
        ('model.add("own", model.hours[0] <= 5)', [5, 30, 30]),
        ('model.add("own", model.hours.sum(axis=0) <= 45)', [15, 15, 15]),
        ('model.add("own", model.hours[-1] - model.hours[0] >= 12)', [18, 30, 30]),
    ],
)
def test_a_false_claim_to_pool_is_found_and_everyone_is_planned_apart(tmp_path, line, most):
    staff = {"worker": ["A", "B", "C"], "a": [1, 1, 1]}
    own = with_own(tmp_path, constraints(line), {"a": [99, 99]}, staff, contract={"week_max": 30})
    assert "own.py, line 2: POOLS is True, but" in own.context.warnings[0]
    assert [weekly(solve(own), name)[0] for name in "ABC"] == pytest.approx(most, abs=1e-5)


def test_one_person_of_a_counted_row_can_be_named(tmp_path):
    text = constraints('model.add("own", model.hours[model.workers.index("A (person 2)")] <= 5)')
    own = with_own(
        tmp_path,
        text,
        {"a": [99]},
        {"worker": ["A"], "count": [2], "a": [1]},
        contract={"week_max": 30},
    )
    assert solve(own).plan.hours.tolist() == pytest.approx([30, 5])


@pytest.mark.parametrize("way", ["apart", "blocks"])
def test_pooling_and_the_block_method_change_nothing(tmp_path, monkeypatch, way):
    total = 'model.add("total", (model.hours * model.counts[:, None]).sum(axis=0) <= 100)'
    text = RAMP.replace("\n\n\ndef measures", f"\n    {total}\n\n\ndef measures")
    keys = {"demand": SEASON, "staff": TEAM, "settings": {"step": 3}, "contract": CONTRACT}
    pooled = with_own(tmp_path, text, **keys)
    expected = solve(pooled)
    assert not pooled.context.warnings and len(expected.plan.worker.unique()) == 2
    if way == "blocks":
        monkeypatch.setattr(session, "LARGE", (1, 1))
    found = solve(
        with_own(tmp_path, text.replace("POOLS = True", f"POOLS = {way != 'apart'}"), **keys)
    )
    assert weekly(found, "B") == pytest.approx(weekly(expected, "B"), abs=1e-3)
    assert found.summary.objective == pytest.approx(expected.summary.objective)


@pytest.mark.parametrize("blocks", [False, True])
def test_with_no_plan_the_conflicting_limits_are_named(tmp_path, solver, monkeypatch, blocks):
    if blocks:
        monkeypatch.setattr(session, "LARGE", (1, 1))
    bounds = pd.DataFrame(
        {"worker": "B", "week": [2, 4], "week_min": [10, 38], "week_max": [12, 40]}
    )
    keys = {"contract": CONTRACT, "week_bounds": bounds, "solver": {"name": solver}}
    summary = solve(with_own(tmp_path, RAMP, SEASON, TEAM, {"step": 10}, **keys)).summary
    assert summary.status == "infeasible"
    assert summary.message.splitlines()[1:] == [
        'ramp_up (extension own): worker "B", weeks 3-4',
        'week_min: worker "B", week 4',
        'week_max: worker "B", week 2',
    ]


def test_a_constraint_on_a_week_of_leave_and_whole_numbers_that_do_not_fit_are_named(
    tmp_path, solver
):
    away = pd.DataFrame({"worker": ["A"], "week": [2]})
    own = with_own(
        tmp_path,
        constraints('model.add("floor", model.hours >= 5)'),
        absences=away,
        solver={"name": solver},
    )
    assert solve(own).summary.message.endswith('\nfloor (extension own): worker "A", week 2')
    bounds = pd.DataFrame({"worker": ["A"], "week": [3], "week_min": [12], "week_max": [14]})
    own = scenario(
        PEAK,
        week_bounds=bounds,
        extensions=example("finite_set", weeks=[10, 20]),
        solver={"name": solver},
    )
    message = solve(own).summary.message
    assert 'finite_set (extension finite_set): worker "A", week 3\n' in message
    assert "week 2" not in message and 'week_max: worker "A", week 3' in message


def test_replans_hedging_and_analyses_keep_the_constraints(tmp_path):
    keys = {"contract": {"year_max": 60}, "stress": {"years": 5, "demand_error": 0.1}}
    own = with_own(tmp_path, RAMP, settings={"step": 6}, **keys)
    assert np.abs(np.diff(weekly(solve(own, "hedged")))).max() <= 6 + 1e-6
    worked = pd.DataFrame({"worker": ["A"], "week": [1], "hours": [20]})
    assert weekly(annualhours.replan(own, worked)) == pytest.approx([23, 17])
    assert annualhours.tradeoff(own).hours_short.iloc[-1] == pytest.approx(16)
    assert annualhours.levers(own).set_index("lever").hours_gained["year_max"] == pytest.approx(
        20 / 3, abs=1e-3
    )
    assert annualhours.stress(own, solve(own, "hedged")).hours_short_foresight[0] > 10


def test_an_analysis_that_cannot_keep_them_says_why(tmp_path):
    by_task = constraints('model.add("few", model.task_hours[:, 0] <= 20)')
    with pytest.raises(InputError, match="stress: extension own limits hours by task"):
        with_own(tmp_path, by_task, stress={"demand_error": 0.1})
    with pytest.raises(InputError, match="baseline cannot be had"):
        annualhours.baseline(with_own(tmp_path, by_task))
    with pytest.raises(InputError, match="levers: extension finite_set has integer variables"):
        scenario(PEAK, extensions=example("finite_set", weeks=[10]), levers=True)


def test_leave_and_long_weeks_keep_the_constraints_and_days_keep_them_or_refuse(tmp_path):
    keys = {
        "contract": CONTRACT,
        "settings": {"step": 3},
        "calendar": {"start": "2027-01-04", "weeks": 6},
    }
    keys |= {
        "leave": {"weeks": 1},
        "long_weeks": [{"above": 30, "most": 1}],
        "days": {"day_max": 10},
    }
    result = solve(with_own(tmp_path, RAMP, SEASON, TEAM, **keys))
    hours = result.days.groupby(
        ["worker", pd.to_datetime(result.days.date).dt.isocalendar().week]
    ).hours.sum()
    weeks = hours.unstack().to_numpy()
    assert (
        len(result.leave) == 3
        and np.nanmax(np.abs(np.diff(np.where(weeks > 0, weeks, np.nan)))) <= 3 + 1e-5
    )
    # Days of 8 h cannot make a week of 12 h.
    keys = {"calendar": {"start": "2027-01-04", "weeks": 3}, "days": {"day_min": 8, "day_max": 8}}
    result = solve(
        with_own(tmp_path, constraints('model.add("twelve", model.hours == 12)'), **keys)
    )
    assert (
        result.days.empty
        and "week 1: breaks twelve of extension own, by 4." in result.summary.message
    )
