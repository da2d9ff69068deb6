"""Generated years, designs and comparisons."""

import re

import numpy as np
import pandas as pd
import pytest
from pages import opened
from scipy import stats
from studies import COMMAND, KEYS, ROOT, call, read, run, solved_at, solved_since, write_study

import annualhours
from annualhours.errors import InputError

GENERATE = {"tasks": ["ward", "clinic"], "load": 1.2, "peak": "50%", "width": 1, "noise": "10%"}


def years(replicates=3, **changes):
    entry = {"name": "random", "generate": GENERATE | changes, "replicates": replicates}
    return {"demand": [entry], "calendar": {"weeks": 6}}


def demands(folder, **keys):
    return [scenario.problem.demand for scenario in read(folder, **keys).scenarios]


def test_a_generated_year_is_its_formula(tmp_path):
    (demand,) = demands(tmp_path, **years(1, noise=0, peak_weeks=[2, 5]))
    shape = 1 + 0.5 * np.exp(-((np.arange(1, 7) - 2) ** 2) / 2)
    assert demand[0] == pytest.approx(shape / shape.sum() * 1.2 * 3 * 130 / 2)
    assert demand[1] == pytest.approx(demand[0][::-1])


def test_a_year_depends_on_its_seed_and_number_alone(tmp_path):
    three, five = (demands(tmp_path, **years(n)) for n in (3, 5))
    assert np.array_equal(three, five[:3]) and not np.allclose(three[0], three[1])
    assert not np.allclose(three, demands(tmp_path, **years(3, seed=2)))
    swept = demands(tmp_path, **years(3), sweep={"generate.load": [0.6, 1.2], "demand_scale": [2]})
    assert np.allclose(swept, [*three, *(2 * np.array(three))], atol=1e-5)
    flat = np.array(demands(tmp_path, **years(300, peak=0))) / (1.2 * 390 / 12)
    assert flat.std() == pytest.approx(0.1 * np.sqrt(5 / 6), rel=0.05)


def test_demand_scale_multiplies_a_file_too(tmp_path):
    once, twice = demands(tmp_path, sweep={"demand_scale": [1, "200%"]})
    assert (once[0, 0], twice[0, 0]) == (50, 100)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"demand": [{"name": "x"}]}, "needs the key file, or else generate"),
        ({"demand": [KEYS["demand"][0] | {"replicates": 2}]}, "replicates needs generate"),
        (
            {"demand": [years()["demand"][0] | {"hours_per_unit": 2}]},
            "hours_per_unit is for reading a file",
        ),
        (
            years(tasks=["wrad"]),
            'generate.tasks of "random": no one can do "wrad".*Did you mean "ward"',
        ),
        ({"sweep": {"generate.load": [1]}}, "no demand is generated"),
        (years(30_000), "30,000 cells.*With plans: false"),
    ],
)
def test_faulty_keys(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, **keys)


@pytest.mark.parametrize(
    "table",
    [
        "contract.year_max,fuzzy.demand,demand_scale\n140.5,5%,0.9\n150,2.5%,1.1e0\n",
        "A sample\n\npoint;contract.year_max;fuzzy.demand;demand_scale\n1;140:30;5 %;0,9\n2;150;2,5%;1,1\n",
    ],
)
def test_a_design_is_read_like_any_table_and_crossed_with_the_sweep(tmp_path, table):
    study = read(
        tmp_path, {"points.csv": table}, design="points.csv", sweep={"contract.week_max": [38, 40]}
    )
    assert [list(scenario.sweep.values()) for scenario in study.scenarios] == [
        [most, *point]
        for most in (38, 40)
        for point in ([1, 140.5, "5%", 0.9], [2, 150, "2.5%", 1.1])
    ]
    second = study.scenario(sweep={"point": 2})
    assert (second.problem.demand[0, 0], second.tolerances.demand) == pytest.approx((55, 0.025))
    assert not [warning for warning in study.warnings if "points.csv" in warning]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("x1,x2\n1,2\n", "points.csv: no heading is a key"),
        ("contract.year_max,note\n150,a\n", 'column "note": is not a key.*ignore'),
        ("contract.year_max,contract.year_max\n150,160\n", "appears twice"),
        ("contract.year_max,demand_scale\n150,\n", 'row 2, column "demand_scale": is blank'),
        ("contract.yaer_max\n150\n", "points.csv, row 2.*Did you mean year_max"),
        ("contract.week_max\n40\n400\n", "points.csv, row 3 at contract.week_max = 400"),
        ("solver.threads\n2\n", "cannot be swept"),
    ],
)
def test_a_faulty_design_names_its_place(tmp_path, table, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, {"points.csv": table}, design="points.csv")


@pytest.mark.workflow
def test_more_replicates_and_another_point_solve_only_themselves(tmp_path):
    output, keys = tmp_path / "out", {"design": "points.csv", "operators": ["crisp"]}
    write_study(tmp_path, {"points.csv": "contract.year_max\n140\n"}, **years(1), **keys)
    run(tmp_path)
    before = solved_at(output)
    write_study(
        tmp_path,
        {"points.csv": "contract.year_max\n145\n140\n140\n"},
        **years(2),
        **keys,
        figures=True,
    )
    run(tmp_path)
    assert len(solved_at(output)) == 4 and len(solved_since(output, before)) == 3
    summary = pd.read_parquet(output / "summary.parquet")
    assert summary[["point", "contract.year_max", "replicate"]].values.tolist() == [
        [point, most, year] for point, most in enumerate([145, 140, 140], 1) for year in (1, 2)
    ]
    assert (output / "figures/design-contract.year_max.png").exists()
    assert "point,contract.year_max,replicate" in (output / "tables/table-1.csv").read_text()
    call(
        [*COMMAND, "export", "study.yaml", "--sweep", "point=2", "--sweep", "replicate=2"], tmp_path
    )
    assert "No breaches" in call([*COMMAND, "audit", "study.yaml", "out/plan.xlsx"], tmp_path)

    call([*COMMAND, "check", "study.yaml", "--tables", "read"], tmp_path)
    entry = {
        "name": "again",
        "file": "read/generated-demand.csv",
        "where": {"point": 1, "replicate": 2},
    }
    entry["ignore"] = ["demand", "staff", "size", "contract.year_max"]
    (again,) = demands(tmp_path, demand=[entry])
    stored = pd.read_parquet(output / "inputs/demand.parquet").query(
        "point == 1 and replicate == 2"
    )
    assert again.ravel().tolist() == stored.hours.tolist()


@pytest.mark.workflow
def test_comparisons_are_paired_and_count_the_years_without_a_plan(tmp_path):
    fuzzy = KEYS["fuzzy"] | {"objective": 0.3}  # out of reach in the worst years
    write_study(
        tmp_path,
        **years(12, load=1.2, peak="150%"),
        gammas=[0.8],
        fuzzy=fuzzy,
        figures=True,
        gamma_ranges=False,
    )
    said = run(tmp_path, expect=1)
    short = pd.read_parquet(tmp_path / "out/summary.parquet").pivot(
        index="replicate", columns="operator", values="hours_short"
    )
    pairs = short.dropna()
    assert 2 < len(pairs) < 12
    rows = pd.read_parquet(tmp_path / "out/comparisons.parquet").query("measure == 'hours_short'")
    crisp, fuzzy = rows.iloc[0], rows.iloc[1]
    assert (crisp.years, crisp.no_plan, crisp["mean"]) == (12, 0, pytest.approx(short.crisp.mean()))
    gaps, test = pairs["fuzzy-and"] - pairs.crisp, stats.ttest_rel(pairs["fuzzy-and"], pairs.crisp)
    assert (fuzzy.years, fuzzy.no_plan) == (len(pairs), 12 - len(pairs))
    assert [fuzzy.difference, fuzzy.low, fuzzy.high] == pytest.approx(
        [gaps.mean(), *test.confidence_interval()]
    )
    assert [fuzzy.lower, fuzzy.equal, fuzzy.higher] == [
        sum(gaps < -0.01),
        sum(abs(gaps) < 0.01),
        sum(gaps > 0.01),
    ]
    assert (
        "leaves out cells that have no plan"
        in (tmp_path / "out/tables/comparisons.tex").read_text()
    )
    assert (tmp_path / "out/figures/comparisons.png").exists()
    counted = f"{12 - len(pairs)} of 24 cells have no plan"
    assert counted in said
    with opened(tmp_path / "out/report.html") as page:
        assert counted in page.inner_text("#findings")
        interval = f"{fuzzy.low:+.2f} to {fuzzy.high:+.2f}".replace("-", "−")
        assert interval in page.text_content("[id='table:comparisons']")
        assert page.text_content("#answer").endswith("uncovered.")


@pytest.mark.workflow
def test_the_round_trip_with_salib_as_the_manual_has_it(tmp_path, monkeypatch):
    text = (ROOT / "docs/experiments.md").read_text()
    sample, analyse = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(sample, names)
    paper = ROOT / "config/paper"
    keys = {
        "demand": [{"name": "peak", "file": str(paper / "seasonal-2.csv")}],
        "operators": ["crisp"],
    }
    keys |= {
        "staff": [{"name": "plant", "file": str(paper / "staff.csv")}],
        "output": "results/study",
    }
    keys["contract"] = {"week_min": 35, "week_max": 50, "year_min": 2010, "year_max": 2310}
    write_study(
        tmp_path,
        **keys,
        rolling_limits=[{"weeks": 12, "average": 44}],
        design="points.csv",
        plans=False,
    )
    run(tmp_path)
    exec(analyse, names)
    effects = names["effects"]
    assert effects.mu_star.idxmax() == "demand_scale" and effects.mu["demand_scale"] > 0
    assert effects.mu["rolling_limits.average"] < 0
    point = annualhours.load_study("study.yaml").scenario(sweep={"point": 7})
    assert names["short"][6] == pytest.approx(annualhours.solve(point).summary.hours_short)


@pytest.mark.workflow
def test_the_answer_says_when_a_lower_z_rests_on_the_demand_tolerance(tmp_path):
    for tolerance in (10, 0):
        fuzzy = {"aspiration": 0, "year_max": 0, "year_min": 0, "demand": tolerance}
        write_study(tmp_path, fuzzy=fuzzy, gammas=[0.5], sweep={"contract.week_max": [40, 41]})
        assert ("after a tolerance has been taken off demand" in run(tmp_path)) == bool(tolerance)
