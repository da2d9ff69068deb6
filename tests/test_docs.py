"""The manual's examples run, and its links and list of keys are current."""

import re
import runpy

import yaml
from studies import KEYS, ROOT, read

import annualhours

PAGES = [
    ROOT / "README.md",
    ROOT / "config/README.md",
    ROOT / "benchmarks/README.md",
    *ROOT.glob("docs/*.md"),
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_list_of_keys_is_current():
    page = runpy.run_path(ROOT / "config/describe_keys.py")["page"]()
    assert page == (ROOT / "config/README.md").read_text() and "None" not in page


def test_the_python_example_runs_and_every_public_name_is_documented(capsys):
    (example,) = blocks("api.md", "python")
    exec(example, {})
    assert "optimal" in capsys.readouterr().out
    text = (ROOT / "docs/api.md").read_text()
    assert all(f"`{name}" in text and getattr(annualhours, name) for name in annualhours.__all__)


def test_the_legal_examples_are_read_as_they_say(tmp_path):
    found = []
    for keys in map(yaml.safe_load, blocks("contracts.md", "yaml")):
        keys["contract"] = KEYS["contract"] | keys.get("contract", {})
        problem = read(tmp_path, **keys).scenario().problem
        found.append([problem.week_max.max(), *problem.rolling_limits])
    assert found == [[48, (12, 44)], [40, (17, 48)], [40, (24, 48)], [60, (4, 55), (16, 48)]]


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert len(links) > 20
    assert [link for page, link in links if not (page.parent / link).exists()] == []
