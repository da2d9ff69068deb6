"""What a year passes on to the next stays true when the old year is corrected, or is not over yet."""

import shlex

import pandas as pd
import pytest
from pytest import approx
from years import KEYS, by_week, handed_out, sheet, timesheet, year

from annualhours import load_study, statement
from annualhours.commands.main import main
from annualhours.planner.handout.personal import personal_files

DEMAND = by_week(*[70] * 8)
PAIR = "worker\nA\nB\n"
OVER_NEW_YEAR = {
    "calendar": {"start": "2028-11-06", "end": "2028-12-31"},
    "contract": KEYS["contract"] | {"year_min": 210},
    "leave": {"weeks": 2},
}


def roll(folder, *options):
    assert main(["roll", str(folder / "study.yaml"), str(folder / "next"), *options]) == 0
    return following(folder)


def following(folder):
    return load_study(folder / "next/study.yaml").scenario()


def follow_advice(warning):
    assert main(shlex.split(warning.partition("annualhours ")[2])) == 0


@pytest.mark.parametrize(
    ("away", "hours", "told"),
    [
        ("", [35] * 4, "35 h to settle, of which 35 h for 1 week of leave not taken"),
        ("A,1\n", [0, 35, 35, 40], "5 h to settle."),
        ("A,1\nA,2\n", [0, 0, 35, 38], "-32 h to settle, of which -35 h for 1 week of leave taken"),
    ],
)
def test_a_leavers_leave_is_a_part_of_their_hours_to_settle(tmp_path, capsys, away, hours, told):
    """A leaves after four weeks of eight, and so owes 105 h: three weeks of 35 h, and one of leave."""
    tables = {
        "worked": timesheet(A=hours, B=[35] * 6 + [0, 0]),
        "absences": f"worker,week\n{away}B,7\nB,8\n",
    }
    keys = {"contract": KEYS["contract"] | {"year_min": 210}, "leave": {"weeks": 2}}
    year(tmp_path, DEMAND, "worker,end\nA,2027-01-31\nB,\n", tables=tables, **keys)
    assert main(["statement", str(tmp_path / "study.yaml")]) == 0
    assert told in capsys.readouterr().out
    assert told in sheet(tmp_path / "out/statement.xlsx", "About").to_csv()
    roll(tmp_path)
    expected = [sum(hours) - 105, 35 * (1 - hours.count(0))]
    stated = sheet(tmp_path / "out/statement.xlsx", "Statement")
    assert stated.loc[0, ["hours_to_settle", "of_which_leave"]].tolist() == expected
    listed = pd.read_csv(tmp_path / "next/to-settle.csv")
    assert listed[["hours", "of_which_leave"]].to_numpy().tolist() == [expected]


def test_a_late_correction_is_told_and_one_step_renews_it_and_keeps_the_new_years_edits(
    tmp_path, capsys
):
    people = "worker\nA\nB\nC\n"
    year(tmp_path, DEMAND, people, tables={"worked": timesheet(A=[35] * 8, B=[36] * 8, C=[37] * 8)})
    assert not roll(tmp_path, "--carry", "20").context.warnings
    edits = {
        "carried.csv": "worker;balance\nA;0\nB;2,5\nC;16\n",  # some of B's 8 h were paid out
        "staff.csv": "worker,fte\nA,1\nB,1\nC,0.5\n",
        "demand.csv": by_week(*[90] * 8).replace("week", "Week"),
        "study.yaml": (tmp_path / "next/study.yaml").read_text().replace("48.0", "44")
        + "# agreed in May\n",
    }
    edits["study.yaml"] = edits["study.yaml"].replace(
        "weeks: 8", "weeks: 8, week_numbers: calendar"
    )
    for name, text in edits.items():
        (tmp_path / "next" / name).write_text(text)
    assert not following(tmp_path).context.warnings

    corrected = timesheet(A=[35] * 7 + [42.5], B=[37] * 8, C=[38] * 8)
    (tmp_path / "worked.csv").write_text(corrected)
    (warning,) = following(tmp_path).context.warnings
    assert '"A": balance carried was 0 h, and is now 7.5 h.' in warning
    assert '"C": balance carried was 16 h, and is now 20 h; hours to settle was 0 h' in warning
    follow_advice(warning)
    assert '"B": balance carried stays at 2.5 h' in capsys.readouterr().out
    for _ in range(2):
        renewed = following(tmp_path)
        assert renewed.problem.opening_balance.tolist() == [7.5, 2.5, 20]
        assert pd.read_csv(tmp_path / "next/to-settle.csv").hours.tolist() == [4]
        assert not renewed.context.warnings
        roll(tmp_path, "--renew")
    del edits["carried.csv"]
    assert all((tmp_path / "next" / name).read_text() == text for name, text in edits.items())


def test_a_figure_that_was_corrected_by_hand_is_not_told_again(tmp_path):
    year(tmp_path, DEMAND, PAIR, tables={"worked": timesheet(A=[35] * 8, B=[35] * 8)})
    roll(tmp_path)
    (tmp_path / "worked.csv").write_text(timesheet(A=[36] * 8, B=[35] * 8))
    (tmp_path / "next/carried.csv").write_text("worker,balance\nA,8\nB,0\n")
    assert not following(tmp_path).context.warnings
    assert roll(tmp_path, "--renew").problem.opening_balance.tolist() == [8, 0]


def test_next_year_opens_early_with_provisional_balances(tmp_path):
    """A is 20 h ahead after four weeks. The plan has 30 h in each of the rest, and lacks B."""
    keys = {"rolling_limits": [{"weeks": 3, "average": 44}], "days": {"day_max": 10}}
    tables = {"worked": timesheet(A=[40] * 4, B=[36] * 4)}
    year(tmp_path, DEMAND, PAIR, tables=tables, **keys)
    assert roll(tmp_path).problem.opening_balance.tolist() == [20, 4]

    tables["previous_plan"] = timesheet(A=[40] * 4 + [30] * 4)
    year(tmp_path, DEMAND, PAIR, tables=tables, **keys)
    early = roll(tmp_path, "--renew")
    assert early.problem.opening_balance.tolist() == [0, 4]
    assert early.problem.history.worked[:, -2:].tolist() == [[30, 30], [35, 35]]
    (warning,) = early.context.warnings
    assert "are provisional, as they were carried with 4 weeks of last year still" in warning
    assert (
        "0\xa0h (provisional)" in dict(personal_files(handed_out(early), "en"))["A.html"].decode()
    )

    tables["worked"] = timesheet(A=[40] * 4 + [31] * 4, B=[36] * 6)
    year(tmp_path, DEMAND, "worker,end\nA,\nB,2027-02-14\n", tables=tables, **keys)
    (warning,) = following(tmp_path).context.warnings
    assert "now worked to its end" in warning and "was 0 h, and is now 4 h" in warning
    follow_advice(warning)
    final = following(tmp_path)
    assert (final.problem.workers, final.problem.opening_balance.tolist()) == (("A",), [4])
    assert final.problem.history.worked[0, -1] == 31 and not final.context.warnings
    assert pd.read_csv(tmp_path / "next/to-settle.csv").hours.tolist() == [6]


@pytest.mark.parametrize(
    ("new_file", "weeks"),
    [
        ("", 1),
        ("A,2029-02-05,2029-02-09,leave\n", 2),
        ("A,2028-12-18,2029-01-05,leave\nA,2029-02-05,2029-02-09,leave\n", 2),
        ("A,2028-12-18,2029-01-02,leave\n", 0.4),  # it was cut short
    ],
)
def test_leave_over_new_year_outlasts_a_new_leave_file_and_counts_once(tmp_path, new_file, weeks):
    headings = "worker,from,to,kind\n"
    tables = {
        "worked": timesheet(A=[35] * 6 + [0, 0]),
        "absences": f"{headings}A,2028-12-18,2029-01-05,leave\nA,2029-01-22,2029-01-23,leave\n",
    }
    entry = {"absences": {"kinds": {"leave": "holiday"}}}
    year(tmp_path, by_week(*[35] * 8), entry=entry, tables=tables, **OVER_NEW_YEAR)
    assert statement(roll(tmp_path)).leave_booked[0] == approx(1.4)
    (tmp_path / "next/absences.csv").write_text(headings + new_file)
    case = following(tmp_path)
    assert statement(case).leave_booked[0] == approx(weeks) and not case.context.warnings


def test_leave_over_new_year_that_is_booked_after_the_roll_is_told(tmp_path):
    tables = {
        "worked": timesheet(A=[35] * 4),
        "absences": "worker,from,to\nA,2028-12-18,2028-12-29\n",
    }
    year(tmp_path, by_week(*[35] * 8), tables=tables, **OVER_NEW_YEAR)
    roll(tmp_path)
    (tmp_path / "absences.csv").write_text("worker,from,to\nA,2028-12-18,2029-01-03\n")
    (warning,) = following(tmp_path).context.warnings
    assert "absence over New Year was 0 days, and is now 3 days" in warning
    follow_advice(warning)
    assert statement(following(tmp_path)).leave_booked[0] == approx(0.6)


def test_a_last_year_that_is_broken_or_gone_does_not_stop_this_one(tmp_path):
    year(tmp_path, DEMAND, PAIR, tables={"worked": timesheet(A=[35] * 8, B=[35] * 8)})
    roll(tmp_path)
    (tmp_path / "worked.csv").write_text("worker,week,hours\nA,1,many\n")
    (warning,) = following(tmp_path).context.warnings
    assert "cannot be read" in warning and '"many"' in warning
    (tmp_path / "study.yaml").unlink()
    case = following(tmp_path)
    assert not case.context.warnings and "no longer at" in " ".join(case.context.notes)


def test_only_the_study_that_opened_a_year_renews_it(tmp_path, capsys):
    year(tmp_path, DEMAND, PAIR, tables={"worked": timesheet(A=[35] * 8, B=[35] * 8)})
    study, other, folder = (str(tmp_path / name) for name in ("study.yaml", "other.yaml", "next"))
    assert main(["roll", study, folder, "--renew"]) == 2
    assert "nothing to renew" in capsys.readouterr().err
    roll(tmp_path)
    (tmp_path / "other.yaml").write_text((tmp_path / "study.yaml").read_text())
    assert main(["roll", other, folder, "--renew"]) == 2
    assert "was opened from" in capsys.readouterr().err


def test_an_extension_is_copied_with_its_data_and_last_years_is_never_run(tmp_path):
    (tmp_path / "most.txt").write_text("45")
    (tmp_path / "rule.py").write_text(
        "from pathlib import Path\n"
        "MOST = float(Path(__file__).with_name('most.txt').read_text())\n"
        "def constraints(model, settings):\n"
        "    model.add('most', model.hours <= MOST)\n"
    )
    keys = {"extensions": {"rule": {"file": "rule.py"}}}
    year(tmp_path, DEMAND, PAIR, tables={"worked": timesheet(A=[35] * 8, B=[35] * 8)}, **keys)
    roll(tmp_path)
    (tmp_path / "rule.py").write_text("raise RuntimeError\n")
    (tmp_path / "worked.csv").write_text(timesheet(A=[36] * 8, B=[35] * 8))
    assert "is now 8 h" in " ".join(following(tmp_path).context.warnings)
