"""study.json is the record of a run: all that is needed to cite it, to repeat it and to compare it."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from annualhours.fingerprints.checksums import checksum
from annualhours.fingerprints.code import content_of, files_within
from annualhours.locations import PACKAGE, bundled
from annualhours.pipeline import provenance
from annualhours.results.schemas import FORMAT_VERSION
from annualhours.study.study_checksums import sha256_of

if TYPE_CHECKING:
    from annualhours.study.study import Study

Record = dict[str, Any]
RECORD_FILE = "study.json"
SUMMARY_FILE = "summary.parquet"
STRESS_FILE = "stress.parquet"
# The folders whose code can change a figure of a cell.
MODEL_CODE = ("core", "workforce", "results", "reading", "study", "analyses")


def study_record(study: "Study", clone: Path | None = None) -> Record:
    """Return the keys, tables, extensions and code that a run of the study uses.

    `clone` is the folder that holds the workflow, if that is not the package's own.
    """
    model_code = files_within(PACKAGE / folder for folder in MODEL_CODE)
    return {
        "format_version": FORMAT_VERSION,
        "study": study.settings.model_dump(mode="json"),
        "sha256": study.checksums.files,
        "extensions": {
            file: text
            for code in study.extensions.code.values()
            for file, text in code.texts.items()
        },
        "versions": provenance.versions(),
        "git": provenance.git_state(clone or bundled("")),
        "code_sha256": checksum(*map(content_of, model_code)),
        "notes": study.notes,
        "warnings": study.warnings,
    }


def result_checksums(study: "Study", output: Path) -> Record:
    """Return the part of the record that ties it to the files of results which `compare` reads."""
    names = [SUMMARY_FILE, STRESS_FILE] if study.settings.stress else [SUMMARY_FILE]
    return {"results_sha256": {name: sha256_of(output / name) for name in names}}


def link_to_study(study: "Study", output: Path) -> dict[str, str | None]:
    """Return the facts by which `compare` finds the study file of an output, and sees an edit to it.

    They are kept in the job's receipt, so that study.json does not depend on where it lies.
    """
    if study.path:
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            study_file = study.path.parent.resolve() / study.path.name
            return {
                "study_file": os.path.relpath(study_file, output.resolve()),
                "study_file_sha256": study.checksums.study_file,
                "output_from_study": os.path.relpath(output.resolve(), study_file.parent),
            }
    return {}


def as_json(record: Record) -> bytes:
    """Return a record as the content of study.json."""
    return (json.dumps(record, indent=2, ensure_ascii=False) + "\n").encode()
