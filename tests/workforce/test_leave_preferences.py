"""Among placements of leave that cover equally well, one is chosen that people would accept."""

import numpy as np
import pytest
from studies import run
from years import by_week, handed_out, year

from annualhours import solve
from annualhours.planner.handout.personal import personal_files

YEAR = {
    "calendar": {"start": "2027-01-04", "weeks": 52},
    "contract": {"week_min": 21, "week_max": 48, "year_min": 1500, "year_max": 1827},
}
FOUR = "worker\nA\nB\nC\nD\n"


def wishing(folder, demand, wishes, staff="worker\nA\nB\n", **keys):
    rows = "".join(f"{name},{week},wish\n" for name, weeks in wishes.items() for week in weeks)
    contract = {"week_min": 0, "week_max": 40, "year_min": 0, "year_max": 320}
    entry = {"absences": {"kinds": {"wish": "wish"}}}
    return year(
        folder,
        by_week(*demand),
        staff,
        entry,
        {"absences": "worker,week,kind\n" + rows},
        contract=contract,
        **keys,
    )


def weeks_off(result):
    return result.leave[result.leave.share == 1].groupby("worker").week.agg(list).to_dict()


@pytest.mark.parametrize(
    ("prefer", "first", "last"), [({}, 26, 35), ({"prefer": {"first": 10, "last": 17}}, 10, 17)]
)
def test_preferred_weeks_are_shared_in_few_spells(tmp_path, prefer, first, last):
    result = solve(year(tmp_path, by_week(*[120] * 52), FOUR, leave={"weeks": 5} | prefer, **YEAR))
    off = [np.array(weeks) for weeks in weeks_off(result).values()]
    inside = [((weeks >= first) & (weeks <= last)).sum() for weeks in off]
    assert result.summary.hours_short == 0 and min(inside) >= 2 and np.ptp(inside) <= 1
    assert max((np.diff(weeks) > 1).sum() + 1 for weeks in off) <= 2


def test_a_part_week_of_leave_falls_on_days_next_to_a_week_off(tmp_path):
    scenario = year(tmp_path, by_week(*[100] * 52), FOUR, leave={"weeks": 5.4}, **YEAR)
    result = solve(scenario)
    for row in result.leave[result.leave.share < 1].itertuples():
        assert {row.week - 1, row.week + 1} & set(weeks_off(result)[row.worker])
    page = dict(personal_files(handed_out(scenario), "en"))["A.html"].decode()
    assert "proposed leave Mon, Tue" in page or "proposed leave Thu, Fri" in page


def test_wishes_that_compete_are_shared(tmp_path):
    off = weeks_off(
        solve(wishing(tmp_path, [40] * 8, {"A": [3, 4], "B": [3, 4]}, leave={"weeks": 2}))
    )
    assert [len({3, 4} & set(off[name])) for name in "AB"] == [1, 1]


def test_only_the_wish_that_costs_cover_is_refused(tmp_path):
    off = weeks_off(
        solve(wishing(tmp_path, [40, 80, *[40] * 6], {"A": [2, 7], "B": [5]}, leave={"weeks": 2}))
    )
    assert 2 not in off["A"] and 7 in off["A"] and 5 in off["B"]


@pytest.mark.workflow
def test_the_report_names_a_refused_wish_and_its_cost(tmp_path):
    wishing(tmp_path, [40, 80, *[40] * 6], {"A": [2, 7]}, leave={"weeks": 2})
    run(tmp_path)
    page = (tmp_path / "out/report.html").read_text()
    assert "Refused: A, week 2." in page and "about 40 h more short" in page
