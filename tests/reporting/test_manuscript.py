"""One experiment with an extension and awkward names, from its cells to a typeset manuscript."""

import json
import re
import shutil
import sys

import pandas as pd
import pyarrow as pa
import pypdfium2
import pytest
from matplotlib.text import Text
from pages import opened
from scipy import stats
from studies import call, read, run, solved_at, solved_since, write_study
from typeset import manuscript, needs_latex, pdflatex, typeset

from annualhours.errors import InputError
from annualhours.reporting import comparisons, named_numbers
from annualhours.reporting.catalogue import Catalogue
from annualhours.reporting.console import counts
from annualhours.reporting.drawing import draw
from annualhours.reporting.exhibits import Exhibits
from annualhours.reporting.findings import findings_of
from annualhours.reporting.manuscript import write_manuscript
from annualhours.reporting.results import Results
from annualhours.results.store import read_table, write_table
from annualhours.study.study import Study

workflow = pytest.mark.workflow
AWKWARD = r"a_b & 5% $x$ \y {z} ^ ~ # é ő α Ω"
EXTENSION = """
POOLS = True

def constraints(model, settings):
    model.add("longest", model.hours <= settings["cap"])

def measures(result, settings):
    return {"longest_week": result.plan.groupby(["worker", "week"]).hours.sum().max()}

def least(model, gamma, settings):
    return model.least_satisfaction

OPERATORS = {"my_min": least}
"""
CAP = "extensions.ramp.cap"
GENERATE = {"tasks": ["ward", "clinic"], "load": 1.25, "peak": "150%", "width": 1, "noise": "10%"}
TABLE = {"rows": ["demand", CAP], "columns": ["operator", "gamma"], "values": ["z", "hours_short"]}
EXPERIMENT = {
    "demand": [{"name": AWKWARD, "generate": GENERATE, "replicates": 4}],
    "calendar": {"weeks": 6},
    "extensions": {"ramp": {"file": "ramp.py", "cap": 40}},
    "operators": ["crisp", "my_min"],
    "gammas": [0.5],
    "sweep": {CAP: [26, 34], "fuzzy.demand": ["5%"]},
    "labels": {"ramp.longest_week": "Longest week (h)", "ramp.longest_weak": "Misspelt"},
    "tables": {"my_ramp": TABLE | {"caption": "What a cap costs: 100% & more"}},
    "gamma_ranges": False,
    "figures": True,
}
NAME = r"a_b & 5\% $x$ \\y \{z\} \^ ~ \# é ő α Ω/team/3/26/5\%"


def write_keys(folder, keys):
    """`write_study` has `tables` for its input files, so the study's key of that name is added after."""
    others = {key: value for key, value in keys.items() if key != "tables"}
    path = write_study(folder, {"ramp.py": EXTENSION}, **others)
    path.write_text(path.read_text() + f"tables: {json.dumps(keys['tables'])}\n")
    return path


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("experiment")
    write_keys(folder, EXPERIMENT)
    (folder / "said.txt").write_text(run(folder))
    return folder


@pytest.fixture
def copy(experiment, tmp_path):
    return shutil.copytree(experiment, tmp_path / "copy")


def contents_of(folder):
    return Catalogue(Study.from_file(folder / "study.yaml"), []).contents


def hours_short(folder):
    """By year, with a column for each operator and cap."""
    summary = pd.read_parquet(folder / "out/summary.parquet")
    return summary.pivot(index="replicate", columns=["operator", CAP], values="hours_short")


def words_in(figure):
    return [text.get_text() for text in figure.findobj(Text)]


@workflow
@needs_latex
def test_the_results_compile_within_the_margins_and_names_stay_text(copy):
    text = typeset(copy / "out")
    assert "Table 4: What a cap costs: 100% & more" in text and "Longest week (h)" in text
    assert "& 5% $x$ \\y {z} ^ ~ # é ő α" in text
    assert not re.search(r"extensions\.|hours.short/|true.mrcs|fuzzy\.demand", text)


@workflow
@needs_latex
def test_a_manuscript_takes_in_a_table_and_a_mean_and_stops_at_an_unknown_name(copy):
    output = copy / "out"
    short = hours_short(copy)
    body = (
        rf"\section{{Short by \result{{{NAME}/crisp/hours_short}}}}"
        rf"In year two \result{{{NAME}/2/my_min/0.5/hours_short}}, as Table~\ref{{tab:my_ramp}} has it."
        r"\input{tables/my_ramp.tex}\input{tables/table-1.tex}\input{tables/effects.tex}"
    )
    text = typeset(output, manuscript(output, body))
    assert (
        f"Short by {short['crisp', 26].mean():.2f} In year two {short['my_min', 26][2]:.2f}, as Table 1"
        in text
    )
    code, log = pdflatex(output, manuscript(output, r"\result{no/such_name}"))
    assert code and re.search(r"No result is named\s+\(annualhours\) +no/such_name", log)


@workflow
def test_the_study_s_own_table_holds_the_means_and_says_over_what(experiment):
    short = hours_short(experiment).mean()
    lines = (experiment / "out/tables/my_ramp.md").read_text().splitlines()
    rows = [[cell.strip(" *") for cell in line.split("|")[1:-1]] for line in lines if "|" in line]
    assert rows[0][2:] == ["Z", "", "Hours short", ""]
    assert rows[2][2:] == ["Crisp", "my_min"] * 2
    assert rows[3] == ["Demand", "Ramp: cap", "", "γ = 0.5", "", "γ = 0.5"]
    for row, cap in zip(rows[4:], (26, 34), strict=True):
        assert [row[1], *row[4:]] == [
            str(cap),
            *(f"{short[o, cap]:.2f}" for o in ("crisp", "my_min")),
        ]
    assert lines[-1] == "Each figure is a mean over the cells that differ in: Year."


@workflow
def test_the_answer_has_paired_intervals_in_which_a_year_is_one_observation(experiment):
    short = hours_short(experiment)
    effects = pd.read_csv(experiment / "out/tables/effects.csv")
    effect = effects.query("operator == 'crisp' and measure == 'hours_short'").iloc[0]
    interval = stats.ttest_rel(short["crisp", 34], short["crisp", 26]).confidence_interval()
    assert [effect.low, effect.high] == pytest.approx(interval, abs=1e-5) and effect.high < -1
    options = pd.read_csv(experiment / "out/tables/options.csv")
    option = options.query("operator == 'my_min' and measure == 'hours_short'").iloc[0]
    by_year = [short[operator].mean(axis=1) for operator in ("my_min", "crisp")]
    assert [option.low, option.high] == pytest.approx(
        stats.ttest_rel(*by_year).confidence_interval(), abs=1e-5
    )

    said = (experiment / "said.txt").read_text()
    sentence = (
        f"For crisp, taking “Ramp: cap” from 26 to 34 lowers hours short by {-effect.difference:.0f} h "
        f"(95% interval {-effect.high:.0f} to {-effect.low:.0f} h)"
    )
    assert sentence in said and "Workbook" not in said
    assert "ramp.longest_weak. Did you mean ramp.longest_week?" in said
    with opened(experiment / "out/report.html") as page:
        assert page.inner_text("h1") == (
            "How do the operators differ, and what changes with “Ramp: cap”, over 4 generated years?"
        )
        assert sentence in page.inner_text("#findings")
        parts = page.locator("main > section > h2").all_inner_texts()
        assert parts == ["Tables", "Figures", "Settings and versions"]
        origins = page.locator("figure .origin").all_inner_texts()
        assert len(origins) == page.locator("figure").count() and all(
            ".parquet" in o for o in origins
        )
        links = page.locator("figure a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
        assert all((experiment / "out" / link).exists() for link in links)
        assert page.locator("img").evaluate_all(
            "all => all.length > 9 && all.every(i => i.naturalWidth)"
        )
        assert not page.is_visible("#heat")
        page.get_by_role("link", name="The plans").click()
        assert page.is_visible("#heat")


@workflow
def test_an_extension_s_objective_and_measures_are_in_tables_comparisons_and_sweeps(experiment):
    output = experiment / "out"
    for name in ("table-1", "options", "effects", "comparisons"):
        text = (output / f"tables/{name}.md").read_text()
        assert "Longest week (h)" in text and "| Objective |" in text, name
    rows = pd.read_parquet(output / "comparisons.parquet").query("measure == 'objective'")
    assert set(rows.operator) == {"my_min"} and rows.difference.isna().all()
    figure = draw(f"sweep-{CAP}", Results(output, EXPERIMENT["labels"]))
    titles = [axes.get_title().splitlines()[-1] for axes in figure.axes]
    assert titles == ["Short against the forecast (%)", "Objective of my_min", "Longest week (h)"]
    assert figure.axes[2].lines[0].get_ydata() == pytest.approx([26, 34])
    assert not [text for text in words_in(figure) if "extensions." in text or "fuzzy." in text]


@workflow
def test_a_stopped_cell_is_marked_wherever_its_figures_appear(copy):
    output = copy / "out"
    figures = ["figure-06-mrcs", "figure-10-time", "comparisons", f"sweep-{CAP}"]
    assert not [file for file in output.glob("tables/*.md") if "†" in file.read_text()]
    assert not any("†" in text for text in words_in(draw(figures[0], Results(output))))
    details = read_table(output / "details.parquet")
    cells = details.to_pandas()
    first_year = (cells[CAP] == 26) & (cells.replicate == 1)
    cells.loc[first_year & (cells.operator == "crisp"), ["status", "gap"]] = "feasible", 0.03
    cells["stopped"] = first_year
    details = pa.Table.from_pandas(cells).replace_schema_metadata(details.schema.metadata)
    write_table(output / "details.parquet", details)
    write_table(output / "comparisons.parquet", comparisons.over_years(details))
    write_manuscript(output, contents_of(copy))

    for name in ("table-1", "my_ramp", "options", "effects", "comparisons"):
        text = (output / f"tables/{name}.md").read_text()
        assert re.search(r"\d†", text) and "† Stopped at the time limit" in text, name
        assert "stopped" in pd.read_csv(output / f"tables/{name}.csv"), name
    marked = ["†" in row for row in (output / "tables/my_ramp.md").read_text().splitlines()[6:8]]
    assert marked == [True, False]
    numbers = dict(re.findall(r"/3/(\S+)}{(.*)}", (output / "numbers.tex").read_text()))
    assert all(
        "resultstopped" in numbers[rf"26/5\%/{name}"]
        for name in ("1/my_min/0.5/z", "crisp/z", "my_min/0.5/z/low")
    )
    assert "resultstopped" not in numbers[r"26/5\%/2/crisp/z"] + numbers[r"34/5\%/crisp/z"]
    for name in figures:
        words = words_in(draw(name, Results(output)))
        assert "†" in words and any(text.startswith("† Stopped") for text in words), name
    assert "as in 2 of 16 cells" in findings_of(Exhibits(output, contents_of(copy))).lines[-1]
    assert counts(Results(output).frame("details"))[1:3] == [
        "1 cell stopped with a plan in hand, at a gap of up to 3.00%.",
        "1 cell took P0 from a crisp solve that was stopped.",
    ]


@workflow
def test_figures_that_latex_has_no_room_for_are_left_out_by_kind(experiment, monkeypatch):
    monkeypatch.setattr(named_numbers, "MOST_NUMBERS", 200)
    text = named_numbers.numbers_file(Results(experiment / "out"), None)
    assert text.startswith("% Left out, as LaTeX has no room for them: single years.\n")
    assert "/my_min/0.5/hours_short/low}" in text and "/2/crisp/" not in text


@workflow
def test_a_changed_label_or_table_renews_only_what_shows_it(copy):
    output = copy / "out"
    before = solved_at(output), (output / "summary.parquet").stat().st_mtime_ns
    changed = {"labels": {CAP: "Cap (h)"}, "tables": {"other": {"rows": CAP, "values": "z"}}}
    write_keys(copy, EXPERIMENT | changed)
    run(copy)
    assert not solved_since(output, before[0])
    assert (output / "summary.parquet").stat().st_mtime_ns == before[1]
    assert "| Cap (h) | Z |" in (output / "tables/other.md").read_text()
    assert not list(output.glob("tables/my_ramp.*"))
    sweep = pypdfium2.PdfDocument(output / f"figures/sweep-{CAP}.pdf")
    assert "Cap (h)" in sweep[0].get_textpage().get_text_range()

    said = call(
        [sys.executable, "-X", "importtime", "-m", "annualhours", "run", "study.yaml"], copy
    )
    assert json.loads((output / "console.json").read_text())["answer"][0] in said
    assert not re.search(r"\| +(annualhours\.reporting\.results|matplotlib)$", said, re.M)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (
            {"t": {"rows": ["demnad"], "values": ["z"]}},
            r"tables\.t\.rows: demnad .*Did you mean demand",
        ),
        ({"t": {"columns": ["z"], "values": ["fp"]}}, r"tables\.t\.columns: z is not one of"),
        ({"t": {"values": ["hours_shrt"]}}, r"tables\.t\.values: .*Did you mean hours_short"),
        ({"t": {"values": ["ramp.longest"]}}, "ramp.longest is no figure of the summary"),
        ({"t": {"rows": ["demand"], "columns": ["demand"], "values": ["z"]}}, "more than once"),
        ({"../t": {"values": ["z"]}}, "names files"),
        ({"Table-1": {"values": ["z"]}}, "built-in table"),
    ],
)
def test_a_faulty_table_is_refused_before_any_solve(tmp_path, tables, cause):
    with pytest.raises(InputError, match=cause):
        Catalogue(Study.from_file(write_keys(tmp_path, {"tables": tables})), [])


@pytest.mark.parametrize(
    ("keys", "is_research"),
    [
        ({}, False),
        ({"report": "research"}, True),
        ({"sweep": {"contract.week_max": [38, 40]}}, True),
        ({"sweep": {"contract.week_max": [38, 40]}, "report": "planning"}, False),
    ],
)
def test_whom_the_report_addresses(tmp_path, keys, is_research):
    assert Catalogue(read(tmp_path, **keys), []).is_research == is_research
