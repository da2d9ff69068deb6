"""Each way in which a solver can stop gets its own words, and a point in hand is kept."""

import re
from contextlib import suppress

import numpy as np
import pytest
from extended import example
from gurobipy import GRB
from highspy import HighsModelStatus
from studies import read, scenario, weekly

from annualhours import InputError, SolverError, solve
from annualhours.core.algebra.program import Program
from annualhours.core.solvers import gurobi, highs
from annualhours.core.solvers.engine import Infeasible, Method, OutOfTime
from annualhours.core.solvers.gurobi import Gurobi
from annualhours.core.solvers.highs import Highs
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.solvers.options import SolverOptions

WEIGHTS = np.random.default_rng(0).integers(0, 100, (5, 40))
EXACT = np.arange(40) % 2.0


def market_split():
    """Return a program whose best point, EXACT with no misses, takes a solver hours to find."""
    lp = Program()
    chosen = lp.variable("chosen", upper=np.ones(40), integer=True)
    missed = lp.variable("missed", upper=np.full(5, np.inf))
    lp.add("split", ((chosen * WEIGHTS).sum(axis=1) + missed).equals(WEIGHTS @ EXACT))
    return lp, lp.costs(missed.sum())


def engine_with(lp, solver, /, **options):
    given = tuple((solver, name, str(value)) for name, value in options.items())
    engine = {"highs": Highs, "gurobi": Gurobi}[solver]
    return SolveSettings(engine, 1, np.inf, SolverOptions(options=given)).engine_with(lp)


@pytest.mark.parametrize("missed", [0, np.nan])
def test_a_search_begins_with_the_point_that_it_is_given(solver, missed):
    lp, costs = market_split()
    start = np.append(EXACT, np.full(5, missed))
    with engine_with(lp, solver) as engine:
        found = engine.minimise_integer(costs, 0, np.arange(40), 0, 10, start)
    assert not found.stop and (found.values[:40] == EXACT).all()


def test_each_status_of_each_solver_has_words_of_its_own():
    of_gurobi = {getattr(GRB.Status, name) for name in dir(GRB.Status) if name.isupper()}
    for module, statuses in [
        (gurobi, of_gurobi - {GRB.INTERRUPTED}),  # that one is the user's Ctrl-C
        (highs, HighsModelStatus.__members__.values()),
    ]:
        said = []
        for status in statuses:
            with suppress(Infeasible):
                said.append(str(module.stop_of(status)))
        assert len(set(said)) == len(said) == len(statuses) - 3
        assert not [words for words in said if "unknown status" in words]
        assert sum("time" in words for words in said) == 1


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("gurobi", "NodeLimit", 5),
        ("gurobi", "WorkLimit", 0.01),
        ("gurobi", "SolutionLimit", 1),
        ("gurobi", "IterationLimit", 200),
        ("gurobi", "BestObjStop", 1e6),
        ("highs", "mip_max_nodes", 5),
        ("highs", "mip_max_improving_sols", 1),
        ("highs", "objective_target", 1e6),
    ],
)
def test_a_search_that_an_option_stops_names_it_and_keeps_its_point(name, option, value):
    lp, costs = market_split()
    with engine_with(lp, name, **{option: value}) as engine:
        found = engine.minimise_integer(costs, 0, np.arange(40), 0, 60)
    assert found.stop and not isinstance(found.stop, OutOfTime)
    assert option in str(found.stop)
    assert WEIGHTS @ found.values[:40] + found.values[40:] == pytest.approx(WEIGHTS @ EXACT)


@pytest.mark.parametrize(("option", "value"), [("WorkLimit", 0), ("SoftMemLimit", 1e-9)])
def test_a_linear_solve_that_an_option_stops_names_it(tmp_path, option, value):
    study = read(tmp_path, solver={"name": "gurobi", "options": {"gurobi": {option: value}}})
    with pytest.raises(SolverError, match=rf"Raise or remove {option} in solver\.options") as stop:
        solve(study.scenario())
    assert not isinstance(stop.value, MemoryError)  # more memory would not lift the option


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("highs", "run_crossover", "off"),
        ("highs", "run_crossover", "choose"),
        ("highs", "solver", "pdlp"),
        ("highs", "run_centring", True),
        ("highs", "dual_feasibility_tolerance", 1e-4),
        ("highs", "kkt_tolerance", 0.01),
        ("highs", "user_objective_scale", -20),
        ("highs", "solve_relaxation", True),
        ("highs", "mip_abs_gap", 5),
        ("highs", "small_matrix_value", 0.1),
        ("gurobi", "Crossover", 0),
        ("gurobi", "SolutionTarget", 1),
        ("gurobi", "optimalitytol", 0.01),
        ("gurobi", "IntFeasTol", 0.1),
        ("gurobi", "MIPGapAbs", 5),
        ("gurobi", "Cutoff", 0),
    ],
)
def test_an_option_that_could_change_the_answer_is_refused(tmp_path, name, option, value):
    with pytest.raises(InputError, match=rf"line \d+.*{option}: {re.escape(str(value).lower())} "):
        read(tmp_path, solver={"options": {name: {option: value}}})


def test_other_methods_and_tighter_tolerances_give_the_same_figures(tmp_path, solver):
    options = {
        "highs": {"solver": "ipm", "run_crossover": "on", "dual_feasibility_tolerance": 1e-9},
        "gurobi": {"Method": 2, "Crossover": 1, "OptimalityTol": 1e-9, "BarConvTol": 0.1},
    }
    usual, tuned = (
        solve(read(tmp_path, solver={"name": solver, "options": given}).scenario()).summary
        for given in ({}, options)
    )
    assert tuned.hours_short == pytest.approx(usual.hours_short, abs=1e-5) != 0


def test_highs_gives_no_point_that_is_not_a_vertex():
    lp, costs = market_split()
    options = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
    with engine_with(lp, "highs", **options) as engine, pytest.raises(SolverError, match="vertex"):
        engine.minimise(costs, Method("dual"), 60)


def test_a_gurobi_env_file_does_not_turn_off_the_crossover(tmp_path, monkeypatch):
    (tmp_path / "gurobi.env").write_text("Crossover 0\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gurobi, "_idle", [])  # the file is read by each new session
    lp, costs = market_split()
    with engine_with(lp, "gurobi", Presolve=0) as engine:
        values = engine.minimise(costs, Method("barrier"), 60).values[:40]
    gurobi.close_environments()
    assert ((values > 1e-9) & (values < 1 - 1e-9)).sum() <= 5  # a vertex has one for each row


def test_a_cell_keeps_the_plan_in_hand_and_does_not_blame_time(solver):
    options = {"gurobi": {"SolutionLimit": 1}, "highs": {"objective_target": 1e9}}
    case = scenario(
        {"a": [13, 41, 27, 33]},
        {"worker": ["A", "B"], "a": [0.5, 0.35]},
        extensions=example("finite_set", weeks=[15, 22, 31, 40]),
        contract={"year_max": 110},
        solver={"name": solver, "options": options},
    )
    result = solve(case)
    assert result.summary.status == "feasible" and set(weekly(result)) <= {15, 22, 31, 40}
    (option,) = options[solver]
    assert option in result.summary.message and "time" not in result.summary.message


def test_a_limit_on_work_cannot_lose_the_plan_in_the_steps_after_its_search():
    lp, _ = market_split()
    spare = lp.variable("spare", upper=np.full(3, 9.0))
    lp.add("shared", spare + spare[[1, 2, 0]] >= 2)
    options = SolverOptions(options=(("gurobi", "WorkLimit", "0"), ("gurobi", "Presolve", "0")))
    with Optimiser(lp, SolveSettings(Gurobi, 1, np.inf, options)) as optimiser:
        optimiser.fix_integers(EXACT)
        assert optimiser.minimise(spare.sum()) == pytest.approx(3)
