"""No column is dropped in silence, check shows what was read, and each message's advice is followed."""

import hashlib
import json
import re

import pandas as pd
import pytest
from exports import BASE, CALENDAR, CONTRACT, MONDAYS, advised, away, demand_of, refusal
from spreadsheets import ods
from studies import ONE_CELL, read, write_study

from annualhours.commands.main import main
from annualhours.reading.words.vocabulary import KNOWN, SECTIONS, languages


def due(study):
    return study.scenario().problem.limits.year_min.round(6).tolist()


@pytest.mark.parametrize(
    ("kind", "content", "keys"),
    [
        ("staff", "worker,ward,Xy,Void,Zö\nA,1,7,,p\nB,1,8,,q\n", {}),
        ("absences", "worker,week,days,kind,Xy,Void,Zö\nA,1,1,leave,7,,p\nB,1,1,leave,8,,q\n", {}),
        ("worked", "worker,1,Xy,Void,Zö\nA,9,7,,p\nB,9,8,,q\n", {}),
        ("week_bounds", "worker,week,week_max,Xy,Void,Zö\nA,1,40,7,,p\nB,1,40,8,,q\n", {}),
        ("previous_plan", "worker,1,2,3,Xy,Void,Zö\nA,9,9,9,7,,p\nB,9,9,9,8,,q\n", {}),
        (
            "demand",
            "week,ward,Xy,Void,Zö\n1,90,7,,p\n2,90,8,,q\n3,90,8,,q\n",
            {"repeated": "sum", "tasks": ["ward"]},
        ),
    ],
)
def test_one_warning_names_every_unused_column_and_its_ignore_line_ends_it(
    study, kind, content, keys
):
    (warning,) = study(kind, content, **keys).warnings
    assert 'not used: "Xy" (7, 8); "Zö" (p, q).' in warning
    assert not study(kind, content, **keys, **advised(warning, "ignore")).warnings


def test_a_column_without_a_heading_goes_by_its_number_and_an_ignored_one_is_not_read(study):
    content = "worker;;ward;fte\nA;x;1;0,5;late\nB;;1;1\n"
    assert advised(*study("staff", content).warnings, "ignore") == {"ignore": ["2", "5"]}
    found = study("staff", content, ignore=[2, 5, "FTE"])
    assert (due(found), found.warnings) == ([120, 120], [])


@pytest.mark.parametrize(
    "content",
    [
        "Salarié;Du;Au;Statut;Nb jours\nA;04/01/2027;15/01/2027;Validé;9,5\nB;04/01/2027;15/01/2027;Rejeté;10\n",
        "Mitarbeiter;Beginn;Ende;Status;Tage\nA;04.01.2027;15.01.2027;bestätigt;9,5\nB;04.01.2027;15.01.2027;gelöscht;10\n",
        "Empleado,Desde,Hasta,Estado,Dias\nA,04/01/2027,15/01/2027,Aprobada,9.5\nB,04/01/2027,15/01/2027,Denegada,10\n",
        "Werknemer,Vanaf,t/m,Status,Dagen\nA,04-01-2027,15-01-2027,Akkoord,9.5\nB,04-01-2027,15-01-2027,Afgekeurd,10\n",
        "Nome,Início,Até,Situação,Dias\nA,04/01/2027,15/01/2027,Aprovado,9.5\nB,04/01/2027,15/01/2027,Recusado,10\n",
        "Dipendente,Dal,Al,Stato,Giorni\nA,04/01/2027,15/01/2027,Approvata,9.5\nB,04/01/2027,15/01/2027,Respinta,10\n",
    ],
)
def test_a_table_in_another_language_needs_no_key(study, content):
    found = study("absences", content)
    assert (away(found), found.warnings) == ([[5, 4.5, 0], [0, 0, 0]], [])


def test_weeks_and_working_days_in_another_language(study):
    assert demand_of(study("demand", "Semaine;ward\n1;10\n2;20\n3;30\n")) == [10, 20, 30]
    found = study("staff", "Mitarbeitername;Arbeitstage\nA;Mo bis Mi\nB;Di, Do\n")
    assert found.scenario().workforce.days.contracts.working[:, :5].tolist() == [
        [1, 1, 1, 0, 0],
        [0, 1, 0, 1, 0],
    ]


@pytest.mark.parametrize(
    ("kind", "content", "key", "measure", "expected"),
    [
        ("staff", "worker,Beschäftigungsgrad\nA,1\nB,0.5\n", "columns", due, [120, 60]),
        ("staff", "worker,Fecha ingreso\nA,41000\nB,46398\n", "columns", due, [120, 80]),
        ("absences", "worker,date,Dias\nA,2027-01-04,3\n", "columns", away, [[3, 0, 0], [0, 0, 0]]),
        (
            "absences",
            "worker,week,Situação\nA,1,Recusado\nB,1,Aprovado\n",
            "where",
            away,
            [[0, 0, 0], [5, 0, 0]],
        ),
    ],
)
def test_a_new_word_that_changes_a_study_that_ran_is_warned_of_until_confirmed(
    study, kind, content, key, measure, expected
):
    keys = {"day_count": "working"} if kind == "absences" else {}
    found = study(kind, content, **keys)
    confirmed = study(kind, content, **keys, **advised(*found.warnings, key))
    assert (measure(found), measure(confirmed), confirmed.warnings) == (expected, expected, [])


def test_a_new_word_never_stops_a_study_that_ran(study):
    found = study("staff", "worker,Pensum\nA,1\nB,-3\n")
    assert due(found) == [120, 120] and 'not used: "Pensum"' in found.warnings[0]


def test_every_word_compiles_and_the_settled_ones_are_as_released():
    for language in languages().values():
        for section in set(language) & set(SECTIONS):
            assert all(KNOWN.pattern(f"{section}.{topic}") for topic in language[section])
    settled = {
        code: language["settled"] for code, language in languages().items() if "settled" in language
    }
    assert (
        hashlib.sha256(json.dumps(settled, sort_keys=True).encode()).hexdigest()[:12]
        == "b30c977016bc"
    )


def test_hours_a_week_give_the_fte_and_are_not_taken_for_percent_in_silence(tmp_path, study):
    content = "worker,Wochenstunden\nA,40\nB,20\n"
    (warning,) = study("staff", content, columns={"fte": "Wochenstunden"}).warnings
    entry = {
        "name": "team",
        "file": "staff.csv",
        **advised(warning, "columns", "null", "Wochenstunden"),
    }
    found = read(
        tmp_path,
        BASE | {"staff.csv": content},
        staff=[entry],
        contract=CONTRACT | {"week_hours": 40},
    )
    assert (due(found), found.warnings) == ([120, 60], [])


def test_subtotals_are_not_summed_again(study):
    def content(*groups):
        return "week,group,ward\n" + "".join(
            f"{w},{name},{w * n}\n" for w in (1, 2, 3) for name, n in groups
        )

    keys = {"repeated": "sum", "ignore": "group"}
    found = study("demand", content(("Total visits", 10), ("Adults", 7), ("Children", 3)), **keys)
    assert (demand_of(found), found.warnings) == ([10, 20, 30], [])
    unnamed = content(("Visits", 10), ("Adults", 7), ("Children", 3))
    found = study(
        "demand", unnamed, **keys, **advised(*study("demand", unnamed, **keys).warnings, "where")
    )
    assert (demand_of(found), found.warnings) == ([10, 20, 30], [])


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("demand", "week,ward,Total\n1,10,10\n2,20,{}\n3,30,30\n"),
        ("demand", "task,Week 1,Week 2,Week 3,Total\nward,5,5,10,{}\n"),
        ("worked", "worker,Week 1,Week 2,Gesamt\nA,5,15,{}\nB,1,2,3\n"),
    ],
)
def test_a_total_column_is_checked_against_its_row(study, kind, content):
    keys = {"hours_per_unit": 4} if kind == "demand" else {}
    assert not study(kind, content.format(20), **keys).warnings
    (warning,) = study(kind, content.format(25), **keys).warnings
    assert re.search("in row ., which says 25, but the columns that were read come to 20", warning)


def test_a_fault_outside_the_calendar_and_a_repeated_row_are_only_warnings(study):
    found = study("demand", "year,week,ward\n2008,53,5\n2027,1,10\n2027,2,20\n2027,3,30\n")
    assert demand_of(found) == [10, 20, 30] and "2008 has no ISO week 53" in found.warnings[0]
    for row in ("A,2019-02-30,2019-08-04", "A,2019-03-09,2019-03-04", "A,2027-01-04,2027-01-05"):
        found = study("absences", f"worker,from,to\nA,2027-01-04,2027-01-05\n{row}\n")
        assert (away(found)[0], len(found.warnings)) == ([2, 0, 0], 1)
    assert "is not a week" in refusal(study, "absences", "worker,date\nA,2027-02-30\n")


def test_two_date_columns_are_a_question_and_a_timesheet_is_told_which_to_name(study):
    rows = zip([*MONDAYS, MONDAYS[2]], (4, 5, 12, 18), strict=True)
    content = "visit,booked on,ward\n" + "".join(
        f"{day},2027-01-{booked:02},10\n" for day, booked in rows
    )
    assert "could each be the time" in refusal(study, "demand", content, repeated="sum")
    assert demand_of(study("demand", content, repeated="sum", date_column="visit")) == [10, 10, 20]
    sheet = "User,Start date,Duration\nA,2027-01-07,07:30:00\nA,2027-01-08,08:00:00\nB,2027-01-08,6:00\n"
    found = study("worked", sheet, **advised(refusal(study, "worked", sheet), "columns"))
    assert found.scenario().problem.history.worked.tolist() == [[15.5], [6]]


def test_an_ods_duration_may_pass_a_day(study):
    cell = '<table:table-cell office:value-type="time" office:time-value="PT37H30M00S"/>'
    found = study("worked", ods([["worker", "week", "hours"], ["A", 1, cell], ["B", 1, 20]]))
    assert found.scenario().problem.history.worked.tolist() == [[37.5], [20]]


def test_check_writes_each_table_as_understood_with_its_rows(tmp_path, capsys):
    tables = BASE | {
        "staff.csv": "Staff\n\nName;ward;FTE\n=Zoé;x;50%\nB;0,8;1\n",
        "away.csv": "worker,from,to,Status\nB,2027-01-04,2027-01-05,Rejected\n=zoé,2027-01-12,2027-01-12,\n",
    }
    entry = {"name": "team", "file": "staff.csv", "absences": "away.csv"}
    path = write_study(
        tmp_path,
        tables,
        **ONE_CELL,
        calendar=CALENDAR,
        contract=CONTRACT,
        staff=[entry],
        rolling_limits=[],
    )
    for _ in range(2):
        assert main(["check", str(path), "--tables", str(tmp_path)]) == 0
    staff, absent, demand = (
        pd.read_csv(tmp_path / f"{name}.as-read.csv") for name in ("staff", "away", "low")
    )
    assert staff[["row", "worker", "ward", "fte"]].values.tolist() == [
        [4, "'=Zoé", 1, 0.5],
        [5, "B", 0.8, 1],
    ]
    assert (
        absent.row.tolist() == [2, 3]
        and "Rejected" in absent["left out"][0]
        and absent.to[1] == "2027-01-12"
    )
    assert demand[["row", "week", "hours"]].values.tolist() == [[2, 1, 10], [3, 2, 20], [4, 3, 30]]
    assert (tmp_path / "staff.csv").read_text() == tables["staff.csv"]
