"""A folder of results is read here, whichever release wrote it, and checked for being up to date."""

import json
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pyarrow as pa

from annualhours.errors import InputError
from annualhours.pipeline import receipts
from annualhours.pipeline.study_record import RECORD_FILE, STRESS_FILE, SUMMARY_FILE, Record
from annualhours.results.schemas import FORMAT_VERSION
from annualhours.results.store import read_table
from annualhours.study.study_checksums import sha256_of


@dataclass(frozen=True)
class OutputFolder:
    """This holds what a run wrote about its cells, and its record of what they were made from."""

    folder: Path
    record: Record
    summary: pa.Table
    stress: pa.Table | None

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Return the results in a folder, or raise an InputError if it holds no finished run."""
        refuse_other_folders(folder)
        record = read_record(folder / RECORD_FILE)
        summary = read_table(folder / SUMMARY_FILE)
        if not {"demand", "operator", "gamma", "status"} <= set(summary.column_names):
            raise InputError(f"{folder / SUMMARY_FILE}: is not a summary of annualhours.")
        checksums = record.get("results_sha256", {})  # earlier releases have none
        for name in (SUMMARY_FILE, STRESS_FILE):
            if name in checksums and sha256_of(folder / name) != checksums[name]:
                raise InputError(
                    f"{folder}: the results are out of date: {name} is not the one that {RECORD_FILE} "
                    "describes, as after a run that did not finish. Run the study again."
                )
        stressed = record["study"].get("stress") and (folder / STRESS_FILE).is_file()
        return cls(folder, record, summary, read_table(folder / STRESS_FILE) if stressed else None)

    @cached_property
    def link(self) -> dict[str, Any]:
        """Return what the run noted of its study file. An earlier release or a supplement has nothing."""
        return receipts.read(receipts.place(self.folder, "record"))

    @cached_property
    def study_file(self) -> Path | None:
        """Return the study file that made these results, or None if they are a copy or it is gone."""
        if not self.link.get("study_file"):
            return None
        here = self.folder.resolve()
        path = Path(os.path.normpath(here / self.link["study_file"]))
        in_place = (path.parent / self.link["output_from_study"]).resolve() == here
        return path if in_place and path.is_file() else None

    def edited_files(self) -> list[str]:
        """Return the names of the study's files that have changed since the run, if it is at hand."""
        study = self.study_file
        if study is None:
            return []
        edited = []
        if sha256_of(study) != self.link["study_file_sha256"]:
            keys = keys_in_file(study)
            if keys and keys["output"] != self.record["study"]["output"]:
                return []  # the study has moved on to another folder, and this one is kept as it was
            if keys != self.record["study"]:  # or else only a comment has changed
                edited.append(study.name)
        checksums = self.record["sha256"].items()
        return edited + [name for name, old in checksums if sha256_of(study.parent / name) != old]


def keys_in_file(study: Path) -> dict[str, Any] | None:
    """Return a study file's keys as a record has them, or None if they are faulty."""
    from annualhours.study.keys.study_file import read_settings  # slow to load, and seldom needed

    try:
        return read_settings(study).model_dump(mode="json")
    except InputError:
        return None


def refuse_other_folders(folder: Path) -> None:
    """Raise an InputError unless the folder has a summary and the record of its study."""
    if not folder.is_dir():
        cause = "is a file" if folder.exists() else "there is no such folder"
        advice = "Unpack it, and name its folder expected" if folder.suffix == ".zip" else ""
        raise InputError(
            f"{folder}: {cause}. {advice or 'Name the output of a run, such as results/paper'}."
        )
    missing = [name for name in (SUMMARY_FILE, RECORD_FILE) if not (folder / name).is_file()]
    if not missing:
        return
    if (folder / receipts.STATE).is_dir():
        raise InputError(
            f"{folder}: has no {missing[0]}, so its run did not finish. Run the study again."
        )
    within = sorted(str(file.parent) for file in folder.glob(f"*/{SUMMARY_FILE}"))
    hint = f" Did you mean {' or '.join(within[:4])}?" if within else ""
    raise InputError(f"{folder}: is not the output of a run, since it has no {missing[0]}.{hint}")


def read_record(path: Path) -> Record:
    """Return the content of a study.json, or raise an InputError if it cannot be used."""
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path}: was written by a later release of annualhours. Upgrade to read it."
            )
        parts = record["study"]["solver"], record["sha256"], record["versions"]
        if all(isinstance(part, dict) for part in parts):
            return dict(record)
    except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError):
        pass
    raise InputError(f"{path}: is damaged, or is not the record of a run. Run the study again.")


def refuse_outdated(first: OutputFolder, second: OutputFolder) -> None:
    """Raise an InputError if either folder's study has been edited since it was run.

    Earlier results may still be compared with the current ones of the same study file.
    """
    outdated = [(output, names) for output in (first, second) if (names := output.edited_files())]
    if len(outdated) == 1 and first.study_file == second.study_file:
        return
    if outdated:
        raise InputError(
            *(
                f"{output.folder}: the results are out of date: {', '.join(names)} changed after the run. "
                "Run the study again. To compare them as they are, copy the folder under another name."
                for output, names in outdated
            )
        )
