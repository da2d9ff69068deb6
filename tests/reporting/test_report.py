"""The report in a real browser, and awkward names in everything that is written."""

import html
import re
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pages import opened, settled
from studies import COMMAND, KEYS, call, run, write_study

pytestmark = pytest.mark.workflow

NAMES = [
    "=SUM(A1)",
    "<b>x</b>",
    "$x_1$",
    "{a}",
    "../x",
    "{=1}",
    "</script><i>",
    "_$\\frac$",
    "[red]a",
]


def texts(page, selector):
    return page.locator(selector).all_inner_texts()


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward") / "it's $HOME {x}"
    folder.mkdir()
    staff = pd.DataFrame(np.eye(len(NAMES)), pd.Index(NAMES, name="worker"), NAMES)
    demand = pd.DataFrame(30, pd.Index(range(1, 7), name="week"), NAMES)
    keys = {
        "demand": [{"name": name, "file": "{d}.csv"} for name in NAMES],
        "staff": [{"name": "../x", "file": "staff.csv"}],
        "gammas": [0.5],
        "figures": True,
    }
    write_study(folder, {"staff.csv": staff.to_csv(), "{d}.csv": demand.to_csv()}, **keys)
    said = run(folder)
    assert all(name in said for name in NAMES)
    return folder


def test_names_stay_text_in_the_page(awkward):
    with opened(awkward / "out/report.html") as page:
        assert texts(page, "#heat tbody button") == texts(page, "#task option")[1:] == NAMES
        assert [title.split(",")[0] for title in texts(page, "#all tbody button")] == NAMES
        assert page.locator("main b, main i:not(.key i)").count() == 0


def test_names_stay_text_in_paths_and_tables(awkward):
    summary = pd.read_parquet(awkward / "out/summary.parquet")
    assert summary.demand.unique().tolist() == NAMES and summary.path.is_unique
    assert all(re.fullmatch(r"cells/[\w-]+\.[\w-]+\.9/[\w.-]+", path) for path in summary.path)
    tables = awkward / "out/tables"
    assert pd.read_csv(tables / "table-1.csv").demand.unique().tolist() == ["'=SUM(A1)", *NAMES[1:]]
    latex, markdown = (tables / "table-1.tex").read_text(), (tables / "table-1.md").read_text()
    assert r"\$x\_1\$" in latex and r"\{a\}" in latex and r"\textbackslash{}frac" in latex
    assert "&lt;b&gt;x" in markdown and r"\$x_1\$" in markdown


def test_names_stay_text_in_figures(awkward, monkeypatch):
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    from annualhours.reporting import drawing

    drawn = []
    monkeypatch.setattr(
        Figure, "savefig", lambda figure, *_, **__: drawn.extend(figure.findobj(Text))
    )
    monkeypatch.setattr(drawing, "as_png", lambda pdf: pdf)
    files = (awkward / f"out/scratch/figure-05-demand.{suffix}" for suffix in ("png", "pdf"))
    drawing.write_figure(awkward / "out", {}, *files)
    assert set(NAMES) <= {text.get_text() for text in drawn if not text.get_parse_math()}


def test_names_stay_text_in_the_workbook_and_come_back(awkward):
    call([*COMMAND, "export", "study.yaml", "--each", "pages"], awkward)
    pages = [page.read_text() for page in awkward.glob("pages/*.html")]
    assert {html.unescape(re.search("<h1>([^<]*)</h1>", page)[1]) for page in pages} == set(NAMES)
    book = openpyxl.load_workbook(awkward / "out/plan.xlsx")
    assert [row[0].value for row in book.active.iter_rows(min_row=3)] == NAMES
    formulas = [
        c.value for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"
    ]
    assert all(re.fullmatch(r"=SUM\([A-Z]+\d+:[A-Z]+\d+\)", formula) for formula in formulas)
    assert "No breaches" in call([*COMMAND, "audit", "study.yaml", "out/plan.xlsx"], awkward)


def test_the_page_opens_with_the_answer_and_shows_each_plan_once(tmp_path):
    # Weeks 2 and 3 remain, with 80 h of the annual maximum left for 100 h of demand.
    tables = {
        "low.csv": "week,ward\n1,40\n2,60\n3,40\n",
        "staff.csv": "Employee number,Name,ward\nE1,Ann Ash,1\n",
        "worked.csv": "worker,week,hours\nE1,1,70\n",
        "before.csv": "worker,week,hours\nE1,2,40\nE1,3,40\n",
    }
    keys = {
        "demand": KEYS["demand"][:1],
        "staff": [KEYS["staff"][0] | {"worked": "worked.csv", "previous_plan": "before.csv"}],
        "contract": {"week_min": 0, "week_max": 65, "year_min": 120, "year_max": 150},
        "operators": ["fuzzy-and", "fuzzy-min", "crisp"],
    }
    write_study(tmp_path, tables, **keys, rolling_limits=[], fuzzy={"year_max": 20}, tradeoff=True)
    run(tmp_path)
    with opened(tmp_path / "out/report.html") as page:
        assert texts(page, "h1") == [
            "80.0% of demand in weeks 2 to 3 is covered: 80 h of 100 h. 20 h stay uncovered."
        ]
        facts = texts(page, "#facts li")
        assert facts[0] == "ward falls 20 h short, in weeks 2-3."
        assert not re.search("holds the plan back|because", page.inner_text("main"))
        assert texts(page, "#options small") == ["crisp", "fuzzy-and at γ = 0.2, 0.8; fuzzy-min"]
        assert texts(page, "#comparisons li") == [
            "Option 2 takes 10 h more than Option 1, and covers 10 h more demand."
        ]
        assert texts(page, "#heat tbody td") == ["Ann Ash", "70", "48", "32", "150", "+30 h"]
        assert texts(page, "#load tbody td") == ["Ann Ash", "120 h", "30 h", "25%", "1", "70 h"]
        assert texts(page, "#spare li") == ["No hours are spare."]
        assert "Ann Ash, week 1: 70 h is above week_max 65 h" in page.inner_text("#replan")
        assert texts(page, "#changes tbody td")[:5] == ["Ann Ash", "week 2", "40 h", "48 h", "+8 h"]
        assert "With no overtime, the best plan leaves 50 h short." in texts(
            page, "#tradeoff-lines li"
        )
        assert texts(page, "#gamma li") == [
            "fuzzy-and, at every γ: 10 h short, 10.0% at worst, with 40 h of overtime."
        ]
        assert page.locator("#cover svg, #balance svg, #tradeoff svg").count() == 3

        page.get_by_role("button", name="Option 2").click()
        assert "10 h stay uncovered" in settled(page).inner_text("h1")
        assert texts(page, "#heat tbody td")[2:4] == ["54", "36"]


def test_the_page_stays_usable_with_1000_workers_and_1000_cells(tmp_path):
    staff = "worker,ward,clinic\n" + "".join(f"W{n:04},1,{n % 2}\n" for n in range(1000))
    tables = {
        f"{n}.csv": "week,ward,clinic\n"
        + "".join(f"{w},{20000 + 99 * n * w},9000\n" for w in range(1, 7))
        for n in range(25)
    }
    keys = {
        "demand": [{"name": f"d{n}", "file": f"{n}.csv"} for n in range(25)],
        "gammas": [n / 38 for n in range(39)],
    }
    write_study(tmp_path, tables | {"staff.csv": staff}, **keys, gamma_ranges=False)
    assert "1,000 of 1,000 cells optimal" in run(tmp_path)
    with opened(tmp_path / "out/report.html") as page:
        assert page.locator("*").count() < 2000
        assert "1 to 30 of 1,000" in page.inner_text("#heat .pager")
        page.locator("#heat").get_by_role("button", name="Next").click()
        assert texts(page, "#heat tbody button")[0] == "W0030"
        page.fill("#find", "w0999")
        assert texts(settled(page), "#heat tbody button") == ["W0999"]
        page.select_option("#scenario", "24")
        assert settled(page).inner_text("#title").startswith("d24, 1,000 workers")


def test_a_study_with_no_plan_at_all_still_gets_its_page(tmp_path):
    staff = [KEYS["staff"][0] | {"sizes": [3, 6]}]
    keys = {
        "contract": KEYS["contract"] | {"week_max": 11},
        "output": "my results (é)",
        "figures": True,
    }
    write_study(tmp_path, staff=staff, tradeoff=True, **keys)
    run(tmp_path, expect=1)
    with opened(tmp_path / "my results (é)/report.html") as page:
        assert texts(page, "h1") == ["There is no plan."]
        assert 'worker "A": cannot reach year_min 130 h' in page.inner_text("#failures")


def test_past_its_budget_the_page_keeps_the_figures_and_says_what_it_left_out(
    awkward, tmp_path, monkeypatch
):
    from annualhours.reporting import blobs, report
    from annualhours.reporting.catalogue import Catalogue
    from annualhours.study.study import Study

    monkeypatch.setattr(blobs, "MOST_PACKED_BYTES", 0)
    output = shutil.copytree(awkward / "out", tmp_path / "out")
    report.write_report(output, Catalogue(Study.from_file(awkward / "study.yaml"), []).contents, {})
    with opened(output / "report.html") as page:
        assert texts(page, "#heat tbody button") == NAMES
        page.get_by_role("button", name="Option 2").click()
        assert "too large" in settled(page).inner_text("#heat") and "is covered" in page.inner_text(
            "h1"
        )


def test_levers_costs_stress_and_leave_each_have_words_and_a_figure_and_all_weeks_print(tmp_path):
    # One worker, 40 h a week at most, 50 h of demand: week 1 is free, and takes the leave.
    weeks = "".join(f"{week},{50 * (week > 1)}\n" for week in range(1, 53))
    tables = {"low.csv": "week,ward\n" + weeks, "staff.csv": "worker,ward,Hours\nA,1,7\n"}
    keys = {
        "demand": KEYS["demand"][:1],
        "staff": [KEYS["staff"][0] | {"sizes": [1, 2, 3]}],
        "contract": {"week_min": 0, "week_max": 40, "year_min": 1530, "year_max": 3000},
        "operators": ["crisp", "least-cost"],
        "costs": {
            "short": 50,
            "overtime": 20,
            "contracted": 10,
            "temporary": {"rate": 30, "week_max": 4},
        },
        "leave": {"weeks": 1},
        "stress": {"years": 5},
    }
    write_study(tmp_path, tables, **keys, rolling_limits=[], levers=True, figures=True)
    assert "Warnings, which could change the answer" in run(tmp_path)
    assert {"levers", "costs", "stress", "leave", "headcount"} <= {
        f.stem for f in tmp_path.glob("out/figures/*")
    }
    assert pd.read_parquet(tmp_path / "out/summary.parquet").cost.tolist()[:4] == [
        51000,
        46920,
        30600,
        30600,
    ]
    with opened(tmp_path / "out/report.html") as page:
        assert page.evaluate("drawn") == "true"  # so a print on loading has every chart
        assert "Option 1 and 204 h more from temporary staff, and covers" in page.inner_text("body")
        assert 'not used: "Hours" (7)' in page.inner_text("#warnings")
        assert texts(page, "#levers li")[:2] == [
            "Hire one more person for ward: 510 h less short.",
            "Raise everyone's weekly maximum by 1 h: 51 h less short.",
        ]
        assert (
            texts(page, "#costs li")[1]
            == "Of the headcounts tried, 2 workers is the cheapest, at 30,600."
        )
        assert (
            texts(page, "#stress li")[1]
            == "Option 2 is 204 h ± 0 h less short than Option 1, on average."
        )
        assert texts(page, "#leave tbody td") == [
            "A (group 1)",
            "0",
            "1",
            "1",
        ] and "No placement covers" in page.inner_text("#leave")
        page.get_by_role("button", name="Option 2").click()
        assert "Temporary staff work 204 h on ward, in weeks 2-52." in texts(
            settled(page), "#spare li"
        )
        page.select_option("#scenario", "1")
        assert texts(settled(page), "#heat tbody td")[54] == "0 h"  # an exactly met contract
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 1046, "height": 718})  # A4, less its margins
        assert page.locator("#heat th").last.bounding_box()["x"] < 1030
