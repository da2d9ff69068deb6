"""Licences that count sessions, against a stand-in for their server; and the solver's log and options."""

import re

import pandas as pd
import pytest
from studies import (
    BUSY,
    EXPIRED,
    KEYS,
    ONE_CELL,
    ROOT,
    read,
    requests,
    run,
    snakemake,
    solved_at,
    solved_since,
    stand_in,
    write_study,
)

from annualhours import InputError, solve
from annualhours.pipeline.licensing import counts_sessions
from annualhours.reporting.drawing import draw
from annualhours.reporting.results import Results

workflow = pytest.mark.workflow


def solvers(folder):
    return set(pd.read_parquet(folder / "out/summary.parquet").solver)


@pytest.mark.parametrize(
    ("text", "counted"),
    [
        ("WLSACCESSID=a\nWLSSECRET=b\nLICENSEID=1\n", True),
        ("TOKENSERVER=localhost\n", True),
        ("TYPE=NODE\nUSERNAME=a\n", False),
        ("TYPE=NODE\nUSELIMIT=1\n", True),
        ("TYPE=PIP\n", False),
    ],
)
def test_the_licence_file_says_whether_sessions_are_counted(tmp_path, monkeypatch, text, counted):
    (tmp_path / "gurobi.lic").write_text(text)
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    assert counts_sessions() == counted


@workflow
@pytest.mark.parametrize(("options", "most"), [(["--resources", "gurobi_sessions=1"], 1), ([], 2)])
def test_a_run_takes_two_sessions_unless_told_otherwise(tmp_path, options, most):
    """Each solve holds its session a while, so without a cap all 12 cores would have one."""
    (tmp_path / "Snakefile").write_text(f"""
import time
from annualhours.core.solvers import gurobi
close = gurobi.Gurobi.close
gurobi.Gurobi.close = lambda engine: (time.sleep(0.2), close(engine))
rule mine:
    input: "out/summary.parquet"
include: "{ROOT / "workflow/Snakefile"}"
""")
    keys = {"demand": KEYS["demand"][:1], "gammas": [n / 7 for n in range(8)]}
    write_study(tmp_path, **keys, solver={}, fuzzy=KEYS["fuzzy"] | {"objective": 1})
    options = "-c12", "--force-use-threads", "--configfile", "study.yaml", *options
    snakemake(tmp_path, *options, env=stand_in(tmp_path, "served"))
    assert requests(tmp_path) == most


@workflow
def test_a_busy_licence_is_waited_for_and_the_wait_is_no_part_of_the_time_limit(tmp_path):
    write_study(tmp_path, **ONE_CELL, solver={"name": "gurobi", "time_limit": 1.5})
    said = run(tmp_path, env=stand_in(tmp_path, BUSY, BUSY, "served"))
    assert said.count("licence is busy") == 1 and "gurobi_sessions" in said
    assert solvers(tmp_path) == {"gurobi"}


@workflow
def test_a_licence_that_stays_busy_ends_in_advice_or_for_auto_in_highs(tmp_path):
    write_study(tmp_path, solver={"name": "gurobi", "licence_wait": 1})
    said = run(tmp_path, env=stand_in(tmp_path, BUSY), expect=2)
    assert re.search(r"still busy after 1 s.*gurobi_sessions=1.*solver\.licence_wait", said)
    assert "still busy" in next(tmp_path.glob("out/logs/cell/*/crisp.log")).read_text()
    write_study(tmp_path, solver={"licence_wait": 1})
    assert "so HiGHS is used instead" in run(tmp_path, env=stand_in(tmp_path, BUSY))
    assert solvers(tmp_path) == {"highs"}


@workflow
def test_auto_asks_once_in_a_run_and_anew_in_the_next(tmp_path):
    write_study(tmp_path, solver={})
    said = run(tmp_path, env=stand_in(tmp_path, EXPIRED, "served"))
    assert (requests(tmp_path), solvers(tmp_path)) == (1, {"highs"})
    assert said.count("License expired") == 1

    write_study(tmp_path, solver={}, gammas=[0.2, 0.5, 0.8])
    run(tmp_path, env=stand_in(tmp_path, "served"))
    assert solvers(tmp_path) == {"highs", "gurobi"}
    titles = [axes.get_title() for axes in draw("figure-10-time", Results(tmp_path / "out")).axes]
    assert titles == ["team, 3 workers\nHiGHS", "team, 3 workers\nGurobi"]


def test_a_run_that_began_on_gurobi_does_not_go_on_with_highs(tmp_path, monkeypatch):
    import gurobipy

    from annualhours import SolverError
    from annualhours.workforce.translation import solve_cell

    def refuse(**_):
        raise gurobipy.GurobiError(10022, "server lost")

    monkeypatch.setattr(gurobipy, "Model", refuse)
    case = read(tmp_path, solver={}).scenario()
    with pytest.raises(SolverError, match="does not change solver half-way"):
        solve_cell(case.problem, "crisp", None, None, case.solver._replace(settled=True))


@workflow
def test_the_log_shows_the_options_and_no_more_threads_than_cores(tmp_path, solver):
    options = {"gurobi": {"Seed": 7}, "highs": {"random_seed": 7, "mip_detect_symmetry": False}}
    keys = {"name": solver, "threads": 8, "options": options}
    write_study(tmp_path, **ONE_CELL, solver=keys)
    run(tmp_path)
    log = tmp_path / "out/logs/cell/low.team.3/crisp.log"
    assert log.read_text().startswith("status: optimal") and "threads: 2\n" in log.read_text()

    def solved_with(**changes):
        before = solved_at(tmp_path / "out")
        write_study(tmp_path, **ONE_CELL, solver=keys | changes)
        assert "bjective" not in run(tmp_path)
        return len(solved_since(tmp_path / "out", before))

    assert solved_with(log=True) == 1
    assert re.search(r"(?s)bjective.*status: optimal", log.read_text())
    assert solver == "highs" or re.search(r"(?s)Seed +7.*Threads +2", log.read_text())
    assert [solved_with(log=False), solved_with(options={})] == [0, 1]


def test_an_option_overrides_ours(tmp_path, solver):
    from annualhours.core.solvers.engine import OutOfPivots

    options = {"gurobi": {"IterationLimit": 0, "Presolve": 0}}
    options["highs"] = {"simplex_iteration_limit": 0, "presolve": "off"}
    with pytest.raises(OutOfPivots, match=r"solver\.options"):
        solve(read(tmp_path, solver={"name": solver, "options": options}).scenario())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gurobi": {"MIPFokus": 1}}, "no such parameter. Did you mean MIPFocus?"),
        ({"gurobi": {"MIPFocus": 7}}, "maximum is 3"),
        ({"gurobi": {"MIPFocus": 1.5}}, "should be a whole number, not 1.5."),
        ({"gurobi": {"Threads": 2}}, "set solver.threads instead"),
        ({"gurobi": {"WLSSecret": "x"}}, "belongs in gurobi.lic"),
        ({"highs": {"presolv": "off"}}, "no such option. Did you mean presolve?"),
        ({"highs": {"mip_heuristic_effort": 2}}, "does not take the value 2"),
        ({"cplex": {}}, "unknown key"),
    ],
)
def test_a_wrong_option_is_refused_with_its_line(tmp_path, options, cause):
    with pytest.raises(InputError, match=rf"line \d+, solver\.options\..*{re.escape(cause)}"):
        read(tmp_path, solver={"options": options})
