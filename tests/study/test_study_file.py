"""The study file."""

import pytest
from studies import KEYS, ONE_CELL, read, write_study

from annualhours import InputError, load_study

TEAM = KEYS["staff"][0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"gamas": [0]}, r"study.yaml, line \d+, gamas: unknown key. Did you mean gammas\?"),
        (
            {"staff": [{"name": "a", "flie": "staff.csv"}]},
            r"staff\[1\].flie: unknown key. Did you mean file",
        ),
        ({"staff": [TEAM | {"absences": {"file": "a", "shet": 1}}]}, "Did you mean sheet"),
        ({"gammas": [0, 1.5]}, r"gammas\[2\]: γ must be a number between 0 and 1, not 1.5"),
        ({"gammas": [float("nan")]}, "between 0 and 1"),
        ({"gammas": [0.5, 0.5]}, "0.5 is given more than once"),
        ({"contract": {"week_min": 50, "week_max": 40}}, "week_min 50 is above week_max 40"),
        ({"contract": {"week_min": 1, "week_max": 40, "year_min": 1}}, "contract has no year_max"),
        ({"staff": [TEAM | {"file": "gone.csv"}]}, "gone.csv: no such file"),
        ({"operators": ["fuzzy-or"]}, "fuzzy-or is not one of crisp"),
        ({"operators": ["fuzzy-and"], "gammas": []}, "needs the key gammas"),
        ({"operators": ["fuzzy-min"], "fuzzy": None}, "needs the key fuzzy"),
        ({"fuzzy": {"demand": "lots"}}, "fuzzy.demand: should be a number of hours, or a share"),
        (
            {"demand": [KEYS["demand"][0] | {"hours_per_unit": -1}]},
            "hours_per_unit: should be a number above 0",
        ),
        ({"staff": [TEAM, TEAM | {"name": "TEAM"}]}, "given more than once"),
        ({"solver": "highs"}, "solver: should hold keys and values"),
        ({"calendar": {"start": "04/01/2027"}}, "YYYY-MM-DD"),
        ({"calendar": {"weeks": 10**9}}, "calendar.weeks: should be less than or equal to 520"),
        ({"output": "a{b}"}, "placeholders"),
        ({"staff": [TEAM | {"sizes": [1]}]}, 'at size 1, no one is left who can do "clinic"'),
        (
            {"staff": [TEAM | {"sizes": [10**7]}], "solver": {"pool": False}},
            "the limit is 20,000,000",
        ),
        (
            {
                "staff": [TEAM | {"sizes": list(range(3, 2003))}],
                "operators": ["fuzzy-and"],
                "gammas": [n / 999 for n in range(1000)],
            },
            "the grid has 2,000,000 cells, and the limit is 20,000",
        ),
    ],
)
def test_a_mistake_gives_one_clear_message(tmp_path, keys, message):
    with pytest.raises(InputError, match=message) as caught:
        read(tmp_path, **keys)
    assert len(caught.value.problems) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("output: a\noutput: b\n", "line 2: the key output is given twice"),
        ("demand: [\n", "line 2: not valid YAML"),
        ("", "is not a study"),
        ("a: &a [*a]\n", "nests them too deeply"),
    ],
)
def test_faulty_yaml(tmp_path, text, message):
    (tmp_path / "study.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_study(tmp_path / "study.yaml")


def test_yaml_does_not_reinterpret_hours_or_names(tmp_path):
    path = write_study(tmp_path, **ONE_CELL)
    path.write_text(
        path.read_text()
        .replace("week_max: 40", "week_max: 37:30")
        .replace("name: low", "name: no")
        .replace("name: team", "name: 007")
    )
    scenario = load_study(path).scenario()
    assert (scenario.problem.limits.week_max[0, 0], scenario.demand, scenario.staff) == (
        37.5,
        "no",
        "007",
    )


def test_a_billion_weeks_in_a_table_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 3.*over the limit of 520 weeks"):
        read(tmp_path, {"low.csv": "week,ward\n1,5\n1000000000,5\n"})


def test_sizes_are_apportioned_by_largest_remainder_and_demand_may_follow(tmp_path):
    study = read(tmp_path, staff=[TEAM | {"sizes": [4, 5, 30], "scale_demand": True}])
    assert [s.problem.counts.tolist() for s in study.scenarios] == [[3, 1], [3, 2], [20, 10]]
    assert study.scenario(size=30).problem.demand[0, 0] == 500
    with pytest.raises(InputError, match='no size "6", only 4, 5, 30'):
        study.scenario(size=6)


def test_half_a_study_in_snakemake_s_config_is_not_completed_from_the_paper():
    from annualhours.pipeline.config import find_settings

    with pytest.raises(InputError, match="demand: this key is required"):
        find_settings({"staff": [TEAM]}, [], set(), None)
