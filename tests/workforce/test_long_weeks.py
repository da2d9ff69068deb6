"""Long weeks keep their limits, and fall where demand is highest."""

import numpy as np
import pandas as pd
import pytest
from studies import run, scenario, weekly, write_study

from annualhours import levers, replan, solve
from annualhours.workforce.audit import audit

CONTRACT = {"week_max": 48}


def limited(demand, *limits, **keys):
    return scenario({"ward": demand}, contract=CONTRACT, long_weeks=list(limits), **keys)


def test_the_long_weeks_go_where_demand_is_highest():
    result = solve(limited([44, 48, 43, 47, 40, 45], {"above": 42, "most": 2}))
    assert weekly(result) == pytest.approx([42, 48, 42, 47, 40, 42])


def test_two_limits_on_long_weeks_and_a_limit_on_their_run_hold_together():
    limits = {"above": 42, "most": 4}, {"above": 44, "most": 3, "in_a_row": 2}
    hours = np.array(weekly(solve(limited([48, 48, 48, 30, 47, 43], *limits))))
    long = hours > 44 + 1e-6
    assert (hours > 42 + 1e-6).sum() == 4 and long.sum() == 3 and not long[:3].all()


def test_long_weeks_in_history_count_and_part_time_does_not_scale_the_limit():
    worked = pd.DataFrame({"worker": "A", "week": [1, 2], "hours": [45, 30]})
    result = replan(limited([45, 30, 46, 48], {"above": 42, "most": 2}), worked)
    assert weekly(result) == pytest.approx([42, 48])
    half = limited([24] * 4, {"above": 42, "most": 0}, staff={"worker": ["A"], "fte": [0.5]})
    assert weekly(solve(half)) == pytest.approx([24] * 4)


def test_the_audit_finds_too_many_long_weeks():
    problem = limited([40] * 5, {"above": 42, "most": 3, "in_a_row": 2}).problem
    assert not audit(problem, np.array([[43.0, 43, 42, 43, 42]]))
    for hours in ([43, 43, 43, 40, 40], [43, 43, 40, 43, 43]):
        assert {breach.limit for breach in audit(problem, np.array([hours], dtype=float))} == {
            "long_weeks"
        }


def test_one_more_long_week_is_a_lever():
    table = levers(limited([48] * 6, {"above": 42, "most": 2}))
    rows = table[table.lever.str.contains("long")]
    assert len(rows) == 1 and rows.hours_short.iloc[0] < 24 - 5


@pytest.mark.workflow
def test_the_report_gives_the_gap_and_every_operator_keeps_the_limits_on_long_weeks(tmp_path):
    write_study(
        tmp_path,
        long_weeks=[{"above": 30, "most": 2}],
        figures=True,
        sweep={"long_weeks[1].most": [1, 2]},
    )
    run(tmp_path)
    most = []
    for path in pd.read_parquet(tmp_path / "out/summary.parquet").query("status == 'optimal'").path:
        hours = (
            pd.read_parquet(tmp_path / "out" / path / "plan.parquet")
            .groupby(["worker", "week"])
            .hours.sum()
        )
        most.append((hours > 30 + 1e-6).groupby("worker").sum().max())
    assert max(most) == 2
    page = (tmp_path / "out/report.html").read_text()
    assert '"Long weeks"' in page and '"Proposed leave"' not in page
    assert (tmp_path / "out/figures/long-weeks.png").exists() and not (
        tmp_path / "out/figures/leave.png"
    ).exists()
