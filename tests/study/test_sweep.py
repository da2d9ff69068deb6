"""A grid over any number in the study."""

import pandas as pd
import pytest
from pytest import approx
from studies import COMMAND, KEYS, call, read, run, solved_at, solved_since, write_study

from annualhours import InputError, solve
from annualhours.pipeline.grid import JobGrid

ONE_WORKER = {"low.csv": "week,ward\n1,50\n2,50\n", "staff.csv": "worker,ward\nA,1\n"}
STUDY = {
    "demand": KEYS["demand"][:1],
    "operators": ["crisp", "fuzzy-min"],
    "contract": {"week_min": 0, "week_max": 40, "year_min": 0, "year_max": 200},
    "rolling_limits": [{"weeks": 2, "average": 60}],
}


def test_each_value_reaches_the_model_and_its_column(tmp_path):
    sweep = {"contract.week_max": ["37:30", 45], "rolling_limits[1].average": [30, 60]}
    study = read(tmp_path, ONE_WORKER, **STUDY, sweep=sweep)
    found = [
        solve(scenario).summary[[*sweep, "hours_short"]].tolist() for scenario in study.scenarios
    ]
    assert found == [
        approx(row) for row in ([37.5, 30, 40], [37.5, 60, 25], [45, 30, 40], [45, 60, 10])
    ]
    assert study.scenario(sweep={"contract.week_max": "45.0"}) is study.scenarios[2]
    with pytest.raises(InputError, match=r'no contract.week_max "44", only 37.5, 45'):
        study.scenario(sweep={"contract.week_max": 44})


def test_work_that_a_key_does_not_affect_has_one_folder(tmp_path):
    sweep = {"fuzzy.demand": ["1%", "2%"], "contract.week_max": [40, 45]}
    grid = JobGrid(read(tmp_path, ONE_WORKER, **STUDY, sweep=sweep, tradeoff=True))
    for option in ("crisp", "tradeoff"):
        folders = [folder for folder, name in grid.tasks if name == option]
        assert folders == ["low.team.1", "low.team.1.contract.week_max-45"]
    assert len({cell.path for cell in grid.cells if cell.fuzzy}) == 4


def test_a_key_may_have_no_value_but_its_swept_ones(tmp_path):
    contract = {"week_min": 0, "year_min": 0, "year_max": 200}
    study = read(tmp_path, ONE_WORKER, contract=contract, sweep={"contract.week_max": [30]})
    assert JobGrid(study).cells[0].path == "cells/low.team.1.contract.week_max-30/crisp"


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"contract.week_mux": [1]}, "Did you mean week_max"),
        ({"contract.week_max": [5]}, "at contract.week_max = 5, contract: week_min 10 is above"),
        ({"contract.week_max": [40, "40:00"]}, "given more than once"),
        ({"contract.week_max": []}, "at least 1"),
        ({"objective.equal_shortage": [True]}, "only numbers"),
        ({"solver.threads": [1, 2]}, "cannot be swept"),
        ({"rolling_limits.0.weeks": [2]}, "counted from 1"),
        ({"rolling_limits[2].weeks": [2]}, "counted from 1"),
        ({"rolling_limits[1].weeks": [2], "rolling_limits.weeks": [3]}, "the same setting"),
        ({"fuzzy.demand": [5, "5%"]}, "all as shares"),
        ({f"fuzzy.{key}": list(range(999)) for key in ("demand", "year_max")}, "limit is 50,000"),
    ],
)
def test_a_faulty_sweep_is_refused(tmp_path, sweep, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, sweep=sweep)


@pytest.mark.workflow
def test_one_summary_a_figure_for_each_key_and_one_more_value_solves_only_its_cells(tmp_path):
    sweep = {"fuzzy.demand": [1, 2], "contract.week_max": [40, 45]}
    write_study(tmp_path, ONE_WORKER, **STUDY, sweep=sweep, tradeoff=True, figures=True)
    run(tmp_path)
    output = tmp_path / "out"
    crisp = pd.read_parquet(output / "summary.parquet").query("operator == 'crisp'")
    assert crisp[[*sweep, "hours_short"]].to_numpy().tolist() == [
        [1, 40, 20],
        [1, 45, 10],
        [2, 40, 20],
        [2, 45, 10],
    ]
    assert len(before := solved_at(output)) == 6
    assert {f.stem for f in output.glob("figures/sweep-*")} == {f"sweep-{key}" for key in sweep}
    for table in ("tradeoff", "baseline", "timings"):
        assert len(pd.read_parquet(output / f"{table}.parquet").groupby(list(sweep))) == 4
    assert "--sweep=contract.week_max=45" in (output / "report.html").read_text()

    call([*COMMAND, "export", "study.yaml", "--sweep", "contract.week_max=45"], tmp_path)
    assert pd.read_excel(output / "plan.xlsx", header=1, engine="openpyxl").total[0] == 90
    assert "No breaches" in call([*COMMAND, "audit", "study.yaml", "out/plan.xlsx"], tmp_path)

    write_study(tmp_path, ONE_WORKER, **STUDY, sweep={"fuzzy.demand": [0, 1, 2]})
    run(tmp_path)
    assert solved_since(output, before) == {"low.team.1.fuzzy.demand-0/fuzzy-min"}
    assert not list(output.glob("figures/*"))
