"""Write the one page that gives the answer in plain words."""

from pathlib import Path
from typing import Any

from annualhours.study.study import Study


def uses(study: Study) -> dict[str, Any]:
    return {}


def run(study: Study, output: Path, page: Path) -> None:
    from annualhours.reporting import report  # only this job waits for pandas

    report.write_report(output, page)
