"""The paper's study, through the real workflow, on each solver."""

import json
import re
import shutil
import sys
import zipfile

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from pages import opened
from pytest import approx
from studies import ROOT, call, run, snakemake, solved_at, solved_since
from typeset import needs_latex, typeset

pytestmark = pytest.mark.workflow

PAPER = ROOT / "config" / "paper"
PATTERNS = ["non-seasonal", "seasonal-1", "seasonal-2"]


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    folders = {solver: tmp_path_factory.mktemp(solver) for solver in ("highs", "gurobi")}
    snakemake(folders["gurobi"], "-s", ROOT / "Snakefile")
    snakemake(folders["highs"], "-s", ROOT / "Snakefile", "--config", "solver={name: highs}")
    return {solver: folder / "results" / "paper" for solver, folder in folders.items()}


@pytest.fixture
def output(outputs, solver):
    return outputs[solver]


def test_all_312_unique_values_agree_and_the_other_12_are_another_optimum(output, solver):
    summary = pd.read_parquet(output / "summary.parquet")
    assert (len(summary), set(summary.status), set(summary.solver)) == (132, {"optimal"}, {solver})
    cells = (
        summary[summary["size"] == 10]
        .fillna({"gamma": -1})
        .set_index(["demand", "operator", "gamma"])
    )
    held = pd.read_parquet(output / "another_optimum.parquet").set_index("demand")
    assert held.objective.tolist() == approx([1] * 3)

    verdicts = []
    for row in (
        pd.read_csv(PAPER / "published.csv", dtype={"printed": str})
        .fillna({"gamma": -1})
        .itertuples()
    ):
        tied = (row.operator, row.gamma) == ("fuzzy-com", 0) and row.measure != "fp"
        ours = (held.loc[row.demand] if tied else cells.loc[row.demand, row.operator, row.gamma])[
            row.measure
        ]
        decimals = 4 if row.printed in ("0", "1", "0.1", "10.4") else len(row.printed.split(".")[1])
        assert -1e-4 <= ours - float(row.printed) <= 10**-decimals + 1e-4, row
        verdicts.append("another optimum" if tied else "agrees")
    assert verdicts.count("agrees") == 312
    assert pd.read_csv(output / "tables" / "published.csv").verdict.tolist() == verdicts


def test_a_value_that_is_off_does_not_agree():
    from annualhours.reporting.tables.published import agrees

    assert [agrees("0.92", value) for value in (0.9198, 0.92, 0.9299, 0.9302)] == [
        False,
        True,
        True,
        False,
    ]
    assert not agrees("0.1", 0.1047)


def printed_rows(output, name):
    lines = (output / f"tables/{name}.md").read_text().replace("\\*", "*").splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if "|" in line]


def test_tables_1_and_2_are_laid_out_as_printed_with_12_values_marked(outputs):
    published = pd.read_csv(PAPER / "published.csv", dtype={"printed": str})
    measures = {
        "fp": "FP(λ)",
        "mrcs": "MRCS",
        "srcs": "SRCS",
        "z": "OF",
        "mu_objective": "μ<sub>Z</sub>",
    }
    first = {"crisp": 2, "fuzzy-min": 3, "fuzzy-and": 4, "fuzzy-com": 2}
    tables = {n: printed_rows(outputs["highs"], f"table-{n}") for n in (1, 2)}
    assert tables[1][0][:5] == ["I = 10", "", "Crisp", "Fuzzy-min", "Fuzzy-and"]
    assert [row[0] for row in tables[2][3::8]] == ["Nonseasonal", "Seasonal-1", "Seasonal-2"]
    marked = []
    for value in published.fillna({"gamma": 0}).itertuples():
        row = tables[value.table][
            3 + 8 * PATTERNS.index(value.demand) + list(measures).index(value.measure)
        ]
        entry = row[first[value.operator] + round(10 * value.gamma)]
        assert row[1] == measures[value.measure]
        if entry.endswith("*"):
            marked.append((value.operator, value.gamma))
        else:
            assert float(entry) == approx(
                float(value.printed), abs=2e-4 if len(value.printed) > 5 else 0.0101
            )
    assert marked == [("fuzzy-com", 0)] * 12
    assert tables[1][8][1:3] == ["Forecast MRCS", "0.1635"]


@needs_latex
def test_the_whole_paper_compiles_within_the_margins(outputs, tmp_path):
    output = shutil.copytree(
        outputs["highs"], tmp_path / "results/paper", ignore=shutil.ignore_patterns("cells")
    )
    text = typeset(output)
    for caption in ("Table 3: Constraint and", "Table 4: Summary", "Figure 10: Solver computation"):
        assert caption in text
    assert re.search(r"As published Crisp 1263 1666 4113 6346", text) and "we round" in text.lower()
    numbers = (output / "numbers.tex").read_text()
    assert "{seasonal-1/plant/10/crisp/srcs}{24.8405}" in numbers
    manual = (ROOT / "docs/manuscript.md").read_text()
    (tmp_path / "article.tex").write_text(re.search(r"```latex\n(.*?)```", manual, re.DOTALL)[1])
    assert re.search('It prints "(.*)"', manual)[1] in typeset(tmp_path, "article")


def test_figure_10_times_every_worker_singly_and_on_one_solver(outputs, free_licence):
    for output in outputs.values():
        times = pd.read_parquet(output / "model_times.parquet")
        assert (len(times), set(times.solver), set(times.gamma.dropna())) == (24, {"highs"}, {0.5})
        crisp = times[times.operator == "crisp"]
        assert (crisp.constraints == 95 * crisp["size"] + 104).all() and (times.seconds > 0).all()


def test_the_report_opens_with_the_verdict_and_both_gains(outputs):
    with opened(outputs["highs"] / "report.html") as page:
        assert page.inner_text("#headline").startswith("312 of the 324 published values agree")
        counted, forecast = page.locator("#findings li").all_inner_texts()
        assert re.search(r"38.80% .* 58.12% .* 65.18% .* as published", counted)
        assert "Against the forecast itself, there is no gain" in forecast
        assert not re.search(r"(takes|covers) 0\.\d+ h", page.content())


def test_the_headline_percentages(output):
    headline = pd.read_csv(output / "tables" / "headline.csv")
    assert (
        headline.published_percent.tolist()
        == headline.ours_percent.tolist()
        == [38.80, 58.12, 65.18]
    )
    assert (headline.fuzzy_and_true_mrcs > headline.crisp_true_mrcs).all()


def test_both_solvers_report_the_same_figures(outputs):
    for name in ("summary", "gamma_ranges", "tradeoff", "baseline"):
        highs, gurobi = (
            pd.read_parquet(out / f"{name}.parquet").select_dtypes("number")
            for out in outputs.values()
        )
        pd.testing.assert_frame_equal(highs, gurobi, rtol=1e-6, atol=1e-6)


def test_fuzzy_and_changes_plan_where_expected_and_every_cell_is_on_its_curve(output):
    ranges = pd.read_parquet(output / "gamma_ranges.parquet")
    changes = ranges.query("size == 10 and operator == 'fuzzy-and' and gamma_to < 1")
    assert changes.gamma_to.tolist() == approx([0.7378, 0.5057, 0.3880], abs=0.001)
    curves = dict(iter(ranges.groupby(["demand", "size", "operator"])))
    cells = pd.read_parquet(output / "summary.parquet").dropna(subset="gamma")
    assert len(cells) == 120
    for cell in cells.itertuples():
        curve = curves[cell.demand, cell.size, cell.operator]
        line = [*curve.gamma_from, 1], [*curve.objective_from, curve.objective_to.iloc[-1]]
        assert cell.objective == approx(np.interp(cell.gamma, *line), abs=1e-7)


def test_table_3_accounts_for_the_difference_in_the_crisp_model(output):
    crisp = pd.read_csv(output / "tables" / "table-3.csv").query("operator == 'crisp'")
    assert crisp.paper_constraints.tolist() == [1263, 4113]
    assert crisp.constraints.tolist() == [95 * workers + 104 for workers in (10, 40)]
    assert crisp.fewer_variables.tolist() == [105 + 52 * specialists for specialists in (3, 12)]
    assert crisp.pooled_constraints.tolist() == [95 * 2 + 104] * 2


def test_every_file_is_there_and_says_its_format(output):
    figures = {path.name[:9] + path.suffix for path in output.glob("figures/figure-*")}
    assert figures == {f"figure-{n:02}{kind}" for n in range(1, 11) for kind in (".png", ".pdf")}
    assert len(list(output.glob("tables/table-[1234].*"))) == 12
    versions = {
        pq.read_schema(p).metadata[b"annualhours.format_version"] for p in output.rglob("*.parquet")
    }
    assert versions == {b"1"}
    assert "paper/staff.csv" in json.loads((output / "study.json").read_text())["sha256"]


def test_one_more_gamma_solves_its_12_cells(outputs, tmp_path):
    folder = shutil.copytree(outputs["gurobi"].parents[1], tmp_path / "copy")
    before = solved_at(folder / "results/paper")
    gammas = [n / 10 for n in range(11)]
    snakemake(folder, "-s", ROOT / "Snakefile", "--config", f"gammas={gammas}")
    added = solved_since(folder / "results/paper", before)
    assert len(added) == 12 and all(cell.endswith("-1.0") for cell in added)


def test_the_script_rebuilds_the_demand_files(tmp_path):
    call([sys.executable, PAPER / "reconstruct_demand.py", tmp_path], tmp_path)
    for name in PATTERNS:
        rebuilt, kept = (pd.read_csv(folder / f"{name}.csv") for folder in (tmp_path, PAPER))
        pd.testing.assert_frame_equal(rebuilt, kept, rtol=0, atol=1.1e-4)


def test_only_figures_that_say_something_are_drawn(output):
    others = {path.stem for path in output.glob("figures/*") if not path.name.startswith("figure-")}
    assert others == {"gamma-ranges", "shortage-against-forecast", "tradeoff"}


def test_figure_7_shows_no_gain_against_the_forecast_where_there_is_none(output):
    from annualhours.reporting.drawing import draw
    from annualhours.reporting.results import Results

    for axes in draw("figure-07-srcs", Results(output)).axes:
        dotted = [min(line.get_ydata()) for line in axes.lines if line.get_linestyle() == ":"]
        assert len(dotted) == 4 and min(dotted) >= axes.lines[0].get_ydata()[0] - 1e-6


def test_the_command_behind_make_ends_on_the_verdict_and_snakemake_can_report(outputs, tmp_path):
    folder = shutil.copytree(outputs["gurobi"].parents[1], tmp_path / "copy")
    said = run(folder, study=ROOT / "config/config.yaml")
    assert "agrees: 312, another optimum: 12" in said and len(said.splitlines()) < 30
    snakemake(folder, "-s", ROOT / "Snakefile", "--report", "all.zip")
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(folder / "all.zip").namelist()}
    assert {"figure-06-mrcs.png", "table-1.csv"} <= names
