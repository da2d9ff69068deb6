"""Pasting every line that a message offers gives the right totals, or leaves a question open."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx
from years import by_week, year

from annualhours import InputError, load_study, statement
from annualhours.planner.app.questions import advice_in

DAYS = pd.bdate_range("2027-01-04", periods=10)
PEOPLE = ["Ann Ash", "Bo Birch"]


def clock(minutes):
    return [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]


def timesheet(random):
    """Return, as each case does, its role, its columns by our names, its true keys and its total."""
    start, length, pause = (random.randint(*span, 20) * 15 for span in ((24, 40), (16, 36), (1, 5)))
    days = np.tile(DAYS.strftime("%Y-%m-%d"), 2)
    columns = {"worker": np.repeat(PEOPLE, 10), "date": days, "-badge": np.repeat([3, 4], 10)}
    times = {"from": clock(start), "to": clock(start + length + pause), "break": pause}
    form = random.randint(5)
    if form == 0:
        times |= {
            name: [f"{day} {time}" for day, time in zip(days, times[name], strict=True)]
            for name in ("from", "to")
        }
        del columns["date"]
    lengths = [
        times,
        times,
        times | {"hours": clock(length)},
        {"hours": length * 60},
        {"hours": length / 60},
    ]
    return "worked", columns | lengths[form], {"unit": "seconds"}, length.sum() / 60


def absences(random):
    kinds = dict(
        zip(
            random.permutation(["MAL", "QX", "H", "CONG"]).tolist(),
            ["holiday", "credited"] * 2,
            strict=True,
        )
    )
    first, days = DAYS[[0, 5, 0, 5]], random.randint(1, 5, 4)
    columns = {
        "worker": np.repeat(PEOPLE, 2),
        "from": first,
        "to": first + pd.to_timedelta(days - 1, "D"),
    }
    columns |= {"kind": list(kinds), "-asked": first - pd.Timedelta(days=20)}
    return "absences", columns, {"kinds": kinds}, days[::2].sum() / 5


def grid(random):
    away, at_work = [("TRUE", "FALSE"), ("FALSE", "TRUE"), ("A", "B"), ("H", "X")][
        random.randint(4)
    ]
    marks = random.permutation(np.arange(20) < random.randint(2, 8)).reshape(10, 2)
    days = {
        f"={day:%Y-%m-%d}": np.where(marked, away, at_work)
        for day, marked in zip(DAYS, marks, strict=True)
    }
    return (
        "absences",
        {"worker": PEOPLE} | days,
        {"kinds": {away: "holiday", at_work: "present"}},
        marks.sum() / 5,
    )


def demand(random):
    hours = random.randint(20, 90, 16)
    columns = {"year": np.repeat([2026, 2027], 8), "week": np.tile(range(1, 9), 2), "-ward": hours}
    return "demand", columns, {}, hours[8:].sum()


class Planner:
    def __init__(self, folder, case, seed):
        self.path, random = folder / "study.yaml", np.random.RandomState(seed)
        self.role, columns, self.truth, self.total = case(random)
        unknown = iter(random.permutation(["qa", "qb", "qc", "qd", "qe", "qf", "qg"]).tolist())
        self.headings = {
            name: name[1:]
            if name[0] == "="
            else name
            if name[0] != "-" and random.rand() < 0.3
            else next(unknown)
            for name in columns
        }
        order = list(columns) if case is grid else random.permutation(list(columns))
        pd.DataFrame({self.headings[name]: columns[name] for name in order}).to_csv(
            folder / "t.csv", index=False
        )
        year(folder, by_week(*[70] * 8), "worker\n" + "\n".join(PEOPLE))
        self.keys = yaml.safe_load(self.path.read_text())
        self.entry = (
            self.keys["demand"][0]
            if case is demand
            else self.keys["staff"][0].setdefault(self.role, {})
        )
        self.entry["file"] = "t.csv"

    def read(self):
        """Return what the table comes to, if it can be read, and the messages about it."""
        self.path.write_text(yaml.safe_dump(self.keys))
        try:
            scenario = load_study(self.path).scenario()
        except InputError as error:
            return None, error.problems
        totals = {
            "worked": statement(scenario).worked,
            "absences": scenario.workforce.terms.booked,
            "demand": scenario.problem.demand,
        }
        return totals[self.role].sum(), [
            text for text in scenario.context.warnings if text.startswith("t.csv")
        ]

    def answered(self, key, value):
        if key == "columns":
            return {
                name: self.headings.get(name) if heading == "<choose>" else heading
                for name, heading in value.items()
            }
        return self.truth[key]

    def follow(self, answering):
        for _ in range(10):
            total, messages = self.read()
            offers = [
                (key, value, "<choose>" in str(value))
                for text in messages
                for key, value in advice_in(text)
            ]
            taken = {
                key: self.answered(key, value) if asks else value
                for key, value, asks in offers
                if answering or not asks
            }
            if not taken:
                return total, messages
            self.entry |= taken
        raise AssertionError(f"The advice does not end: {messages}")


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("case", [timesheet, absences, grid, demand])
def test_offered_lines_never_mislead_and_true_answers_give_the_total(tmp_path, case, seed):
    planner = Planner(tmp_path, case, seed)
    total, messages = planner.follow(answering=False)
    assert total == approx(planner.total) or any("<choose>" in text for text in messages)
    assert planner.follow(answering=True) == (approx(planner.total), [])


def test_a_line_with_a_gap_cannot_be_pasted(tmp_path):
    scenario = year(
        tmp_path, by_week(*[35] * 8), tables={"absences": "worker,week,kind\nA,2,MAL\n"}
    )
    offered = re.search(r"kinds: \{.*?\}", scenario.context.warnings[0])[0]
    text = scenario.context.path.read_text().replace(
        "file: absences.csv", f"file: absences.csv\n    {offered}"
    )
    scenario.context.path.write_text(text)
    with pytest.raises(InputError, match=r"line \d+: MAL still has <choose>"):
        load_study(scenario.context.path)


def test_a_grid_in_which_everyone_is_always_away_is_doubted(tmp_path):
    text = "Name," + ",".join(DAYS[:5].strftime("%Y-%m-%d")) + "\nA,TRUE,FALSE,FALSE,FALSE,FALSE\n"
    entry = {"absences": {"kinds": {"TRUE": "holiday", "FALSE": "holiday"}}}
    scenario = year(tmp_path, by_week(*[35] * 8), entry=entry, tables={"absences": text})
    assert "away on 100% of its working days" in scenario.context.warnings[0]


def test_a_column_that_names_the_tasks_is_offered_and_read(tmp_path):
    demand = "week,Bar,Ward\n" + "".join(f"{t},35,35\n" for t in range(1, 9))
    staff = "worker,Service\nA,bar\nB,Ward; Bar\n"
    with pytest.raises(InputError, match=r'Set columns: {"task": "Service"} for this file.$'):
        year(tmp_path, demand, staff)
    scenario = year(tmp_path, demand, staff, {"columns": {"task": "Service"}})
    assert (
        scenario.problem.efficiency.tolist() == [[1, 0], [1, 1]] and not scenario.context.warnings
    )


def booked_days(folder, text):
    (folder / "away").write_text(text)
    scenario = year(
        folder, by_week(*[70] * 8), "worker\n" + "\n".join(PEOPLE), {"absences": "away"}
    )
    return (5 * scenario.workforce.terms.booked).tolist(), " ".join(
        scenario.context.warnings + scenario.context.notes
    )


def calendar(*events):
    rows = (
        f"BEGIN:VEVENT\nUID:a\nDTSTART;VALUE=DATE:202701{day}\nSUMMARY:{rest}\nEND:VEVENT\n"
        for day, rest in events
    )
    return f"BEGIN:VCALENDAR\nVERSION:2.0\n{''.join(rows)}END:VCALENDAR\n"


def test_every_event_is_counted_or_named(tmp_path):
    days, said = booked_days(
        tmp_path, calendar(("05", "Ann Ash holiday"), ("12", "Bo Birch holiday"))
    )
    assert days == [1, 1] and "events 1-2 share a UID" in said
    days, said = booked_days(
        tmp_path, calendar(("05", "Ann Ash holiday"), ("12", "Ann Ash holiday\nSEQUENCE:1"))
    )
    assert days == [1, 0] and "event 1 is outside the calendar or replaced" in said


def test_a_title_about_someone_else_is_not_booked_to_the_organiser(tmp_path):
    organiser = "\nORGANIZER;CN=Bo Birch:mailto:b@example.org"
    for title, days in (
        ("Holiday Ash Ann", [1, 0]),
        ("Ash\\, Ann: holiday", [1, 0]),
        ("Holiday", [0, 1]),
    ):
        assert booked_days(tmp_path, calendar(("05", title + organiser)))[0] == days
    with pytest.raises(InputError, match='"Holiday Ash" is not a worker'):
        booked_days(tmp_path, calendar(("05", "Holiday Ash" + organiser)))


def test_several_names_in_a_cell_are_each_away(tmp_path):
    assert booked_days(tmp_path, "worker,date\nAnn Ash|Bo Birch,2027-01-05\nAnn Ash,2027-01-06\n")[
        0
    ] == [2, 1]
    with pytest.raises(InputError, match="Give each person a row"):
        booked_days(tmp_path, "worker,date\nAnn Ash and Cy,2027-01-05\n")


def test_a_stray_byte_leaves_the_other_accents_alone(tmp_path):
    path = year(tmp_path, by_week(*[70] * 8)).context.path
    (tmp_path / "staff.csv").write_bytes(
        "worker\nZoé Ångström\n".encode() + "René\n".encode("cp1252")
    )
    study = load_study(path)
    assert study.scenario().problem.workers == ("Zoé Ångström", "René")
    assert "staff.csv, row 3: the file is UTF-8" in study.warnings[0]
