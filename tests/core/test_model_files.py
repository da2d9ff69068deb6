"""A cell's model, as other tools get it."""

import gurobipy
import highspy
import pytest
from pytest import approx
from studies import write_study

from annualhours import gurobi_model, load_study, solve
from annualhours.commands.main import main

OPTIONS = [("crisp", None), ("fuzzy-min", None), ("fuzzy-and", 0.2), ("fuzzy-com", 0.8)]
STAFF = 'worker,count,ward,clinic\nZoé B,2,1,\nZoe-B,1,0.8,1\n"<=, st",1,0.1,\n'


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path, {"staff.csv": STAFF}, operators=[name for name, _ in OPTIONS])


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(("operator", "gamma"), OPTIONS)
def test_both_solvers_solve_the_file_to_the_summary_s_objective(study, operator, gamma, suffix):
    file = str(study.with_suffix(suffix))
    options = ["--demand", "high", "--operator", operator, *["--gamma", str(gamma)] * bool(gamma)]
    assert main(["model", str(study), "-o", file, *options]) == 0
    highs, model = highspy.Highs(), gurobipy.read(file)
    highs.readModel(file), highs.run(), model.optimize()
    expected = solve(load_study(study).scenario("high"), operator, gamma).summary.objective
    assert (highs.getObjectiveValue(), model.ObjVal) == approx((expected, expected), abs=1e-6)
    assert model.getVarByName("task_hours(Zoe_B#2,clinic,3)") is not None
    assert model.getConstrByName("rolling_limit(Zoe_B,2_to_4)") is not None


@pytest.mark.parametrize(("operator", "gamma"), OPTIONS)
def test_the_gurobipy_model_has_names_and_binaries_and_the_same_optimum(study, operator, gamma):
    scenario = load_study(study).scenario("high")
    with gurobi_model(scenario, operator, gamma) as model:
        assert model.NumBinVars == 4 * (operator == "fuzzy-com")
        assert model.getConstrByName("demand(ward,3)").RHS < 0
        model.optimize()
        assert model.ObjVal == approx(solve(scenario, operator, gamma).summary.objective, abs=1e-6)
        assert 10 <= model.getVarByName("hours(Zoe_B,3)").X <= 40


def test_another_suffix_is_refused(study, capsys):
    assert main(["model", str(study), "-o", str(study)]) == 2
    assert ".lp or .mps" in capsys.readouterr().err
