"""The page's handling of changes to the past, without a browser: what is undone, and who is asked about."""

import pytest
from years import by_week, handed_out, timesheet, year

from annualhours import InputError, statement
from annualhours.planner.app.desk import Desk
from annualhours.planner.app.folder import Folder
from annualhours.planner.app.pending import Pending
from annualhours.planner.app.year_step import open_next_year

STAFF = ("staff", 0)
WORKED = (*STAFF, "worked")
LIST = "worker,name,fte,balance\nE101,Ann Ash,1,0\nE102,Bo Birch,0.5,3\nE103,Cy Cedar,1,0\n"
TWO_WEEKS = timesheet(E101=[35, 35], E102=[20, 20], E103=[35, 35])


@pytest.fixture
def desk(tmp_path):
    year(tmp_path, by_week(*[90] * 8), LIST, tables={"worked": TWO_WEEKS})
    return Desk(Folder(tmp_path, "study.yaml"))


def upload(desk, place, name, text):
    desk.upload(place, name, text.encode(), desk.folder.version)
    return desk.state()


def edit(desk, *changes):
    desk.edit(list(changes), desk.folder.version)
    return desk.state()


def undo(desk):
    Pending(desk.folder).undo(desk.read)
    return desk.state()


def account(desk):
    return statement(desk.study.scenario()).set_index("worker")


def week(number, hours):
    rows = (f"{worker},{number},{hours}\n" for worker in ("E101", "E102", "E103"))
    return "worker,week,hours\n" + "".join(rows)


def leavers_asked(state):
    messages = (message for table in state["tables"] for message in table["messages"])
    return [message["leaver"] for message in messages if "leaver" in message]


def test_undoing_takes_back_what_it_lists_and_keeps_later_uploads_and_edits(desk):
    edit(desk, (("contract", "year_min"), "240"))
    upload(desk, WORKED, "week 3.csv", week(3, 20))
    upload(desk, (*STAFF, "absences"), "away.csv", "worker,week,kind\nE101,7,time off in lieu\n")
    edit(desk, ((*STAFF, "absences", "kinds"), {"time off in lieu": "time-off"}))
    past = edit(desk, (("contract", "week_max"), "45"), (("export", "language"), "fr"))["past"]
    assert '"E101" (Ann Ash): hours due in weeks 1-3 from 105 h to 90 h.' in past["lines"]
    listed = {tuple(part["place"]): (part["was"], part["now"]) for part in past["undo"]}
    assert listed == {("contract", "year_min"): ("280", "240")}

    assert not any(undo(desk)["past"].values())
    keys = desk.folder.keys
    assert (keys["contract"]["year_min"], keys["contract"]["week_max"]) == ("280", "45")
    assert keys["export"] == {"language": "fr"}
    assert keys["staff"][0]["absences"]["file"] == "away.csv"
    assert account(desk).loc["E101", ["due", "worked"]].tolist() == [105, 90]


def test_a_correction_to_a_later_timesheet_is_listed_and_undone_too(desk):
    edit(desk, (("contract", "year_min"), "240"))
    upload(desk, WORKED, "week 3.csv", week(3, 20))
    past = upload(desk, WORKED, "again.csv", week(3, 22))["past"]
    assert "hours worked in week 3 from 20 h to 22 h" in past["lines"][0]
    assert [part["place"][-1] for part in past["undo"]] == ["year_min", "again.csv"]
    undo(desk)
    assert account(desk).worked.tolist() == [90, 60, 90]


def test_nothing_is_undone_after_an_edit_outside_the_page(desk):
    edit(desk, (("contract", "year_min"), "240"))
    desk.folder.path.write_text(desk.folder.path.read_text() + "# mine\n")
    past = desk.state()["past"]
    assert past["lines"] and not past["undo"]
    with pytest.raises(InputError, match="nothing was undone"):
        undo(desk)


def test_a_study_that_is_spoilt_outside_the_page_says_why(desk):
    edit(desk, (("contract", "year_min"), "240"))
    desk.folder.path.write_text("demand: [{name: d, file: demand.csv}]\nstaff: nobody\n")
    assert "staff" in desk.state()["messages"][0]["text"]


def test_someone_whose_hours_are_only_in_the_workbook_is_asked_about_too(desk):
    handed_out(desk.study.scenario(), desk.folder.home / "plan.xlsx")
    staff = "worker,name,end\nE101,Ann Ash,\nE102,Bo Birch,\nE103,Cy Cedar,2027-01-17\n"
    tables = {"worked": week(3, 35).partition("E103")[0]}
    year(desk.folder.home, by_week(*[90] * 8), staff, {"previous_plan": "plan.xlsx"}, tables)
    past = upload(desk, STAFF, "new.csv", staff.partition("E103")[0])["past"]
    assert [asked["name"] for asked in past["leavers"]] == ["Cy Cedar (E103)"]
    desk.keep_leaver("team", "E103", "2027-01-17", "")
    assert account(desk).worked["E103"] == 70 and not any(desk.state()["past"].values())


def test_those_missing_from_a_new_list_keep_their_contract_and_balance_to_their_last_day(desk):
    before = account(desk)
    state = upload(desk, STAFF, "from HR.csv", "worker,name,fte,balance\nE101,Ann Ash,1,0\n")
    assert [part["place"] for part in state["past"]["undo"]] == [list(STAFF)]
    for worker, name in (("E102", "Bo Birch (E102)"), ("E103", "Cy Cedar (E103)")):
        asked = {"staff": "team", "worker": worker, "name": name, "known": True}
        assert leavers_asked(desk.state()) == [asked]
        desk.keep_leaver("team", worker, "2027-01-17", "")
    assert not any(desk.state()["past"].values())
    now = account(desk)
    assert now.balance.equals(before.balance) and now["name"].equals(before["name"])
    assert now.hours_to_settle["E102"] == 3 + 40 - 35


def test_undoing_a_list_that_lacks_someone_takes_back_the_answers_about_it(desk):
    before = desk.folder.keys
    upload(desk, STAFF, "wrong.csv", "worker,name\nE101,Ann Ash\n")
    desk.keep_leaver("team", "E102", "2027-01-17", "")
    desk.state()
    assert undo(desk)["sound"] and desk.folder.keys == before


def test_of_someone_who_was_on_no_list_the_share_of_full_time_is_asked_too(desk):
    state = upload(desk, WORKED, "late.csv", "worker,week,hours\nE099,1,30\n")
    assert [asked["known"] for asked in leavers_asked(state)] == [False]
    with pytest.raises(InputError, match="share of full time"):
        desk.keep_leaver("team", "E099", "2027-01-10", "most")
    desk.keep_leaver("team", "E099", "2027-01-10", "80%")
    assert account(desk).hours_to_settle["E099"] == 30 - 28


def test_next_year_reads_its_exports_as_last_year_did_and_may_lack_someone(tmp_path):
    entry = {
        "columns": {"worker": "Badge", "fte": "Rate"},
        "worked": {"columns": {"worker": "Who", "hours": "Done"}, "replaces": False},
    }
    worked = timesheet(A=[36] * 8, B=[18] * 8).replace("worker,week,hours", "Who,week,Done")
    keys = {"rolling_limits": [{"weeks": 3, "average": 44}]}
    year(
        tmp_path, by_week(*[55] * 8), "Badge,Rate\nA,1\nB,0.5\n", entry, {"worked": worked}, **keys
    )
    old = Desk(Folder(tmp_path, "study.yaml"))
    new = Desk(Folder(tmp_path, open_next_year(old.folder, old.study, "")["study"]))
    state = upload(new, STAFF, "list.csv", "Site,Badge,Rate\nNorth,A,0.8\n")
    assert [asked["worker"] for asked in leavers_asked(state)] == ["B"]
    new.keep_leaver("team", "B", "2027-02-28", "")
    upload(new, WORKED, "march.csv", "Who,week,Done\nA,2027-03-01,30\n")
    assert new.folder.keys["staff"][0]["worked"].keys() == {"file", "columns"}
    assert account(new).loc["A", ["opening", "due", "worked"]].tolist() == [8, 28, 30]
    assert account(new).hours_to_settle["B"] == 4
