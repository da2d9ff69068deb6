"""This module finds and reads the study that Snakemake was started on. It changes nothing on disk."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.exceptions import WorkflowError
from snakemake.iocontainers import Wildcards

from annualhours.errors import InputError
from annualhours.locations import bundled
from annualhours.pipeline.config import find_settings
from annualhours.pipeline.grid import JobGrid
from annualhours.pipeline.internals.session import Snakemake
from annualhours.pipeline.provenance import unused_edits
from annualhours.pipeline.tasks import Task
from annualhours.reporting.catalogue import Catalogue
from annualhours.results.schemas import LEAVE_TABLE
from annualhours.study.keys.settings import Settings
from annualhours.study.study import Study
from annualhours.version import __version__


class FoundStudy(NamedTuple):
    """A found study has its keys and its places. Its tables are not read yet, and may not exist."""

    settings: Settings
    path: Path | None  # None if the keys are in Snakemake's config alone
    out: str  # the output folder as the rules name it
    root: Path  # the same folder on disk, where a module's prefix comes before it

    @property
    def home(self) -> Path:
        """Return the folder from which the study's file names start."""
        return self.path.parent if self.path else Path()

    @property
    def tables(self) -> list[Path]:
        return [self.home / source.file for source in self.settings.sources]


class LoadedStudy(NamedTuple):
    """A loaded study has its tables read, and knows its jobs and the files that they make."""

    study: Study
    grid: JobGrid
    catalogue: Catalogue

    @property
    def subjects(self) -> list[object]:
        """Return all that a script may be asked to work on."""
        return [self.study, self.grid, *self.grid.tasks.values()]

    def task(self, wildcards: Wildcards | Mapping[str, str]) -> Task:
        """Return the solver's work that a job's wildcards name."""
        if batch := wildcards.get("batch"):
            name = [batch]
        else:
            kind = wildcards.get("option") or wildcards.get("analysis", LEAVE_TABLE)
            name = [wildcards["scenario"], kind]
        if not (task := self.grid.task(*name)):
            raise WorkflowError(f"The study has no {' for '.join(reversed(name))}.")
        return task


def find_study(config: Mapping[str, Any], snakemake: Snakemake) -> FoundStudy:
    """Return the study that Snakemake's config stands for, or else the paper's."""
    paper = (snakemake.folder or bundled("workflow")).parent / "config/config.yaml"
    settings, path = find_settings(config, snakemake.config_files, snakemake.overridden, paper)
    out = settings.output_folder(path).as_posix()
    return FoundStudy(settings, path, out, snakemake.prefixed(out))


def load(found: FoundStudy) -> LoadedStudy:
    """Read the study's tables, and refuse a study whose results would overwrite one."""
    study = Study(found.settings, found.home, found.path)
    grid = JobGrid(study)
    catalogue = Catalogue(study, list(grid.gathered))
    root = found.root.resolve()
    written = {root / file for file in catalogue.possible_files(root)}
    for name, path in study.files.items():
        if path.resolve().is_relative_to(root / "cells") or path.resolve() in written:
            raise InputError(
                f"{name}: this run would overwrite it. Copy it out of {found.root}, "
                "or give the study another output."
            )
    return LoadedStudy(study, grid, catalogue)


def refuse_misfits(snakemake: Snakemake, release: str | None) -> None:
    """Refuse a Snakefile of other code, and any option of Snakemake's that results would not survive.

    The Snakefile checks its own `release`, unless it is too old to state one.
    """
    if (folder := snakemake.folder) and (edits := unused_edits(folder.parent)):
        raise InputError(edits)
    if release is None:
        raise InputError(
            f"This Snakefile is of an earlier release than the installed annualhours {__version__}. "
            "Take the workflow and the package from the same release."
        )
    if option := snakemake.unsupported:
        raise InputError(
            f"annualhours does not support {option}: every job must read and write the output folder "
            "itself, while the run holds it. Leave the option out, and copy the results afterwards."
        )
