"""What a study and all of its scenarios have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from annualhours.findings import Findings
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.sweep import Swept, place_of, value_at

if TYPE_CHECKING:
    import pandas as pd


@dataclass(eq=False, repr=False)
class StudyContext:
    """This holds a study's keys as written, where its tables are, and what reading them found."""

    settings: Settings  # before any swept value is put in
    folder: Path  # the tables' paths start here
    path: Path | None  # of the study file; a study built in Python has none
    frames: "Mapping[str, pd.DataFrame]"  # stand in for the files of the same name
    findings: Findings

    @property
    def label(self) -> str:
        """Return the name by which messages call the study."""
        return str(self.path or "study")

    @property
    def output(self) -> Path:
        """Return the folder that holds the study's results."""
        return self.settings.output_folder(self.path)

    @property
    def notes(self) -> list[str]:
        """Return the harmless things that reading the study assumed or left out."""
        return self.findings.notes

    @property
    def warnings(self) -> list[str]:
        """Return the assumptions of reading the study that could change its answer."""
        return self.findings.warnings

    @cached_property
    def written(self) -> Swept:
        """Return the value that each swept key has in the study file, outside its sweep."""
        settings = self.settings
        return {key: value_at(settings, place_of(key, settings, "")) for key in settings.sweep}
