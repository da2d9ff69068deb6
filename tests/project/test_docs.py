"""The manual's examples run, and its links and list of keys are current."""

import json
import re
import runpy

import jsonschema
import pytest
import yaml
from studies import KEYS, ROOT, read

import annualhours
from annualhours.commands.main import main
from annualhours.study.keys.schema import study_schema

PAGES = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "config/README.md",
    ROOT / "benchmarks/README.md",
    *ROOT.glob("docs/*.md"),
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_list_of_keys_is_current():
    page = runpy.run_path(ROOT / "tools/describe_keys.py")["page"]()
    assert page == (ROOT / "config/README.md").read_text() and "None" not in page


def test_the_schema_is_current_and_judges_studies_as_we_do(tmp_path):
    assert study_schema() == (ROOT / "config/study.schema.json").read_text()
    main(["init", str(tmp_path)])
    example = (tmp_path / "study.yaml").read_text()
    schema = json.loads(
        (tmp_path / re.match(r"# yaml-language-server: \$schema=(.*)", example)[1]).read_text()
    )
    fits = jsonschema.Draft202012Validator(schema).is_valid
    every_line = re.sub(r"# (?=\w+: [\w{])(?!yaml)", "", example)
    texts = [
        every_line,
        *(file.read_text() for file in ROOT.glob("config/*.yaml")),
        blocks("contracts.md", "yaml")[0],
    ]
    for text in texts:
        jsonschema.validate(json.loads(json.dumps(yaml.safe_load(text), default=str)), schema)
    assert fits(KEYS | {"contract": {"week_max": "37:30"}, "costs": {"short": 1, "overtime": 2}})
    for wrong in (
        {"gamas": [1]},
        {"gammas": [2]},
        {"contract": {"week_max": 200}},
        {"contract": {"week_max": "x"}},
    ):
        assert not fits(KEYS | wrong)


def test_the_citation_and_the_changelog_name_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == annualhours.__version__
    assert f"## {annualhours.__version__}\n" in (ROOT / "CHANGELOG.md").read_text()


def test_the_python_example_runs_and_every_public_name_is_documented(capsys):
    (example,) = blocks("api.md", "python")
    exec(example, {})
    assert "optimal" in capsys.readouterr().out
    text = (ROOT / "docs/api.md").read_text()
    assert all(f"`{name}" in text and getattr(annualhours, name) for name in annualhours.__all__)


def test_the_legal_examples_are_read_as_they_say(tmp_path):
    found = []
    for keys in map(yaml.safe_load, blocks("contracts.md", "yaml")[1:]):
        keys["contract"] = KEYS["contract"] | keys.get("contract", {})
        study = read(tmp_path, calendar={"start": "2027-01-04", "end": "2027-02-14"}, **keys)
        limits, days = study.scenario().problem.limits, study.settings.days
        found.append([limits.week_max.max(), *limits.rolling, days and days.free_sundays])
    assert found == [[40, (17, 48), None], [40, (24, 48), 15], [60, (4, 55), (16, 48), 13]]


def test_the_french_study_gives_1607_hours_and_five_weeks_with_a_summer_fortnight(tmp_path):
    (tmp_path / "study.yaml").write_text(blocks("contracts.md", "yaml")[0])
    (tmp_path / "demand.csv").write_text("week,bar\n" + "".join(f"{t},9\n" for t in range(1, 54)))
    (tmp_path / "staff.csv").write_text("worker\nA\nB\n")
    (tmp_path / "absences.csv").write_text("worker,week,kind\nB,9,maladie\n")
    result = annualhours.solve(annualhours.load_study(tmp_path / "study.yaml").scenario())
    # 2027 has 261 weekdays, of which 7 are French holidays and 25 leave.
    totals = result.plan.groupby("worker").hours.sum()
    assert totals.tolist() == pytest.approx([1607, 1607 * (1 - 5 / 229)])
    weeks = set(result.leave.query("worker == 'A' and share == 1").week)
    assert len(weeks) == 5 and any({t, t + 1} <= weeks for t in range(19, 44))


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!https://)([^)]+)", page.read_text())
    ]
    assert len(links) > 20
    for page, link in links:
        file, _, anchor = link.partition("#")
        target = page.parent / (file or page.name)
        assert target.exists(), link
        if anchor:
            assert anchor in anchors(target), f"{page.name}: {link}"


def anchors(page):
    """The anchors that GitHub gives a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text().lower())
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page_of_the_manual():
    listed = set(re.findall(r"(?m)^\| \[.*?\]\(docs/(.*?)\)", (ROOT / "README.md").read_text()))
    assert listed == {page.name for page in ROOT.glob("docs/*.md")}
