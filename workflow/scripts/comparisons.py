"""Sum up each option over the generated years."""

from pathlib import Path

from annualhours.results.store import read_table, write_table
from annualhours.study.study import Study


def uses(study: Study) -> dict[str, object]:
    return {}


def run(study: Study, output: Path, path: Path) -> None:
    from annualhours.reporting import comparisons  # only this job waits for pandas

    write_table(path, comparisons.over_years(read_table(output / "details.parquet")))
