"""Licences, statuses, and the audit that stands between a solver and the results."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from studies import scenario
from threadpoolctl import threadpool_info

from annualhours import SolverError, solve
from annualhours.core import cell, solvers
from annualhours.core.solvers import blas, interior, optimiser
from annualhours.core.solvers.engine import Infeasible, NoAnswer
from annualhours.core.solvers.face import Face
from annualhours.core.solvers.highs import Highs

CROWD = {"x": [2000] * 30}, {"worker": ["A"], "count": [40], "x": [1]}  # 2,400 columns one by one


@pytest.fixture(autouse=True)
def nothing_said_yet():
    solvers._say_once.cache_clear()
    yield
    solvers._refusals.clear()


def crowd(**solver):
    return scenario(*CROWD, contract={"week_max": 40}, solver=solver)


def test_auto_is_gurobi_where_the_licence_serves():
    assert solve(crowd(name="auto")).summary.solver == "gurobi"


def test_auto_falls_back_on_a_model_over_the_licence_and_says_so_once(free_licence, caplog):
    summaries = [solve(crowd(name="auto", pool=False)).summary for _ in range(2)]
    assert [(s.solver, s.mrcs) for s in summaries] == [("highs", approx(0.2))] * 2
    assert caplog.messages == [
        "The model is too large for this Gurobi licence, so HiGHS is used instead."
    ]


def test_gurobi_by_name_fails_in_plain_words(free_licence):
    with pytest.raises(SolverError, match=r"too large for this Gurobi licence\. Set solver\.name"):
        solve(crowd(name="gurobi", pool=False))


def python(code, **env):
    prelude = "import sys; from test_solvers import crowd, solve\n"
    env |= {"PYTHONPATH": ":".join(sys.path)}
    return subprocess.run(
        [sys.executable, "-c", prelude + code], capture_output=True, text=True, env=env
    )


def test_auto_falls_back_without_a_licence(tmp_path):
    (tmp_path / "gurobi.lic").write_text("TYPE=PIP\nVERSION=1\nEXPIRATION=2001-01-01\nKEY=NONE\n")
    done = python(
        "print(solve(crowd(name='auto')).summary.solver)",
        GRB_LICENSE_FILE=str(tmp_path / "gurobi.lic"),
    )
    assert done.stdout == "highs\n" and "no valid licence" in done.stderr


def test_auto_falls_back_without_gurobipy(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    assert solve(crowd(name="auto")).summary.solver == "highs"
    assert "gurobipy is not installed" in caplog.text


def test_other_gurobi_errors_are_not_hidden_by_a_fallback(monkeypatch):
    import gurobipy

    def fail(*_, **__):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.OUT_OF_MEMORY, "Out of memory")

    monkeypatch.setattr(gurobipy, "Model", fail)
    with pytest.raises(MemoryError, match="Gurobi ran out of memory"):
        solve(crowd(name="auto"))


def test_highs_never_imports_gurobipy():
    assert (
        python("solve(crowd(name='highs')); print('gurobipy' in sys.modules)").stdout == "False\n"
    )


def test_threads_reach_both_solvers_and_may_change_between_solves(monkeypatch):
    from annualhours.core.solvers.gurobi import Gurobi

    seen = []
    monkeypatch.setattr(
        Highs, "close", lambda engine: seen.append(engine.highs.getOptionValue("threads")[1])
    )
    monkeypatch.setattr(
        Gurobi,
        "close",
        lambda engine: (seen.append(engine.model.Params.Threads), engine.resources.close()),
    )
    for name in ("highs", "gurobi"):
        for keys in ({}, {"threads": 2}, {}):
            assert solve(crowd(name=name, **keys)).summary.status == "optimal"
    assert seen == [1, 2, 1] * 2


def test_a_time_limit_that_the_solver_itself_meets_is_reported(solver, monkeypatch):
    monkeypatch.setattr(optimiser.Optimiser, "seconds_left", lambda _: 1e-9)
    staff = {"worker": list("ABC"), "x": [1, 0.9, 0.8]}
    keys = {
        "rolling_limits": [{"weeks": 5, "average": 30}],
        "solver": {"name": solver, "time_limit": 5},
    }
    result = solve(scenario({"x": list(range(80, 120))}, staff, **keys))
    assert (result.summary.status, len(result.plan)) == ("time-limit", 0)


def test_an_unexpected_status_is_an_error(monkeypatch):
    import highspy

    monkeypatch.setattr(
        highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kUnknown
    )
    with pytest.raises(SolverError, match="Unknown"):
        solve(crowd(name="highs"))


@pytest.mark.parametrize(
    ("factor", "fault"),
    [(1.01, "above week_max"), (0.9, "not the 0.2000000 claimed"), (np.nan, "audit")],
)
def test_a_wrong_plan_from_the_solver_never_gets_out(monkeypatch, factor, fault):
    honest = cell.optimise

    def wrong(*arguments):
        claim = honest(*arguments)
        return claim._replace(hours=claim.hours * factor)

    monkeypatch.setattr(cell, "optimise", wrong)
    with pytest.raises(SolverError, match=fault):
        solve(crowd(name="highs"))


def test_a_face_that_presolve_calls_empty_is_solved_without_it(monkeypatch):
    honest, calls = Highs.minimise, []

    def fussy(engine, costs, method, seconds):
        calls.append(method)
        if len(calls) > 1 and method.presolve:
            raise Infeasible
        return honest(engine, costs, method, seconds)

    monkeypatch.setattr(Highs, "minimise", fussy)
    assert solve(
        scenario({"x": [10, 30]}, contract={"year_min": 70}, spare_hours="even")
    ).plan.hours.tolist() == approx([35, 35])


def test_each_quadratic_method_stands_in_for_the_other_and_without_both_the_plan_is_kept(
    monkeypatch, caplog
):
    def fail(*_):
        raise NoAnswer

    case = scenario(
        {"x": [50, 60]},
        {"worker": ["A", "B"], "x": [1, 1], "week_max": [70, 80]},
        contract={"year_min": 20},
    )
    monkeypatch.setattr(optimiser, "minimise_by_piqp", fail)
    assert solve(case).plan.hours.tolist() == approx([25, 30] * 2, abs=1e-3) and not caplog.text
    monkeypatch.setattr(interior.Interior, "minimise", fail)
    assert solve(case).summary.hours_planned == approx(110)
    assert "may be unfair" in caplog.text


@pytest.fixture
def sessions(monkeypatch):
    """Every Gurobi environment that is opened from now on."""
    import gurobipy

    from annualhours.core.solvers.gurobi import close_environments

    close_environments()
    opened, real = [], gurobipy.Env
    monkeypatch.setattr(gurobipy, "Env", lambda **keys: opened.append(real(**keys)) or opened[-1])
    return opened


def test_threads_that_take_turns_and_models_open_at_once_share_one_session(sessions):
    from annualhours.core.solvers.gurobi import Gurobi

    for _ in range(3):
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(solve, crowd(name="gurobi")).result().summary.mrcs == approx(0.2)
    outer, inner = Gurobi(1), Gurobi(1)
    inner.close(), outer.close()
    assert len(sessions) == 1


def test_threads_that_solve_at_once_have_a_session_each(sessions):
    from annualhours.core.solvers.gurobi import environment

    together = threading.Barrier(2)

    def hold(_):
        with environment() as env:
            together.wait(10)
            return id(env)

    with ThreadPoolExecutor(2) as pool:
        assert [len(set(pool.map(hold, range(2)))) for _ in range(3)] == [2] * 3
    assert len(sessions) == 2


@pytest.mark.parametrize("where", ["Env", "Model"])
@pytest.mark.parametrize("code", [10009, 10022, 10023, 10028, 10030, 10032])
def test_auto_falls_back_whenever_no_licence_serves(sessions, monkeypatch, where, code):
    import gurobipy

    def refuse(*_, **__):
        raise gurobipy.GurobiError(code, "refused")

    with monkeypatch.context() as broken:
        broken.setattr(gurobipy, where, refuse)
        assert solve(crowd(name="auto")).summary.solver == "highs"
        with pytest.raises(SolverError, match=r"refused.*Set solver\.name"):
            solve(crowd(name="gurobi"))
    before = len(sessions)
    assert solve(crowd(name="auto")).summary.solver == "highs"  # it does not ask again
    assert solve(crowd(name="gurobi")).summary.solver == "gurobi"
    assert len(sessions) == before + 1  # one that lost its server is not used again


def test_highs_and_a_caller_who_resizes_its_scheduler_leave_each_other_working():
    import highspy

    for _ in range(2):
        theirs = highspy.Highs()
        theirs.setOptionValue("output_flag", False)
        theirs.setOptionValue("threads", 3)
        theirs.addVar(0, 1)
        assert theirs.run() == highspy.HighsStatus.kOk
        assert solve(crowd(name="highs")).summary.mrcs == approx(0.2)


def test_blas_is_limited_from_any_thread_and_put_back_by_the_last():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    before, first, second = threads(), blas.limited(3), blas.limited(3)
    with blas.limited(1):
        assert threads() == {1}
    with ThreadPoolExecutor(1) as other:
        other.submit(first.__enter__).result()
        assert threads() == {3}
        second.__enter__()
        other.submit(first.__exit__, None, None, None).result()
        assert threads() == {3}
        second.__exit__(None, None, None)
        assert threads() == before


@pytest.mark.parametrize(
    ("costs", "equal", "constant"),
    [
        ([1, 0, 0, 0], True, True),  # x + 2y and x - y settle both
        ([1, 0, 0, 0], False, False),
        ([3, 6, 0, 9], False, True),
        ([1, 2, 1, 0], True, False),
        ([0, 0, 0, 9], False, True),
    ],
)
def test_a_step_is_skipped_only_where_the_face_settles_its_objective(costs, equal, constant):
    rows = sparse.csr_array([[1.0, -1, 0, 0], [1, 0, 1, 0]])
    lower, upper, last = np.zeros(4), np.array([9, 9, 9, 0]), np.array([1.0, 2, 0, 0])
    face = Face(lower, upper, np.array([0, 5]), np.array([equal, True]), np.zeros(4), last)
    assert face.fixes(np.array(costs, dtype=float), rows) == constant
