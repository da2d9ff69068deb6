"""docs/architecture.md, followed to the letter in a copy of the code."""

import shutil

import pandas as pd
import pytest
from studies import KEYS, ROOT, run, write_study

pytestmark = pytest.mark.workflow
QUESTION = """
from annualhours.analyses.question import Analysis
from annualhours.results import schemas

ANALYSIS = Analysis(
    lambda question: [{"peak": question.problem.demand.max()}],
    schemas.schema(schemas.SCENARIO, schemas.real("peak")),
    asked=lambda scenario: scenario.settings.peaks,
)
"""
VIEW = """
from annualhours.reporting.figures.panels import scenario_panels
from annualhours.reporting.views import Section

def section(results, key, options):
    return Section("peaks", "Peaks", [f"It peaks at {results.part('peaks', key).peak.max():g}."])

def figure(results):
    return scenario_panels(results, "x", "y")[0].finish()
"""


def test_a_new_analysis_is_two_files_and_two_lines_and_a_new_operator_a_line(tmp_path):
    for part in ("src", "workflow"):
        shutil.copytree(ROOT / part, tmp_path / part)
    code = tmp_path / "src/annualhours"
    (code / "analyses/peaks.py").write_text(QUESTION)
    (code / "reporting/views/peaks.py").write_text(VIEW)
    operator = '"fuzzy-new": Operator(lambda model, _: [model.satisfaction[0]]),'
    for file, table, line in (
        ("analyses/__init__", "NAMES = (", '"peaks",'),
        ("study/keys/analyses", "class AnalysisKeys(Keys):", "\n    peaks: bool = False"),
        ("core/operators", "FUZZY = {", operator),
    ):
        path = code / f"{file}.py"
        assert table in path.read_text()
        path.write_text(path.read_text().replace(table, table + line))

    keys = {"demand": KEYS["demand"][:1], "operators": ["fuzzy-new", "fuzzy-and"], "gammas": [0.5]}
    write_study(tmp_path, **keys, peaks=True, figures=True)
    run(tmp_path, env={"PYTHONPATH": str(tmp_path / "src")})
    assert pd.read_parquet(tmp_path / "out/peaks.parquet").peak.tolist() == [75]
    assert "It peaks at 75." in (tmp_path / "out/report.html").read_text()
    assert {"peaks.png", "figure-06-mrcs.png"} <= {p.name for p in tmp_path.glob("out/figures/*")}
