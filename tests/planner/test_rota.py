"""The rota for the wall."""

import io
from itertools import pairwise

import openpyxl
from studies import COMMAND, call
from years import by_week, handed_out, year

from annualhours.planner.handout.rota import rota_workbook

AWAY = "worker,from,to,kind\n=A1,2027-01-05,2027-01-05,sick\n=A1,2027-01-06,2027-01-06,leave\n"


def rota(folder, others, language="en"):
    staff = "worker,balance\n=A1,3.21\n" + "".join(f"W{n},0\n" for n in range(others))
    entry = {"absences": {"credited": ["sick"]}}
    case = year(
        folder,
        by_week(*[35 * (others + 1)] * 8),
        staff,
        entry,
        {"absences": AWAY},
        days={"day_max": 10},
    )
    plan = handed_out(case)
    return plan, openpyxl.load_workbook(io.BytesIO(rota_workbook(plan, language))).worksheets


def test_it_has_the_days_and_their_cover_but_no_reason_and_no_balance(tmp_path):
    plan, (four, one) = rota(tmp_path, 1, "fr")
    rows = list(four.iter_rows(values_only=True))
    assert rows[0][0].startswith("Planning, 4") and rows[1][1:3] == ("lun.", "mar.")
    assert four["A4"].data_type == "s" and rows[3][0] == "=A1" and rows[3][2:4] == ("×", "×")
    shown = [float((cell or "0").removesuffix("\xa0h").replace(",", ".")) for cell in rows[4][1:]]
    assert shown == plan.daily[1, 0, :4].ravel().tolist()
    assert rows[5][:2] == ("W  ward", f"{plan.daily[:, 0, 0, 0].sum():.0f}/14")
    text = str([list(sheet.values) for sheet in (four, one)])
    assert not any(word in text for word in ("sick", "leave", "congé", "3.21", "3,21"))


def test_a_page_holds_up_to_thirty_people(tmp_path):
    for others, pages in ((29, [2, 8]), (30, [4, 16])):
        sheets = rota(tmp_path, others)[1]
        assert [len(page.row_breaks.brk) + 1 for page in sheets] == pages
        for page in sheets:
            rows = max(b - a for a, b in pairwise([0, *(one.id for one in page.row_breaks.brk)]))
            columns = page.column_dimensions
            points = 5.25 * (columns["A"].width + columns["B"].width * (page.max_column - 1))
            assert page.sheet_properties.pageSetUpPr.fitToPage
            assert rows * page.sheet_format.defaultRowHeight / points < 515 / 785  # the shape of A4


def test_without_days_there_is_none(tmp_path):
    year(tmp_path, by_week(*[35] * 8))
    assert "give it the key days" in call(
        [*COMMAND, "export", "study.yaml", "--rota", "r.xlsx"], tmp_path, expect=2
    )
