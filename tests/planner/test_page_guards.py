"""The page holds staff data: who can reach it, what it touches, and what it never loses."""

import json
import re
import shutil
import time

import psutil
import pytest
import yaml
from pages import served
from studies import COMMAND, ROOT, call, run
from years import by_week, year

from annualhours.commands.main import main
from annualhours.planner.app.desk import COUNTRIES
from annualhours.planner.app.questions import advice_in
from annualhours.planner.app.study_text import changed
from annualhours.reading.tables.formats import MOST_BYTES


@pytest.fixture
def folder(tmp_path):
    (home := tmp_path / "plan").mkdir()
    year(home, by_week(*[70] * 8), "worker\nA\nB\n", output="out")
    return home


@pytest.fixture
def server(folder):
    with served(folder) as running:
        yield running


def upload(server, name, data, status=200, place=("staff", 0)):
    version = server.ask("state")["version"]
    return server.ask("table", data, status, name=name, place=json.dumps(place), version=version)


def test_it_needs_the_token_our_host_and_our_origin_and_listens_on_loopback(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [port.laddr.ip for port in sockets if port.status == "LISTEN"] == ["127.0.0.1"]
    path = f"{server.url.path}api/studies"
    assert server.request("GET", path, headers={"Origin": f"http://{server.url.netloc}"})[0] == 200
    for wrong in (
        "/",
        "/api/studies",
        "/main.js",
        f"/{'x' * 32}/api/studies",
        server.url.path[:-2] + "/",
    ):
        assert server.request("GET", wrong)[0] == 403
    for headers in (
        {"Host": "planner.invalid"},
        {"Origin": "http://planner.invalid"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
    ):
        assert server.request("POST", path, '{"example": true}', headers)[0] == 403
    assert server.ask("studies")["studies"] == ["study.yaml"]
    assert (
        "default-src 'self'" in server.request("GET", server.url.path)[2]["content-security-policy"]
    )


def test_it_stays_within_its_folder(server, folder, tmp_path):
    (other := tmp_path / "other").mkdir()
    year(other, by_week(*[1] * 8))
    (folder / "link").symlink_to(other)
    before = sorted(other.iterdir())
    for study in ("../other/study.yaml", "link/study.yaml", str(other / "study.yaml")):
        assert "is not a study" in server.ask("state", status=422, study=study)["error"]
    assert server.request("GET", f"{server.url.path}../server.py")[0] == 404
    version = server.ask("state")["version"]
    for place in (
        ["staff", 0, "file"],
        ["staff", 0, "worked"],
        ["staff"],
        ["output"],
        ["staff", 0, "absences", "file"],
    ):
        server.ask("keys", {"changes": [[place, "../other/staff.csv"]], "version": version}, 422)
    upload(server, "../other/new.csv", b"worker\nC\n")
    upload(server, "study.yaml", b"x", 422)
    upload(server, "x.csv", b"x", 422, ["published", "values"])
    shutil.rmtree(folder / ".annualhours")
    (folder / ".annualhours").symlink_to(other)
    assert "leads outside" in server.ask("run", {}, 422)["error"]
    assert sorted(other.iterdir()) == before and (folder / "new.csv").exists()


@pytest.mark.workflow
def test_results_stay_inside_though_the_study_names_a_folder_elsewhere(folder, tmp_path):
    year(folder, by_week(*[35] * 8), output=str(tmp_path / "elsewhere"))
    with served(folder) as server:
        assert len(server.plan()["plans"]) == 1
    assert (folder / "results/study/report.html").exists() and not (tmp_path / "elsewhere").exists()


def test_an_upload_over_the_limit_is_refused_before_it_is_sent(server):
    path = f"{server.url.path}api/table?study=study.yaml&name=big.csv"
    for headers in ({"Content-Length": str(MOST_BYTES + 1)}, {"Transfer-Encoding": "chunked"}):
        status, body, _ = server.request("PUT", path, headers=headers)
        assert status == 413 and b"big.csv: is over the limit of 200 MB" in body


def test_no_upload_replaces_a_file_and_no_save_an_edit_made_outside(server, folder):
    upload(server, "staff.csv", b"worker\nC\n")
    upload(server, "staff.csv", b"worker\nC\n")
    assert {file.name: file.read_text() for file in folder.glob("staff*")} == {
        "staff.csv": "worker\nA\nB\n",
        "staff (2).csv": "worker\nC\n",
    }
    version, study = server.ask("state")["version"], folder / "study.yaml"
    study.write_text(text := study.read_text() + "# mine\n")
    server.ask("keys", {"changes": [[["contract", "week_max"], "40"]], "version": version}, 409)
    server.ask("table", b"x", 409, name="a.csv", place='["staff", 0]', version=version)
    assert study.read_text() == text


def test_a_study_that_cannot_be_read_says_why(server, folder):
    (folder / "study.yaml").write_text("demand: [\n")
    assert "not valid YAML" in server.ask("state")["messages"][0]["text"]


@pytest.mark.workflow
def test_two_windows_do_not_overwrite_each_others_edits_and_no_breach_is_handed_out(server):
    server.plan()
    edit = {"action": "edit", "step": [["A", 2, 60]], "revision": server.ask("grid")["revision"]}
    revision = server.ask("edit", edit)["revision"]
    server.ask("edit", edit | {"step": [["B", 2, 30]]}, 409)
    server.ask("edit", edit | {"step": [["B", 9, 30]], "revision": revision}, 422)
    assert "above week_max" in server.ask("handout", {"revision": revision}, 422)["error"]
    assert server.ask("grid")["edits"] == [[0, 1, 60]]


@pytest.mark.workflow
def test_a_kill_in_mid_run_leaves_a_study_that_opens(tmp_path):
    main(["init", str(tmp_path)])
    with served(tmp_path) as server:
        server.ask("run", {})
        while not server.ask("watch")["run"]["done"]:
            time.sleep(0.1)
        family = [parent := psutil.Process(server.process.pid), *parent.children(recursive=True)]
        for process in family:
            process.kill()
    with served(tmp_path) as server:
        assert server.ask("state")["sound"] and len(server.plan()["plans"]) == 2


@pytest.mark.workflow
def test_a_report_that_is_older_than_the_plans_is_not_shown(server, folder):
    server.plan()
    year(folder, by_week(*[80] * 8), "worker\nA\nB\n", output="out")
    run(folder, "--until", "cell")
    assert not server.ask("state")["report"] and server.plan()["report"]


def test_a_port_that_is_taken_is_said(server, tmp_path):
    assert "is taken" in call(
        [*COMMAND, "open", "--no-browser", "--port", server.url.port], tmp_path, expect=2
    )


def test_a_change_keeps_comments_other_keys_and_text():
    text = "a: 37:30  # one\r\ndays:\r\n  per_week: 5\r\n\r\n# two\r\nb: &x {c: 010}\r\nd: *x\r\ne: [{f: g.csv}]\r\n"
    new = changed(
        text,
        [
            (["days", "per_week"], None),
            (["d", "c"], "1"),
            (["e", 0, "f", "ignore"], ["null", "007", "a: #b"]),
        ],
    )
    assert (
        all(part in new for part in ("a: 37:30  # one\r\n", "# two", "{c: 010}"))
        and "days" not in new
    )
    keys = yaml.safe_load(new)
    assert keys["d"] == {"c": 1} and keys["e"] == [
        {"f": {"file": "g.csv", "ignore": ["null", "007", "a: #b"]}}
    ]


def test_advice_comes_from_the_message_and_not_from_the_files_own_text():
    message = 'x.csv: "missing: zero" is odd. Set ignore: ["a]", "b"] for this file, or date_order: day-first.'
    assert advice_in(message) == [["ignore", ["a]", "b"]], ["date_order", "day-first"]]


def test_the_countries_are_those_of_the_manual():
    blocks = re.findall(
        r"```yaml\n# ([\w ]+):[^\n]*\n(.*?)```", (ROOT / "docs/contracts.md").read_text(), re.DOTALL
    )
    manual = {name: yaml.safe_load(text) for name, text in blocks}
    manual["France"] = {
        key: value for key, value in manual["France"].items() if key not in ("demand", "staff")
    } | {"calendar": {"public_holidays": "FR"}}
    assert manual == COUNTRIES
