"""A study is its settings and tables, read and checked against each other, as scenarios to solve."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.keys.values import name_key
from annualhours.reading.reader import Reader
from annualhours.study.carried_over import warn_of_last_year
from annualhours.study.context import StudyContext
from annualhours.study.demand_patterns import DemandPatterns
from annualhours.study.design import read_design
from annualhours.study.extensions import Extensions
from annualhours.study.history import warn_of_changed_past
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import read_settings
from annualhours.study.keys.sweep import REPLICATE, combinations, keys_in, varied
from annualhours.study.scenario import Scenario
from annualhours.study.scenario_builder import ScenarioBuilder
from annualhours.study.study_checksums import StudyChecksums, sha256_of
from annualhours.text.phrases import abridged, plain

if TYPE_CHECKING:
    import pandas as pd


class Study(StudyContext):
    """A study reads all of its tables at once, and raises one InputError with every fault."""

    def __init__(
        self,
        settings: Settings,
        folder: Path,
        path: Path | None = None,
        frames: "Mapping[str, pd.DataFrame] | None" = None,
        findings: Findings | None = None,
    ) -> None:
        """Read the study. A caller who passes `findings` keeps the warnings after an error too."""
        findings = findings or Findings()
        super().__init__(settings, folder, path, frames or {}, findings)
        # The scenarios get the context alone, so that none of them leads back to the study.
        context = StudyContext(settings, folder, path, self.frames, findings)
        self.reader = Reader(
            folder, self.output if path else None, self.frames, settings.written_for
        )
        points = read_design(self.reader, settings.design, findings) if settings.design else []
        swept = combinations(settings, self.label, points)
        self.designed = list(points[0][1]) if points else []  # the keys that the design sets
        self.extensions = Extensions(settings, folder, self.label, findings)

        patterns = DemandPatterns(context, self.reader)
        self.year = patterns.year
        self.demands = patterns.tables
        self.tasks = patterns.tasks
        self.check_published()
        builder = ScenarioBuilder(context, self.reader, patterns, self.extensions)
        self.scenarios = builder.build_all(swept)
        self.staff_files = builder.staff_files

        if settings.extensions:
            # This loads the solvers, which reading a study does not otherwise need.
            from annualhours.study.extension_checks import check_extensions

            check_extensions(self.extensions, self.scenarios)
        patterns.refuse_late_starts(min(scenario.problem.first_week for scenario in self.scenarios))
        patterns.warn_of_proportions(self.scenarios)
        self.check_past()
        self.checksums = StudyChecksums(
            sha256_of(path) if path else None,
            {name: sha256_of(file) for name, file in self.files.items() if name not in self.frames},
        )

    @classmethod
    def from_file(cls, path: Path, overrides: Mapping[str, Any] | None = None) -> "Study":
        """Return the study in a YAML file, with `overrides` merged into its keys."""
        return cls(read_settings(path, overrides), path.parent, path)

    def check_published(self) -> None:
        """Record an error for each file of published values that is missing."""
        for _, name in self.settings.published or ():
            if not (self.folder / name).is_file():
                self.findings.errors.append(
                    f"{name}: no such file (looked for {self.folder / name})."
                )

    def check_past(self) -> None:
        """Warn where the weeks that are worked disagree with the last workbook, or last year with what was carried."""
        for name in self.staff_files:
            staffings = [(s.key, s.problem, s.workforce) for s in self.staffings if s.staff == name]
            warn_of_changed_past(staffings, self.reader, self.findings)
        warn_of_last_year(
            self, self.staffings, lambda settings, folder: Study(settings, folder).scenarios
        )

    @property
    def extension_files(self) -> dict[str, list[str]]:
        """Return the names of the files that make up each extension, with the data that it opens."""
        return {
            name: [*code.texts, *code.reads.files] for name, code in self.extensions.code.items()
        }

    @property
    def files(self) -> dict[str, Path]:
        """Return the path of each file that the study reads, by its name in the study."""
        names = [source.file for source in self.settings.sources]
        names += (name for _, name in self.settings.published or ())
        names += (name for files in self.extension_files.values() for name in files)
        return {name: self.folder / name for name in names}

    @property
    def staffings(self) -> list[Scenario]:
        """Return one scenario for each staff, size and combination of swept values."""
        first = self.scenarios[0].demand
        return [s for s in self.scenarios if s.demand == first and s.sweep.get(REPLICATE, 1) == 1]

    def scenario(
        self,
        demand: str | None = None,
        staff: str | None = None,
        size: int | None = None,
        sweep: Mapping[str, Any] | None = None,
    ) -> Scenario:
        """Return the first scenario that fits all that is given."""
        first = self.scenarios[0]
        if unknown := [key for key in sweep or {} if key not in first.sweep]:
            swept = ", ".join(first.sweep) or "none"
            raise InputError(f"The study does not sweep {unknown[0]}. Swept keys: {swept}.")
        picks: dict[str, Any] = {"demand": demand, "staff": staff, "size": size}
        if sweep:
            read, _ = varied(self.settings, keys_in(first.sweep | dict(sweep)), "sweep")
            picks |= {key: read.get(key, value) for key, value in sweep.items()}
        fitting = self.scenarios
        for key, wanted in picks.items():
            if wanted is not None:
                fitting = scenarios_with(fitting, key, plain(wanted))
        return fitting[0]


def scenarios_with(scenarios: list[Scenario], key: str, wanted: str) -> list[Scenario]:
    """Return the scenarios whose `key` has this value, or raise an InputError that lists its values."""
    values = [plain(scenario.key[key]) for scenario in scenarios]
    fitting = [
        scenario
        for scenario, value in zip(scenarios, values, strict=True)
        if name_key(value) == name_key(wanted)
    ]
    if not fitting:
        options = ", ".join(abridged(list(dict.fromkeys(values)), 30))
        raise InputError(f'The study has no {key} "{wanted}", only {options}.')
    return fitting
