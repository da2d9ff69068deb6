"""Hours, days and leave changed by hand go into what is handed out, with tasks and days to fit."""

import numpy as np
import pytest
from years import by_week, handed_out, sheet, year

from annualhours import InputError
from annualhours.commands.main import main
from annualhours.core.problem import Tolerances
from annualhours.planner.handout.edits import Editor
from annualhours.planner.handout.workbook import workbook


def editor(scenario):
    return Editor(scenario, handed_out(scenario), Tolerances())


def test_tasks_follow_an_edit_so_that_the_change_in_cover_is_true(tmp_path):
    demand = "week,a,b\n" + "".join(f"{t},40,30\n" for t in range(1, 9))
    judge = editor(
        year(
            tmp_path,
            demand,
            "worker,a,b\nA,1,1\nB,,1\n",
            contract={"week_min": 0, "week_max": 48, "year_min": 0, "year_max": 400},
        )
    )
    edits = judge.unedited()
    weekly = edits.weekly
    weekly[:, 2] = 47, 20.1
    assert judge.judged(edits).short.sum() == pytest.approx(2.9)
    plan = judge.handout(edits)
    assert plan.hours.sum(axis=1) == pytest.approx(weekly) and plan.hours[0, 1, 2] >= 7
    assert np.delete(plan.hours, 2, axis=2) == pytest.approx(np.delete(judge.plan.hours, 2, axis=2))


@pytest.mark.parametrize("keys", [{}, {"days": {"day_max": 10}, "leave": {"weeks": 1}}])
def test_a_long_week_may_be_moved_but_not_added(tmp_path, keys):
    contract = {"week_min": 0, "week_max": 48, "year_min": 0, "year_max": 400}
    judge = editor(
        year(
            tmp_path,
            by_week(46, 40, 40, 40, 0, 40, 40, 40),
            contract=contract,
            long_weeks=[{"above": 42, "most": 1}],
            **keys,
        )
    )
    edits = judge.unedited()
    weekly = edits.weekly
    weekly[0, 1] = 45
    assert [breach.limit for breach in judge.judged(edits).breaches] == ["long_weeks"]
    with pytest.raises(InputError, match="not handed out"):
        judge.handout(edits)
    weekly[0, 0] = 41
    assert judge.handout(edits).hours.sum(axis=1) == pytest.approx(weekly)


def test_hours_that_no_day_can_hold_are_a_breach(tmp_path):
    judge = editor(year(tmp_path, by_week(*[38] * 8), days={"day_min": 4}))
    edits = judge.unedited()
    weekly = edits.weekly
    weekly[0, 2:4] = 2, 48
    assert (3, "days") in [(breach.week, breach.limit) for breach in judge.judged(edits).breaches]


@pytest.mark.parametrize("seed", range(4))
def test_what_is_shown_of_any_edits_is_what_is_handed_out(tmp_path, seed):
    random = np.random.RandomState(seed)
    keys = {
        "calendar": {
            "start": "2027-01-04",
            "weeks": 8,
            "working_days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"],
        },
        "contract": {"week_min": 0, "week_max": 48, "year_min": 0, "year_max": 400},
        "days": {"per_week": 5, "day_min": 3, "day_max": 10, "in_a_row": 6, "weekends_in_a_row": 3},
        "leave": {"weeks": 1},
    }
    demand = "week,a,b\n" + "".join(f"{t},60,45\n" for t in range(1, 9))
    judge = editor(year(tmp_path, demand, "worker,a,b\nA,1,1\nB,,1\nC,1,0.8\n", **keys))
    edits, away = judge.unedited(), int(judge.proposed[0].argmax())
    edits.move_leave(0, away, (away + random.randint(1, 8)) % 8)
    edits.set_week(1, int(judge.planned[1].argmax()), random.randint(12, 30) + 0.25)
    t = int(judge.planned[2].argmax())
    days = judge.plan.daily[2, :, t].sum(axis=0)
    days[days.argmax()] = 0
    edits.set_days(2, t, days)
    shown, plan = judge.judged(edits), judge.handout(edits)
    assert plan.daily[2, :, t].sum(axis=0) == pytest.approx(days)
    assert (
        plan.hours.sum(axis=1) == pytest.approx(edits.weekly) and plan.account.worked[0, away] > 0
    )
    (tmp_path / "plan.xlsx").write_bytes(workbook(plan))
    assert main(["audit", str(tmp_path / "study.yaml"), str(tmp_path / "plan.xlsx")]) == 0
    cover = sheet(tmp_path / "plan.xlsx", "Cover")
    assert cover[cover.iloc[:, 1] == "short"].iloc[:, 2].sum() == pytest.approx(shown.short.sum())
