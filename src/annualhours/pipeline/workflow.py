"""The Snakefile sees a study through a `Pipeline`. Making one changes nothing on disk."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from snakemake.iocontainers import InputFiles, Log, OutputFiles, Params, Wildcards
from snakemake.workflow import Workflow

from annualhours.analyses import ANALYSES
from annualhours.core.parallel import solves_at_once
from annualhours.errors import InputError
from annualhours.pipeline import queued
from annualhours.pipeline.failures import Failures
from annualhours.pipeline.internals.hooks import Hooks
from annualhours.pipeline.internals.session import Snakemake
from annualhours.pipeline.judge import Judge
from annualhours.pipeline.licensing import Licensing
from annualhours.pipeline.loading import LoadedStudy, find_study, load, refuse_misfits
from annualhours.pipeline.running import JobOrder, JobRunner
from annualhours.pipeline.scripts import Scripts
from annualhours.pipeline.stages import Stages
from annualhours.pipeline.tasks import Task
from annualhours.pipeline.watching import current_record
from annualhours.pipeline.workers import Workers


class Pipeline:
    """The pipeline gives the rules their files and settings, and runs their scripts."""

    def __init__(
        self, config: Mapping[str, Any], workflow: Workflow, release: str | None = None
    ) -> None:
        """Read the study that `config` stands for, and hook into the Snakemake that runs it."""
        record = current_record()
        self.snakemake = snakemake = Snakemake(workflow, record.is_watched)
        self.failures = Failures(record, snakemake.on_node)
        with self.failures.reporting():
            refuse_misfits(snakemake, release)
            with queued.blaming_edits(snakemake.is_spawned):
                found = find_study(config, snakemake)
            self.scripts = Scripts(snakemake.files_beside())
        self.out = found.out
        self.fault: Exception | None = None  # in the tables; raised if a job of ours is wanted
        try:
            self.loaded = load(found)
        except (InputError, OSError) as error:
            self.fault = error
        loaded: LoadedStudy | Exception = self.fault or self.loaded
        if snakemake.is_spawned:
            with self.failures.reporting():
                queued.refuse_if_edited(found, loaded, self.scripts)

        solver = found.settings.solver
        judge = Judge(found.root, solver.time_limit, solver.log)
        self.licensing = Licensing(found.root, solver.resolved, snakemake.given("gurobi_sessions"))
        workers = Workers(self.scripts, [] if self.fault else self.loaded.subjects)
        self.runner = JobRunner(judge, workers, self.licensing)
        self.stages = Stages(snakemake, found, loaded, self.runner, self.failures)
        self.hooks = Hooks(snakemake, judge, self.stages)

    @property
    def targets(self) -> list[str]:
        """Return the files that a whole run makes: the report, the tables and the figures."""
        files = ["report.html"]
        if not self.fault:
            files += self.loaded.catalogue.table_files + self.loaded.catalogue.figure_files
        return [f"{self.out}/{file}" for file in files]

    def task(self, wildcards: Wildcards) -> Task:
        """Return the solver's work that a job's wildcards name."""
        return self.loaded.task(wildcards)

    def each(
        self, pattern: str, tasks: Callable[[Wildcards], Iterable[Task]]
    ) -> Callable[[Wildcards], list[str]]:
        """Return an input function that gives the pattern's file for each task."""

        def files(wildcards: Wildcards) -> list[str]:
            self.hooks.expect("_prepare_dag")  # here, as no change in Snakemake can skip this
            table = wildcards.get("table")
            named = (pattern.format(**task.wildcards, table=table) for task in tasks(wildcards))
            return list(dict.fromkeys(named))

        files.pattern = pattern  # type: ignore[attr-defined]
        return files

    def settings(self, script: str, subject: object) -> str:
        """Return, as text, all that a job's files depend on beside its inputs."""
        with self.failures.reporting():
            return self.scripts.settings(script, subject)

    def threads(self, wildcards: Wildcards) -> int:
        """Return an analysis's threads. On one machine, one that can use more gets a share of the cores."""
        study = self.loaded.study
        each_solve = study.settings.solver.threads
        mode = self.snakemake.mode
        if not (mode and mode.local and ANALYSES[wildcards.analysis].parallel):
            return each_solve
        # Splits take as long as such an analysis, and would leave a core idle if they came after it.
        share = (mode.cores or 1) // (len(study.scenarios) + self.stages.progress.due["split"])
        return each_solve * solves_at_once(share, each_solve)

    def run(
        self,
        script: str,
        subject: object,
        inputs: InputFiles,
        outputs: OutputFiles,
        params: Params,
        log: Log,
        threads: int = 1,
        **options: Any,
    ) -> None:
        """Call the script on its subject, then write the job's log and its receipt."""
        files = list(map(Path, outputs))
        job = JobOrder(script, subject, inputs, files, params.settings, Path(log[0]), threads)
        with self.failures.reporting():
            self.runner.run(job, options)
