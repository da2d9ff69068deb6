"""A user's own constraints, operators and measures, through the Python interface."""

import itertools

import highspy
import numpy as np
import pandas as pd
import pytest
from extended import RAMP, constraints, example, with_own
from studies import scenario, weekly
from transcription import Printed

import annualhours
from annualhours import InputError, solve
from annualhours.core import session
from annualhours.core.algebra.program import Program
from annualhours.extensions.expressions import Expression
from annualhours.workforce.extension_audit import audit_extensions

PEAK = {"a": [10, 40, 10]}
TEAM = {"worker": ["A", "B"], "count": [2, 1], "a": [1, 0.8], "b": [0, 1]}
SEASON = {"a": [50, 60, 95, 70, 50, 40], "b": [20, 30, 45, 30, 20, 10]}
CONTRACT = {"week_min": 10, "week_max": 40, "year_min": 130, "year_max": 150}
FUZZY = {"aspiration": 0.01, "objective": 0.3, "year_max": 10, "year_min": 20, "demand": 4}
WEIGHTS = {"objective": 0.4, "year_max": 0.3, "year_min": 0.1, "demand": 0.2}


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


def test_a_ramp_as_calculated_by_hand(solver):
    """With 60 h, weeks of y - 6, y, y - 6 give y = 24."""
    own = scenario(
        PEAK, contract={"year_max": 60}, extensions=example("ramp", step=6), solver={"name": solver}
    )
    result = solve(own)
    assert weekly(result) == pytest.approx([18, 24, 18])
    assert result.summary["ramp.largest_change"] == pytest.approx(6)
    assert result.summary.true_mrcs == pytest.approx(0.4)


def test_a_budget_as_calculated_by_hand():
    """The level week is 20 h, and 10% of 60 h may lie above it."""
    own = scenario(PEAK, contract={"year_min": 60}, extensions=example("budget", share="10%"))
    assert weekly(solve(own)) == pytest.approx([17, 26, 17])


def test_a_finite_set_is_the_best_of_all_its_plans(solver):
    allowed, demand = [10, 25, 30], np.array([22, 70, 41, 52])
    own = scenario(
        {"a": demand},
        {"worker": ["A"], "count": [2], "a": [1]},
        contract={"year_max": 85},
        extensions=example("finite_set", weeks=allowed),
        solver={"name": solver},
    )
    years = [np.array(year) for year in itertools.product(allowed, repeat=4) if sum(year) <= 85]
    shorts = (np.maximum(1 - (one + other) / demand, 0) for one in years for other in years)
    result = solve(own)
    assert result.summary.objective == pytest.approx(
        min(0.99 * s.max() + 0.01 * s.mean() for s in shorts), rel=2e-4
    )
    assert (result.summary.status, result.summary.gap <= 1e-4) == ("optimal", True)
    assert set(result.plan.worker) == {"A (person 1)", "A (person 2)"}
    assert set(result.plan.hours.round(6)) <= set(allowed)
    model = annualhours.gurobi_model(own)
    model.optimize()
    assert model.ObjVal == pytest.approx(result.summary.objective, rel=3e-4)
    broken = audit_extensions(
        own.problem, np.array([[10, 25, 25, 25], [10, 26, 10, 30.0]]), own.allowed("crisp")
    )
    assert [breach[:3] for breach in broken] == [("A (person 2)", 2, "finite_set")]


class Others(Printed):
    def satisfactions(self, least=0):
        found = [self.variable(least * (n > 0), 1) for n in range(4)]
        for mu, group in zip(found, self.groups(), strict=True):
            for left, right, tolerance in group:
                self.row(left | {mu: tolerance}, upper=right + tolerance)
        return found

    def torabi_hassini(self, gamma):
        each, least = self.satisfactions(), self.variable(0, 1)
        for mu in each:
            self.row({least: 1, mu: -1}, upper=0)
        goal = {mu: (1 - gamma) * theta for mu, theta in zip(each, WEIGHTS.values(), strict=True)}
        self.optimise(goal | {least: gamma}, -1)

    def fuzzy_or(self, gamma):
        each, most = self.satisfactions(), self.variable(0, 1)
        switches = [self.variable(0, 1) for _ in each]
        for mu, off in zip(each, switches, strict=True):
            self.highs.changeColIntegrality(off, highspy.HighsVarType.kInteger)
            self.row({most: 1, mu: -1, off: -1}, upper=0)
        self.row(dict.fromkeys(switches, 1), upper=3)
        self.optimise(dict.fromkeys(each, (1 - gamma) / 4) | {most: gamma}, -1)

    def cut(self, gamma):
        self.satisfactions(least=gamma)
        self.optimise({column: -weight for column, weight in self.Z.items()}, -1e4)


@pytest.mark.parametrize("operator", ["torabi-hassini", "fuzzy-or", "cut"])
@pytest.mark.parametrize("gamma", [0.2, 0.7])
def test_each_operator_agrees_with_an_independent_model(solver, operator, gamma):
    keys = {"contract": CONTRACT, "fuzzy": FUZZY, "operators": [operator], "gammas": [0.5]}
    own = scenario(
        SEASON,
        TEAM,
        extensions=example("operators", weights=WEIGHTS),
        solver={"name": solver},
        **keys,
    )
    expected = Others(own.problem, operator, gamma, own.tolerances).solve(mip_rel_gap=0)
    assert solve(own, operator, gamma).summary.objective == pytest.approx(expected, abs=1e-7)
    model = annualhours.gurobi_model(own, operator, gamma)
    model.Params.MIPGap = 0
    model.optimize()
    assert model.ObjVal == pytest.approx(expected, abs=1e-5)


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


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('model.add("x", model.hours <= [1, 2])', r"the shapes \(1, 3\) and \(2,\) do not fit"),
        ('model.add("x", model.hours <= 1, where=np.ones(2) > 0)', "where has the shape"),
        ('model.add("x", model.hours <= 1, where=model.availability)', "true or false"),
        ('model.add("x", model.hours * model.hours <= 1)', "a product of variables"),
        ('model.add("x", 0 <= model.hours <= 1)', "0 <= x <= 1"),
        ('model.add("x", abs(model.hours) <= 1)', "not linear"),
        ('model.add("x", model.hours < 1)', "not linear"),
        ('model.add("x", 1 / model.hours <= 1)', "not linear"),
        ('model.add("x", model.hours <= [1, np.nan, 1])', r"NaN or an infinity, first at \[0, 1\]"),
        ('model.add("x", model.z / 0 <= 1)', "NaN"),
        ('model.add("x", model.demand <= 1)', "should compare an expression"),
        ('model.add("x", model.z <= 1); model.add("x", model.z <= 2)', "x is used twice"),
        ('model.add("year_max", model.z <= 1)', "used twice: the model itself"),
        ('model.variable("x", 2, lower=3, upper=2)', "lower is above upper"),
        ('model.add("x", model.hours <= settings["stepp"])', "no setting stepp. Did you mean step"),
        ("model.demand[0] = 0", "ValueError: .*read-only"),
        ("model.huors", "AttributeError"),
        ("raise SystemExit(0)", "SystemExit"),
        ("model.add(", "not valid Python"),
    ],
)
def test_a_fault_gives_its_line_and_cause_when_the_study_is_read(tmp_path, line, cause):
    with pytest.raises(InputError, match=rf"own\.py, line 4: .*{cause}"):
        with_own(tmp_path, constraints(line), settings={"step": 1})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def constraint(model, settings): pass", "defines none of .* Did you mean constraints"),
        ('OPERATORS = {"Crisp": print}', "line 1: the name Crisp is used twice"),
        (
            '\nOPERATORS = {"mine": lambda m, g, s: m.hours}',
            "line 2: an operator should return one",
        ),
        ('OPERATORS = {"other": print}', "operators: mine is not one of"),
        (
            'OPERATORS = {"mine": lambda m, g, s: -m.z}\ndef measures(r, s):\n  return {"x": r.plan}',
            "line 2: the measure x should be one number",
        ),
    ],
)
def test_a_faulty_definition_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        with_own(tmp_path, text, operators=["mine"], gammas=[0.5])


def test_a_setting_that_is_never_read_is_named(tmp_path):
    warning = with_own(tmp_path, RAMP, settings={"step": 4, "setp": 2}).context.warnings[-1]
    assert warning.endswith("own.py never reads setp.")


def test_modules_beside_it_are_read_afresh_and_count_as_its_text(tmp_path):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack/__init__.py").write_text("from .inner import MOST")
    (tmp_path / "rules.py").write_text("import json\nfrom pack import MOST")
    text, checksums = (
        constraints("import rules", 'model.add("most", model.hours <= rules.MOST)'),
        set(),
    )
    for most in (7, 8):
        (tmp_path / "pack/inner.py").write_text(f"MOST = {most}")
        own = with_own(tmp_path, text)
        assert weekly(solve(own)) == pytest.approx([most] * 3)
        checksums.add(repr(own.problem.extensions))
    assert len(checksums) == 2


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
