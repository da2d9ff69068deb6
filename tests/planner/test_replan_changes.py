"""A replan lists the changes that people get, which are those after days are fitted."""

import pandas as pd
import pytest
from studies import run
from years import by_week, timesheet, year

pytestmark = pytest.mark.workflow


def test_weeks_that_return_to_the_previous_hours_to_fit_their_days_are_no_change(tmp_path):
    """Days of 7 to 8 h cannot make the 9 h that each is wanted for. The nearest is 8 h, which A and B had before."""
    tables = {
        "worked": timesheet(A=[8], B=[8], C=[8]),
        "previous_plan": timesheet(A=[8] * 21, B=[8] * 21, C=[7] * 21),
    }
    keys = {
        "calendar": {"start": "2027-01-04", "weeks": 21},
        "contract": {"week_min": 0, "week_max": 9, "year_min": 140, "year_max": 300},
        "days": {"day_min": 7, "day_max": 8},
    }
    year(tmp_path, by_week(*[27] * 21), "worker\nA\nB\nC\n", tables=tables, **keys)
    assert "... and 50 more." in run(tmp_path)  # of 60 weeks, after the ten that are shown
    changes = pd.read_parquet(tmp_path / "out/changes.parquet")
    assert changes.worker.tolist() == ["C"] * 20 and set(changes.change) == {1}
