"""`compare` matches the cells of two outputs, and says what went into them differently."""

import json
import shutil

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from studies import ROOT

from annualhours.commands.main import main
from annualhours.study.keys.study_file import validate

STORED = ROOT / "tests/stored"
KEYS = {
    "demand": [{"name": "low", "file": "low.csv"}],
    "staff": [{"name": "team", "file": "staff.csv"}],
    "contract": {"week_max": 40},
    "rolling_limits": [{"weeks": 3, "average": 36}],
}
FILES = {"low.csv": "aa", "staff.csv": "bb"}


def cell(operator="crisp", gamma=None, swept=None, **figures):
    key = {"demand": "low", "staff": "team", "size": 3, **(swept or {})}
    usual = {"status": "optimal", "solver": "highs", "objective": 0.2, "hours_short": 100.0}
    return key | {"operator": operator, "gamma": gamma} | usual | figures


def table(rows):
    plain = pa.Table.from_pylist(rows)
    fields = (f.with_type(pa.float64()) if pa.types.is_null(f.type) else f for f in plain.schema)
    return plain.cast(pa.schema(fields))


@pytest.fixture
def output(tmp_path, monkeypatch):
    """Write a folder of results by hand."""
    monkeypatch.chdir(tmp_path)

    def write(name, rows=None, keys=None, **record):
        (tmp_path / name).mkdir()
        pq.write_table(table(rows or [cell()]), f"{name}/summary.parquet")
        study = validate(KEYS | (keys or {}), "study").model_dump(mode="json")
        usual = {"format_version": 1, "study": study, "sha256": FILES, "versions": {"numpy": "2.1"}}
        (tmp_path / name / "study.json").write_text(json.dumps(usual | record))
        return name

    return write


@pytest.fixture
def compare(capsys):
    def call(*arguments, expect):
        code = main(["compare", *map(str, arguments)])
        printed = capsys.readouterr()
        assert code == expect, printed
        return printed.err if expect == 2 else printed.out

    return call


def test_the_order_of_cells_solvers_versions_and_places_of_files_are_no_difference(output, compare):
    cells = [cell(), cell("fuzzy-and", 0.5, hours_short=80.0)]
    output("a", cells, {"output": "a", "solver": {"name": "highs"}})
    output(
        "b",
        [row | {"solver": "gurobi"} for row in reversed(cells)],
        {
            "output": "b",
            "solver": {"name": "gurobi"},
            "staff": [{"name": "team", "file": "x/y.csv"}],
        },
        sha256={"low.csv": "aa", "x/y.csv": "bb"},
        versions={"numpy": "2.2"},
    )
    text = compare("a", "b", expect=0)
    assert "the same keys, tables and extensions" in text and "numpy: 2.1 -> 2.2" in text
    assert "The results agree: 2 cells" in text and "gurobi" not in text


def test_inputs_come_first_and_then_the_cells_with_the_largest_difference(output, compare):
    def write(name, shorts, week_max, checksum, code, status):
        rows = [cell("fuzzy-and", n / 10, hours_short=short) for n, short in enumerate(shorts)]
        lacking = {} if status == "optimal" else {"objective": None, "hours_short": None}
        output(
            name,
            [*rows, cell(status=status, **lacking)],
            {"contract": {"week_max": week_max}, "extensions": {"ramp": {"file": "ramp.py"}}},
            sha256=FILES | {"low.csv": checksum, "ramp.py": code},
            extensions={"ramp.py": f"POOLS = True\n{code}\n"},
        )

    write("a", [100.0, 100.0, 100.0], 40, "aa", "step = 1", "optimal")
    write("b", [101.0, 100.0, 150.0], 38, "cc", "step = 2", "infeasible")
    text = compare("a", "b", expect=1)
    expected = [
        "contract.week_max: 40 -> 38",
        "demand[low], low.csv: the content differs",
        "ramp.py:\n    -step = 1\n    +step = 2",
        "low/team/3/crisp: optimal -> infeasible\n",
        "low/team/3/fuzzy-and/0.2: hours_short 100 -> 150",
        "low/team/3/fuzzy-and/0: hours_short 100 -> 101",
        "hours_short  100 -> 150 (differs in 2 cells)",
        "Of 4 cells in common, 1 agrees",
    ]
    assert sorted(expected, key=text.index) == expected
    assert "fuzzy-and/0.1" not in text and "staff.csv" not in text


def test_the_tolerance_is_a_share_of_a_large_figure_and_absolute_for_a_small_one(output, compare):
    output("a", [cell(objective=0.0, hours_short=1000.0)])
    output("b", [cell(objective=0.0000009, hours_short=1000.0009)])
    output("c", [cell(objective=0.0, hours_short=1000.002)])
    output("d", [cell(objective=0.000002, hours_short=1000.0)])
    compare("a", "b", expect=0)
    compare("a", "b", "--tolerance", 0, expect=1)
    assert "hours_short 1000 -> 1000.002" in compare("a", "c", expect=1)
    compare("a", "c", "--tolerance", 1e-5, expect=0)
    compare("a", "d", expect=1)
    for wrong in ("-1", "nan", "inf"):
        assert "--tolerance" in compare("a", "b", f"--tolerance={wrong}", expect=2)


def test_a_figure_that_is_blank_on_one_side_differs_at_any_tolerance(output, compare):
    output("a", [cell(cost=None)])
    output("b", [cell(cost=5.0)])
    assert "cost none -> 5" in compare("a", "b", "--tolerance", 100, expect=1)


def test_cells_that_one_side_lacks_are_named_and_all_lists_every_one(output, compare):
    output("a", [cell(), cell("fuzzy-min")])
    output("b", [cell(), *(cell("fuzzy-and", n / 20) for n in range(12))])
    text = compare("a", "b", expect=1)
    assert "only A has:\n  low/team/3/fuzzy-min\n" in text and "B has 12 further cells" in text
    assert "2 more, which --all shows" in text and "fuzzy-and/0.55" not in text
    assert "fuzzy-and/0.55" in compare("a", "b", "--all", expect=1)
    output("c", [cell("least-cost")])
    assert "no cell in common" in compare("a", "c", expect=1)


@pytest.mark.parametrize("key", ["rolling_limits.average", "rolling_limits[1].average"])
def test_a_study_is_matched_with_its_own_value_in_a_sweep(output, compare, key):
    output("a")
    output("b", [cell(swept={key: 35.0}, hours_short=120.0), cell(swept={key: 36.0})])
    text = compare("a", "b", expect=1)
    assert f"only B has:\n  low/team/3/{key}=35/crisp" in text and "Cells that differ" not in text


def test_a_study_without_an_extension_is_compared_with_each_of_its_settings(output, compare):
    output("a")
    steps = {1: 130.0, 2: 110.0, 9: 100.0}
    output("b", [cell(swept={"extensions.ramp.step": n}, hours_short=h) for n, h in steps.items()])
    text = compare("a", "b", expect=1)
    assert (
        "step=1/crisp: hours_short 100 -> 130" in text and "Of 3 cells in common, 1 agrees" in text
    )


def test_the_points_of_a_design_are_matched_by_their_values(output, compare):
    def design(*scales):
        points = enumerate(scales, 1)
        return [cell(swept={"point": n, "demand_scale": s}, hours_short=9 * s) for n, s in points]

    output("a", design(0.9, 1.1, 0.9))
    output("b", design(1.1, 0.9, 0.9))
    output("c", design(1.1, 0.9))
    assert "agree: 3 cells" in compare("a", "b", expect=0)
    assert "demand_scale=0.9/crisp (repeat 2)" in compare("a", "c", expect=1)


def test_with_integers_the_same_study_needs_only_the_same_objective_within_its_gap(output, compare):
    other_plan = cell(status="feasible", objective=0.204, hours_short=140.0, gap=0.03)
    output("a", [cell(gap=0.0)])
    output("b", [other_plan])
    output("worse", [other_plan | {"objective": 0.22}])
    output("changed", [other_plan], {"contract": {"week_max": 39}})
    assert "only the objective was compared" in compare("a", "b", expect=0)
    assert "objective 0.2 -> 0.22" in compare("a", "worse", expect=1)
    assert "hours_short 100 -> 140" in compare("a", "changed", expect=1)


def test_the_stress_test_of_each_cell_is_compared_too(output, compare):
    for name, mean in (("a", 120.0), ("b", 125.0)):
        output(name, [cell("fuzzy-min", status="infeasible"), cell()], {"stress": {"seed": 1}})
        key = dict(list(cell().items())[:5])
        pq.write_table(table([key | {"hours_short_mean": mean}]), f"{name}/stress.parquet")
    text = compare("a", "b", expect=1)
    assert "crisp: stress.hours_short_mean 120 -> 125" in text and "fuzzy-min" not in text


def test_the_outputs_of_every_release_are_read_and_keys_added_since_are_no_difference(compare):
    first, third = STORED / "format-1/out", STORED / "summaries/fb29ab7"
    text = compare(STORED / "summaries/689d2f0", third, expect=0)
    assert "the same keys" in text and "annualhours: 0.1.0 -> 0.2.0" in text
    text = compare(first, third, expect=1)
    keys = text.split("Keys that differ:\n")[1].split("\n\n")[0].split("\n")
    assert keys == ["  sweep.contract.week_max: not set -> [38, 40]", "  figures: true -> false"]
    assert "2 agree" in text and "week_max=38/crisp" in text
    text = compare(first, STORED / "release-0.3/out", expect=1)
    assert "ramp.py: only B has it" in text and "away.csv and absences.csv: the content" in text


def test_what_is_no_output_is_refused_with_the_cause(output, compare, tmp_path):
    good = output("good")

    def damaged(name, content):
        shutil.rmtree("bad", ignore_errors=True)
        path = shutil.copytree(good, tmp_path / "bad") / name
        path.unlink() if content is None else path.write_text(content)
        return compare(good, "bad", expect=2)

    assert "nowhere: there is no such folder" in compare("nowhere", good, expect=2)
    assert "is a file" in compare(good, "good/summary.parquet", expect=2)
    assert "Did you mean good?" in compare(good, ".", expect=2)
    assert "no study.json" in damaged("study.json", None)
    assert "summary.parquet: is missing or damaged" in damaged("summary.parquet", "PAR1")
    for content in ("{", "[]", '{"format_version": 1, "study": {}, "sha256": {}, "versions": {}}'):
        assert "study.json: is damaged" in damaged("study.json", content)
    assert "later release" in damaged("study.json", '{"format_version": 2}')
    output("half", results_sha256={"summary.parquet": "of the run before"})
    assert "half: the results are out of date" in compare(good, "half", expect=2)
