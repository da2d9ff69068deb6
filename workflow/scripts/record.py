"""Write study.json, which holds all that is needed to cite a run and to repeat it."""

from pathlib import Path

from annualhours.pipeline.study_record import (
    Record,
    as_json,
    link_to_study,
    result_checksums,
    study_record,
)
from annualhours.results.store import write_bytes
from annualhours.study.study import Study


def uses(study: Study) -> Record:
    """Return all that the record depends on, beside the results."""
    return study_record(study, Path(__file__).parents[2])


def run(study: Study, output: Path, path: Path) -> dict[str, str | None]:
    """Write the record, and return where the study file is for the job's receipt."""
    write_bytes(path, as_json(uses(study) | result_checksums(study, output)))
    return link_to_study(study, output)
