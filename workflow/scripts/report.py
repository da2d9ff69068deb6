"""Write the one page that gives the answer in plain words, and the last lines of the run."""

from pathlib import Path

from annualhours.pipeline.grid import JobGrid
from annualhours.reporting.catalogue import Catalogue


def uses(grid: JobGrid) -> dict[str, object]:
    return Catalogue(grid.study, list(grid.gathered)).contents.as_plain_data()


def run(grid: JobGrid, output: Path, page: Path, console: Path) -> None:
    from annualhours.reporting import report  # only this job waits for pandas

    # study.json is an input of the rule, so a change to any key renews the page.
    keys = grid.study.settings.model_dump(mode="json", exclude_defaults=True)
    report.write_report(output, Catalogue(grid.study, list(grid.gathered)).contents, keys)
